"""How a contract is supplied from day to day: its tariff model, self-reading and solar scheme."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from operator import attrgetter

from domain.events.contracts import ContractSigned
from domain.events.known import Known
from domain.events.supply import (
    Scheme,
    SelfReadingEnded,
    SelfReadingStarted,
    SolarEnded,
    SolarStarted,
    TariffModelChanged,
)
from domain.values.calendar import DAY, EARLIEST_DAY, FOREVER, Period
from domain.values.once import once
from domain.values.tariff_models import PEAK_MODEL, REGISTERS, Model, Register
from domain.values.timeline import Timeline

Setup = ContractSigned | TariffModelChanged


class Supply:
    """No model, self-reading or solar scheme carries over from the point's earlier contracts."""

    def __init__(self, known: Known, earlier_spans: Sequence[Period]) -> None:
        """`earlier_spans` are the days of supply of the point's contracts that start before this one."""
        signed = known.signed

        def is_our_self_reading(day: date) -> bool:
            if day >= signed.starts_on:
                return True
            return day >= signed.date and not any(day in span for span in earlier_spans)

        def is_our_solar(day: date) -> bool:
            """A plant may be older than the contract, unless another contract has supplied the point since."""
            until_the_start = Period(day, signed.starts_on - DAY)
            return not any(until_the_start & span for span in earlier_spans)

        self.setups: Timeline[Setup] = Timeline(signed, _setups(known))
        self.self_reading = Timeline(signed.self_reading, _self_reading_switches(known, is_our_self_reading))
        self.solar: Timeline[Scheme | None] = Timeline(None, _solar_switches(known, is_our_solar))

    @once
    def without_instalments(self) -> list[Period]:
        """The self-reading days and the solar days."""
        always = Period(EARLIEST_DAY, FOREVER)
        self_read = [period for period, is_on in self.self_reading.pieces(always) if is_on]
        solar = [period for period, scheme in self.solar.pieces(always) if scheme]
        return self_read + solar

    @property
    def has_peak_model(self) -> bool:
        """On any day."""
        return any(each.tariff_model == PEAK_MODEL for each in self.setups.values)

    def needs_a_reading_within(self, period: Period) -> bool:
        return bool(self.layout_changes(period) or self.solar.changes_within(period))

    def layout_changes(self, period: Period) -> list[date]:
        """The days within it from which the meter has other registers."""
        days = self.setups.changes_within(period)
        return [day for day in days if self.first_register_on(day) != self.first_register_on(day - DAY)]

    def model_on(self, day: date) -> Model:
        return self.setups.on(day).tariff_model

    def first_register_on(self, day: date) -> Register:
        """The meter's first register, `jt` or `vt`, which tells the readings that fit it from those that do not."""
        return REGISTERS[self.model_on(day)][0]


def _setups(known: Known) -> Iterator[tuple[date, Setup]]:
    for change in sorted(known.all(TariffModelChanged), key=attrgetter("date", "recency")):
        if change.date >= known.signed.starts_on:
            yield change.date, change


def _self_reading_switches(known: Known, is_ours: Callable[[date], bool]) -> list[tuple[date, bool]]:
    """A start and an end on one day cancel out."""
    started = {fact.date for fact in known.all(SelfReadingStarted)}
    ended = {fact.date for fact in known.all(SelfReadingEnded)}
    return [(day, day in started) for day in sorted(started ^ ended) if is_ours(day)]


def _solar_switches(known: Known, is_ours: Callable[[date], bool]) -> Iterator[tuple[date, Scheme | None]]:
    """An end and a start on one day change the scheme; where there was none, they cancel out."""
    started = {fact.date: fact.scheme for fact in sorted(known.all(SolarStarted), key=attrgetter("recency"))}
    ended = {fact.date for fact in known.all(SolarEnded)}
    scheme = None
    for day in sorted(started.keys() | ended):
        if not is_ours(day) or (scheme is None and day in ended):
            continue
        if started.get(day) != scheme:
            scheme = started.get(day)
            yield day, scheme
