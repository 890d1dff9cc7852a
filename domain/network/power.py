"""The billed peak (N47) and excess reactive energy (N44): calculations for business customers."""

from decimal import Decimal

from msgspec import Struct

from domain.values.money import plain, whole
from domain.values.parameters import Parameters
from domain.values.phrases import phrase
from domain.values.reasons import Step


class Incomplete(ValueError):
    """The case lacks something that its article needs. The arguments are the field's name, and what is wrong."""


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
    if measured > high:
        billed = plain(measured + (measured - high) * terms.peak_excess_share)
        text = phrase("peak_above_the_band", high=high, measured=measured, share=terms.peak_excess_share, billed=billed)
    elif measured < low:
        billed = low
        text = phrase("peak_below_the_band", low=low)
    else:
        billed = Decimal(measured)
        text = phrase("peak_within_the_band", low=low, high=high)
    steps.append(Step(phrase("peak_against_the_plan", plan=plan, measured=measured, verdict=text), "N47"))
    if case.days_of_use is not None:
        if not case.days_in_period or case.days_of_use > case.days_in_period:
            raise Incomplete("days_in_period", "is required with days_of_use, and must not be smaller")
        billed = billed * case.days_of_use / case.days_in_period
        steps.append(Step(phrase("force_majeure_days", used=case.days_of_use, days=case.days_in_period), "N47"))
    kw = whole(billed)
    steps.append(Step(phrase("in_whole_kw", kw=kw), "N45"))
    return Quantity(kw, "kW", steps)


def _plan(case: PeakCase, terms: Parameters, steps: list[Step]) -> int:
    if case.new_plan_kw is not None:
        if case.notice_hours is None:
            raise Incomplete("notice_hours", "is required with a new plan")
        needed = terms.plan_notice_hours
        if case.notice_hours >= needed:
            steps.append(Step(phrase("new_plan_counts", hours=case.notice_hours, needed=needed), "N47"))
            return whole(case.new_plan_kw)
        steps.append(Step(phrase("new_plan_came_too_late", hours=case.notice_hours, needed=needed), "N47"))
    if case.planned_kw is not None:
        return whole(case.planned_kw)
    if case.planned_year_before_kw is None:
        raise Incomplete("planned_kw", "is required, or else the same month's plan of the year before")
    steps.append(Step(phrase("plan_of_the_year_before"), "N47"))
    return whole(case.planned_year_before_kw)


def excess_reactive(kwh: Decimal, inductive: Decimal, capacitive: Decimal, terms: Parameters) -> Quantity:
    active = whole(kwh)
    excess = plain(inductive + capacitive - terms.free_reactive_share * active)
    billed = max(whole(excess), 0)
    formula = phrase(
        "excess_reactive_energy",
        inductive=inductive,
        capacitive=capacitive,
        share=terms.free_reactive_share,
        kwh=active,
        excess=excess,
    )
    return Quantity(billed, "kvarh", [Step(formula, "N44"), Step(phrase("in_whole_kvarh", kvarh=billed), "N45")])
