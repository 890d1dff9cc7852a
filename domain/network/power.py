"""The billed peak (N47) and excess reactive energy (N44): calculations for business customers."""

from decimal import Decimal

from msgspec import Struct

from domain.values.money import plain, whole
from domain.values.parameters import Parameters
from domain.values.reasons import Step


class Incomplete(ValueError):
    """The case lacks something that its article needs. The first argument names it."""


class Quantity(Struct, frozen=True):
    quantity: int
    unit: str
    why: list[Step]


class PeakCase(Struct, frozen=True, kw_only=True):
    measured_kw: Decimal
    planned_kw: Decimal | None = None
    planned_year_before_kw: Decimal | None = None
    new_plan_kw: Decimal | None = None
    notice_hours: Decimal | None = None
    days_of_use: int | None = None
    days_in_period: int | None = None


def billed_peak(case: PeakCase, terms: Parameters) -> Quantity:
    steps: list[Step] = []
    measured = whole(case.measured_kw)
    plan = _plan(case, terms, steps)
    low = plain(plan * terms.peak_band_low)
    high = plain(plan * terms.peak_band_high)
    billed = Decimal(measured)
    text = f"lies between {low} and {high} kW, and is billed as it is"
    if measured > high:
        billed = plain(measured + (measured - high) * terms.peak_excess_share)
        text = f"is above {high} kW: {measured} + ({measured} − {high}) × {terms.peak_excess_share} = {billed} kW"
    elif measured < low:
        billed = low
        text = f"is below {low} kW, which is billed instead"
    steps.append(Step(f"against a plan of {plan} kW, the measured peak of {measured} kW {text}", "N47"))
    if case.days_of_use is not None:
        if not case.days_in_period or case.days_of_use > case.days_in_period:
            raise Incomplete("days_in_period", "is required with days_of_use, and must not be smaller")
        billed = billed * case.days_of_use / case.days_in_period
        steps.append(Step(f"force majeure: {case.days_of_use} of {case.days_in_period} days are billed", "N47"))
    return Quantity(whole(billed), "kW", [*steps, Step(f"in whole kW: {whole(billed)}", "N45")])


def _plan(case: PeakCase, terms: Parameters, steps: list[Step]) -> int:
    if case.new_plan_kw is not None:
        if case.notice_hours is None:
            raise Incomplete("notice_hours", "is required with a new plan")
        in_time = case.notice_hours >= terms.plan_notice_hours
        text = f"the new plan came with {case.notice_hours} hours' notice, and needs {terms.plan_notice_hours}"
        steps.append(Step(f"{text}: it {'counts' if in_time else 'does not count'}", "N47"))
        if in_time:
            return whole(case.new_plan_kw)
    if case.planned_kw is not None:
        return whole(case.planned_kw)
    if case.planned_year_before_kw is None:
        raise Incomplete("planned_kw", "is required, or else the same month's plan of the year before")
    steps.append(Step("no plan was given, so the same month's of the year before applies", "N47"))
    return whole(case.planned_year_before_kw)


def excess_reactive(kwh: Decimal, inductive: Decimal, capacitive: Decimal, terms: Parameters) -> Quantity:
    active = whole(kwh)
    excess = plain(inductive + capacitive - terms.free_reactive_share * active)
    billed = max(whole(excess), 0)
    formula = f"{inductive} + {capacitive} kvarh − {terms.free_reactive_share} × {active} kWh = {excess}"
    return Quantity(billed, "kvarh", [Step(formula, "N44"), Step(f"at least 0, in whole kvarh: {billed}", "N45")])
