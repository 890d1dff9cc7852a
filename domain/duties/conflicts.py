"""Two reports of one thing that differ, where the choice between them is not a reasoned one."""

from collections.abc import Iterator
from operator import attrgetter

from domain.case import Case
from domain.events.account import CorrectionFactorSet
from domain.events.facts import Fact, undecided
from domain.events.mistakes import TakeBack
from domain.events.prices import RatePublished
from domain.events.supply import TariffModelChanged
from domain.values.calendar import DAY
from domain.values.reasons import Finding
from domain.values.tariff_models import layout


def conflict_findings(case: Case) -> Iterator[Finding]:
    for winner, loser in (*case.known.rivals, *_readings(case), *_publications(case), *_settings(case)):
        what = (
            "replace one message"
            if isinstance(winner, TakeBack)
            else f"are two {winner.TYPE} of {winner.date} that differ"
        )
        message = f"{winner.id} and {loser.id} {what}. {winner.id} counts; retract the one that is wrong."
        yield Finding("reports_conflict", message, "N49", f"{winner.id} {loser.id}")


def _readings(case: Case) -> Iterator[tuple[Fact, Fact]]:
    """Not those that a better reading of the same day has made idle."""
    for day, readings in case.meter.readings.by_day.items():
        if len(readings) > 1 and case.billable.first - DAY <= day <= case.billable.last and case.billable:
            best = {layout(each.closing): each.rank for each in reversed(readings)}
            layouts = {x.fact.key: layout(x.closing) for x in readings if x.rank == best[layout(x.closing)]}
            facts = (each.fact for each in readings if each.fact.key in layouts)
            yield from undecided(facts, lambda fact: layouts[fact.key])  # noqa: B023 (used at once)


def _publications(case: Case) -> Iterator[tuple[Fact, Fact]]:
    """Those in force on some day of supply."""
    catalogue = case.catalogue
    for winner, loser in catalogue.rivals:
        timeline = catalogue.rate(winner.name) if isinstance(winner, RatePublished) else catalogue.price_lists
        if any(in_force is winner for _, in_force in timeline.pieces(case.billable)):
            yield winner, loser


def _settings(case: Case) -> Iterator[tuple[Fact, Fact]]:
    for kind in (TariffModelChanged, CorrectionFactorSet):
        if len(facts := case.known.all(kind)) > 1:
            yield from undecided((each for each in facts if each.date in case.billable), attrgetter("date"))
