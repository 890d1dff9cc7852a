"""What the supplier still has to do, and by when."""

from collections.abc import Callable, Iterator
from datetime import date
from itertools import islice

from domain.account.payouts import payouts_made
from domain.billing.instalments import billed_days, unbilled_runs
from domain.case import Case
from domain.collection.limitation import limitation_deadlines
from domain.collection.reminders import reminder_deadlines
from domain.collection.requests import withdrawal_deadlines
from domain.collection.resumption import resumption_deadlines
from domain.duties.complaints import complaint_deadlines
from domain.events.account import RefundRequested
from domain.events.bounces import never_received
from domain.events.customers import CustomerChangeConfirmed, CustomerChanged
from domain.events.facts import Fact
from domain.values.calendar import DAY, days_after, month_end, working_day_of_month
from domain.values.phrases import phrase
from domain.values.reasons import Deadline

# A day centuries away has thousands of unbilled months; only the oldest are listed.
MONTHS_LISTED = 240


def deadlines(case: Case, recorded_on: Callable[[Fact], date]) -> list[Deadline]:
    """The open duties, earliest first."""
    return sorted(
        [
            *_monthly_invoices(case),
            *_settlements(case, recorded_on),
            *reminder_deadlines(case),
            *withdrawal_deadlines(case),
            *limitation_deadlines(case),
            *resumption_deadlines(case),
            *_refunds(case),
            *complaint_deadlines(case),
            *_confirmations(case),
        ],
        key=Deadline.sort_key,
    )


def _monthly_invoices(case: Case) -> Iterator[Deadline]:
    for run in islice(unbilled_runs(case, billed_days(case.issued)), MONTHS_LISTED):
        month = month_end(run.last) + DAY
        due_on = working_day_of_month(month.year, month.month, case.known.terms(month).invoice_working_day)
        yield Deadline(due_on, "monthly_invoice", str(run.first), "T8", phrase("duty_to_invoice", period=run))


def _settlements(case: Case, recorded_on: Callable[[Fact], date]) -> Iterator[Deadline]:
    settled = {period.last for invoice in case.issued.settlements for period in invoice.days}
    for usage in case.meter.periods:
        period = usage.period
        if period.last in settled or any(period & shared for shared in case.overlaps):
            continue
        reading = case.meter.counted[period.last].fact
        known_on = max(recorded_on(reading), reading.date)
        due_on = days_after(known_on, case.known.terms(reading.date).settlement_days)
        yield Deadline(due_on, "settlement", str(period.last), "T7", phrase("duty_to_settle", day=period.last))


def _refunds(case: Case) -> Iterator[Deadline]:
    known = case.known
    payouts = payouts_made(known)
    for request in known.all(RefundRequested):
        if payouts and payouts[-1].date >= request.date:
            continue
        received = known.received(request.date, request.channel)
        due_on = days_after(received, known.terms(request.date).refund_days)
        yield Deadline(due_on, "refund", request.id, "T7", phrase("duty_to_refund", asked_on=request.date))


def _confirmations(case: Case) -> Iterator[Deadline]:
    known = case.known
    lost = never_received(known)
    confirmed = {each.change for each in known.all(CustomerChangeConfirmed) if each.id not in lost}
    for change in known.all(CustomerChanged):
        if change.id not in confirmed:
            received = known.received(change.date, change.channel)
            due_on = days_after(received, known.terms(change.date).data_change_days)
            text = phrase("duty_to_confirm_change", day=change.date)
            yield Deadline(due_on, "data_change_confirmation", change.id, "T4", text)
