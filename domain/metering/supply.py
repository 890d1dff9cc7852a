"""How a contract is supplied from day to day: its tariff model, self-reading, solar scheme and suspensions."""

from collections.abc import Callable, Iterator
from datetime import date
from operator import attrgetter

from msgspec import Struct

from domain.events.contracts import ContractSigned
from domain.events.known import Known
from domain.events.supply import (
    Scheme,
    SelfReadingEnded,
    SelfReadingStarted,
    SolarEnded,
    SolarStarted,
    SupplyResumed,
    SupplySuspended,
    TariffModelChanged,
)
from domain.values.calendar import DAY, EARLIEST_DAY, FOREVER, Period, months_after
from domain.values.once import once
from domain.values.reasons import Finding
from domain.values.tariff_models import MODELS_FREE_OF_POWER_LIMIT, PEAK_MODEL, REGISTERS, Model
from domain.values.timeline import Timeline

Setup = ContractSigned | TariffModelChanged
_DATE, _DATE_THEN_RECENCY = attrgetter("date"), attrgetter("date", "recency")


class Supply:
    """No model, self-reading or solar scheme carries over from the point's earlier contracts."""

    def __init__(self, known: Known, supplied_by_another: Callable[[date], bool]) -> None:
        signed = known.signed

        def is_ours(day: date) -> bool:
            return day >= signed.starts_on or (day >= signed.date and not supplied_by_another(day))

        self.setups: Timeline[Setup] = Timeline(signed, _setups(known))
        self.self_reading = Timeline(signed.self_reading, _self_reading_switches(known, is_ours))
        self.solar: Timeline[Scheme | None] = Timeline(None, _solar_switches(known, is_ours))

    @once
    def without_instalments(self) -> list[Period]:
        always, timelines = Period(EARLIEST_DAY, FOREVER), (self.self_reading, self.solar)
        return [period for each in timelines if any(each.values) for period, on in each.pieces(always) if on]

    @property
    def has_peak_model(self) -> bool:
        """On any day."""
        return PEAK_MODEL in [each.tariff_model for each in self.setups.values]

    def needs_a_reading_within(self, period: Period) -> bool:
        return bool(self.layout_changes(period) or (self.solar.days and self.solar.changes_within(period)))

    def layout_changes(self, period: Period) -> list[date]:
        """The days within it from which the meter has other registers."""
        days = self.setups.changes_within(period) if self.setups.days else ()
        return [day for day in days if REGISTERS[self.model_on(day)] is not REGISTERS[self.model_on(day - DAY)]]

    def model_on(self, day: date) -> Model:
        return self.setups.on(day).tariff_model


def _setups(known: Known) -> Iterator[tuple[date, Setup]]:
    for change in sorted(known.all(TariffModelChanged), key=_DATE_THEN_RECENCY):
        if change.date >= known.signed.starts_on:
            yield change.date, change


def _self_reading_switches(known: Known, is_ours: Callable[[date], bool]) -> list[tuple[date, bool]]:
    """A start and an end on one day cancel out."""
    started, ended = set(map(_DATE, known.all(SelfReadingStarted))), set(map(_DATE, known.all(SelfReadingEnded)))
    return [(day, day in started) for day in sorted(started ^ ended) if is_ours(day)] if started or ended else []


def _solar_switches(known: Known, is_ours: Callable[[date], bool]) -> Iterator[tuple[date, Scheme | None]]:
    """An end and a start on one day change the scheme; where there was none, they cancel out."""
    if not known.all(SolarStarted):
        return
    started = {fact.date: fact.scheme for fact in sorted(known.all(SolarStarted), key=attrgetter("recency"))}
    ended, scheme = {fact.date for fact in known.all(SolarEnded)}, None
    for day in filter(is_ours, sorted(started.keys() | ended)):
        if started.get(day) != scheme and (scheme or day not in ended):
            yield day, (scheme := started.get(day))


class ModelChange(Struct, frozen=True):
    fact: TariffModelChanged
    before: Model
    too_soon: bool


def model_changes(known: Known, supply: Supply, span: Period) -> list[ModelChange]:
    """T4, N46: a change is free once 12 months have passed since the last one."""
    changes, last = [], None
    for previous, fact in zip(supply.setups.values, supply.setups.values[1:], strict=False):
        if isinstance(fact, TariffModelChanged) and fact.date in span:
            months = known.terms(fact.date).free_model_change_months
            real = fact.tariff_model != previous.tariff_model
            too_soon = real and last is not None and fact.date < months_after(last, months)
            changes.append(ModelChange(fact, previous.tariff_model, too_soon))
            last = fact.date if real else last
    return changes


def model_findings(known: Known, supply: Supply, changes: list[ModelChange], day: date) -> Iterator[Finding]:
    for change in changes:
        if change.too_soon:
            months = known.terms(change.fact.date).free_model_change_months
            message = f"The tariff model changed on {change.fact.date}, within {months} months of the last change."
            yield Finding("tariff_change_too_soon", message, "T4, N46", change.fact.id)
    limit, power, model = known.terms(day).power_limit_kw, known.signed.connection_kw, supply.model_on(day)
    if power is None or power <= limit or model in MODELS_FREE_OF_POWER_LIMIT:
        return
    left = [change for change in changes if change.before != change.fact.tariff_model]
    if left and left[-1].before == PEAK_MODEL and model == "bijeli":
        message = f"After the change from crveni to bijeli on {left[-1].fact.date}, use is limited to {limit} kW."
        yield Finding("power_limited", message, "N46", left[-1].fact.id)
    else:
        message = f"A connection of {power} kW is above {limit} kW and needs a peak-power model, not {model}."
        yield Finding("peak_model_required", message, "N42", model)


class Suspension(Struct):
    fact: SupplySuspended
    resumed: SupplyResumed | None = None

    @property
    def period(self) -> Period:
        return Period(self.fact.date, self.resumed.date - DAY if self.resumed else FOREVER)


def suspensions(known: Known, span: Period) -> list[Suspension]:
    """T11: a suspension, with its resumption, belongs to the contract that supplies on its day."""
    every = [Suspension(fact) for fact in known.all(SupplySuspended)]
    for resumption in known.all(SupplyResumed):
        waiting = [each for each in every if each.resumed is None and each.fact.date <= resumption.date]
        # A resumption ends an earlier day's suspension before it ends one of its own day.
        ended = [each for each in waiting if each.fact.date < resumption.date] or waiting
        for each in ended:
            each.resumed = resumption
        if ended and ended[-1].fact.date not in span:
            # It is another contract's resumption: ours ended with our supply, and bears no cost for it.
            for each in ended:
                each.resumed = SupplyResumed(date=resumption.date)
    return [each for each in every if each.fact.date in span]
