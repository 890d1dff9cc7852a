"""The periods, thresholds and coefficients of the terms, each under its article."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec import Meta, Struct


def _days(article: str) -> Meta:
    return Meta(ge=0, le=366, description=article)


def _count(article: str, most: int) -> Meta:
    return Meta(ge=1, le=most, description=article)


class Parameters(Struct, frozen=True, forbid_unknown_fields=True):
    """The defaults are the 2016 terms. A store without a set of its own relies on them, so they never change."""

    name: Annotated[str, Meta(min_length=1, max_length=128, description="")] = "hep-2016"
    postal_days: Annotated[int, _days("T3")] = 3
    data_change_days: Annotated[int, _days("T4")] = 30
    free_model_change_months: Annotated[int, _count("T4", 120)] = 12
    refusal_lookback_months: Annotated[int, _count("T4", 120)] = 12
    refusal_late_invoices: Annotated[int, _count("T4", 120)] = 3
    settlement_days: Annotated[int, _days("T7")] = 5
    refund_days: Annotated[int, _days("T7")] = 30
    shortest_basis_days: Annotated[int, _days("T7")] = 28
    instalment_tolerance: Annotated[Decimal, Meta(description="T7")] = Decimal("0.9")
    payment_days: Annotated[int, _days("T8")] = 15
    invoice_working_day: Annotated[int, _count("T8", 30)] = 10
    invoice_complaint_days: Annotated[int, _days("T8")] = 15
    network_billing_from: Annotated[date, Meta(description="T8")] = date(2017, 1, 1)
    petty_debt_eur: Annotated[Decimal, Meta(description="T4, T11")] = Decimal(5)
    reminder_overdue_days: Annotated[int, _days("T11")] = 5
    reminder_after_invoice_days: Annotated[int, _days("T11")] = 15
    reminder_interval_days: Annotated[int, _count("T11", 366)] = 30
    reminder_payment_days: Annotated[int, _days("T11, D10(11)")] = 15
    payments_known_working_days: Annotated[int, _count("T11", 60)] = 3
    reminder_grace_days: Annotated[int, _days("T11, D10(11)")] = 8
    suspension_request_days: Annotated[int, _count("T11", 366)] = 30
    dispute_days_after_answer: Annotated[int, _days("T8, D28a(2)")] = 8
    incomplete_dispute_days: Annotated[int, _days("T18, D28a(2)")] = 30
    debt_limitation_months: Annotated[int, _count("Obligations Act", 120)] = 12
    limitation_warning_days: Annotated[int, _days("Obligations Act")] = 60
    withdrawal_days: Annotated[int, _days("T13")] = 14
    notice_days: Annotated[int, _days("T14")] = 15
    month_end_days: Annotated[int, _days("T15, T20, T22")] = 10
    sale_reading_days: Annotated[int, _days("T15")] = 180
    cure_days: Annotated[int, _days("T16")] = 8
    complaint_answer_days: Annotated[int, _days("T18")] = 15
    suspension_complaint_days: Annotated[int, _days("T19")] = 30
    suspension_answer_days: Annotated[int, _days("T19")] = 30
    referral_days: Annotated[int, _days("T19")] = 8
    change_lead_days: Annotated[int, _days("T20, T22")] = 18
    objection_days: Annotated[int, _days("T20, T22")] = 15
    opt_out_days: Annotated[int, _days("T24")] = 30
    power_limit_kw: Annotated[int, _count("N42, N46", 100_000)] = 20
    implausible_multiple: Annotated[int, _count("N49", 1000)] = 10
    implausible_floor_kwh: Annotated[int, _count("N49", 100_000)] = 100
    implausible_export_floor_kwh: Annotated[int, _count("N49", 100_000)] = 300
    reading_overdue_days: Annotated[int, _count("T5", 366)] = 62
    free_reactive_share: Annotated[Decimal, Meta(description="N44")] = Decimal("0.33")
    peak_band_low: Annotated[Decimal, Meta(description="N47")] = Decimal("0.7")
    peak_band_high: Annotated[Decimal, Meta(description="N47")] = Decimal("1.3")
    peak_excess_share: Annotated[Decimal, Meta(description="N47")] = Decimal("0.5")
    plan_notice_hours: Annotated[int, _count("N47", 8784)] = 24
    transformer_share: Annotated[Decimal, Meta(description="N84")] = Decimal("0.5")
    high_voltage_markup: Annotated[Decimal, Meta(description="N84")] = Decimal("1.15")
    medium_voltage_markup: Annotated[Decimal, Meta(description="N84")] = Decimal("1.35")
    one_phase_share: Annotated[Decimal, Meta(description="N85")] = Decimal("0.2")
    three_phase_share: Annotated[Decimal, Meta(description="N85")] = Decimal("0.1")
    peak_model_share: Annotated[Decimal, Meta(description="N85")] = Decimal("0.2")
    lighting_share: Annotated[Decimal, Meta(description="N85")] = Decimal("0.35")
    household_markup: Annotated[Decimal, Meta(description="N85, N89")] = Decimal("1.20")
    business_markup: Annotated[Decimal, Meta(description="N85")] = Decimal("1.50")
    no_contract_share: Annotated[Decimal, Meta(description="N89")] = Decimal("0.2")
    limitation_months: Annotated[int, _count("N92", 120)] = 12
    assessment_payment_days: Annotated[int, _days("N93")] = 15

    def __post_init__(self) -> None:
        for name in self.__struct_fields__:
            value = getattr(self, name)
            if isinstance(value, Decimal) and not (value.is_finite() and 0 <= value <= 100):
                raise ValueError(f"`{name}` must lie between 0 and 100")


# T24: the last day on which a fixed-term contract could be signed. It dates the terms, so it is no parameter.
LAST_FIXED_TERM_SIGNING = date(2016, 3, 31)
