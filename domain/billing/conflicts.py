"""Two reports of one thing that differ, where the choice between them is not a reasoned one."""

from collections.abc import Iterator
from operator import attrgetter

from domain.case import Case
from domain.events.account import CorrectionFactorSet
from domain.events.facts import Fact, undecided
from domain.events.mistakes import TakeBack
from domain.events.prices import RatePublished
from domain.events.supply import TariffModelChanged
from domain.metering.readings import Reading
from domain.values.calendar import DAY, Period
from domain.values.phrases import Word, phrase
from domain.values.reasons import Finding
from domain.values.tariff_models import DUAL, SINGLE, layout


def conflict_findings(case: Case) -> Iterator[Finding]:
    for winner, loser in (*case.known.rivals, *_readings(case), *_publications(case), *_settings(case)):
        if isinstance(winner, TakeBack):
            message = phrase("two_replace_one_message", winner=winner.id, loser=loser.id)
        else:
            kind = Word("message_type", winner.TYPE)
            message = phrase("two_reports_differ", winner=winner.id, loser=loser.id, kind=kind, day=winner.date)
        yield Finding("reports_conflict", message, "N49", f"{winner.id} {loser.id}")


def _readings(case: Case) -> Iterator[tuple[Fact, Fact]]:
    if not case.billable:
        return
    days = Period(case.billable.first - DAY, case.billable.last)
    if closing := case.meter.counted.get(days.last):  # The next day's may stand in.
        days = Period(days.first, closing.fact.date)
    for day, readings in case.meter.readings.by_day.items():
        if len(readings) > 1 and day in days:
            for registers in (SINGLE, DUAL):
                rivals = [each for each in readings if layout(each.closing) == registers]
                if day == case.signed.settled_to and not readings[0].is_replacement:
                    yield from _at_the_handover(rivals)
                else:
                    yield from _among(rivals)


def _at_the_handover(readings: list[Reading]) -> Iterator[tuple[Fact, Fact]]:
    """The highest comes first and counts, whatever its quality."""
    for other in readings[1:]:
        if other.closing != readings[0].closing:
            yield readings[0].fact, other.fact
    yield from _among([each for each in readings if each.closing == readings[0].closing])


def _among(readings: list[Reading]) -> Iterator[tuple[Fact, Fact]]:
    """They are of one day and the same registers, best first. Only those of the best rank matter."""
    return undecided((each.fact for each in readings if each.rank == readings[0].rank), attrgetter("date"))


def _publications(case: Case) -> Iterator[tuple[Fact, Fact]]:
    """Those in force on some day of supply."""
    catalogue = case.catalogue
    for winner, loser in catalogue.rivals:
        timeline = catalogue.rate(winner.name) if isinstance(winner, RatePublished) else catalogue.price_lists
        if any(in_force is winner for _, in_force in timeline.pieces(case.billable)):
            yield winner, loser


def _settings(case: Case) -> Iterator[tuple[Fact, Fact]]:
    for kind in (TariffModelChanged, CorrectionFactorSet):
        facts = [each for each in case.known.all(kind) if each.date in case.billable]
        yield from undecided(facts, attrgetter("date"))
