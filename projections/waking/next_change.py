"""When a contract next changes by itself, though no event is added."""

from collections.abc import Iterator, Sequence
from datetime import date

from msgspec import Struct

from domain.billing.instalments import last_month_end
from domain.case import Case
from domain.collection.requests import open_requests
from domain.events.account import RefundRequested
from domain.metering.missing import reading_overdue_on
from domain.values.calendar import DAY, FOREVER, month_end
from domain.values.reasons import Deadline
from projections.dossiers.dossier import Dossier
from projections.waking.jobs import SENDING, VIEWS, Job


class NextChange(Struct, frozen=True, gc=False):
    day: date
    curves_to: date = date.max  # Until then, a new curve of a later day than this changes nothing.


AT_ONCE = NextChange(date.min)


def next_change(job: Job, dossier: Dossier, case: Case, duties: Sequence[Deadline] = ()) -> NextChange:
    """`duties` are the open ones, for the views."""
    days = list(_of_what_is_dated_ahead(dossier, case))
    if job is SENDING:
        days += _for_documents(case)
    else:
        days += _for_invoices(case)
    if job is VIEWS:
        days += _for_the_answer(case, duties)
    return NextChange(min((day for day in days if day > case.on), default=FOREVER), _last_day_of_curves_used(case))


def _of_what_is_dated_ahead(dossier: Dossier, case: Case) -> Iterator[date]:
    yield from dossier.days_of_facts_after(case.on)
    for each in (case, *case.neighbours):
        yield each.catalogue.next_change


def _for_documents(case: Case) -> Iterator[date]:
    """Days on which something may have to be sent."""
    if case.ledger.overdue or open_requests(case) or case.status == "suspended":
        yield case.on + DAY
    for debt in case.ledger.open:
        yield debt.due_on + DAY
    for first_day, _ in case.holders:
        yield first_day
    yield from _refund_requests_received(case)


def _refund_requests_received(case: Case) -> Iterator[date]:
    for request in case.known.all(RefundRequested):
        yield case.known.received(request.date, request.channel)


def _for_invoices(case: Case) -> Iterator[date]:
    """Days on which something may become owed."""
    if _last_day_of_curves_used(case) > case.on:  # A curve that is dated ahead may be in the log already.
        yield case.on + DAY
    if case.billable.last >= case.on.replace(day=1):  # This month may need an instalment.
        yield month_end(case.on) + DAY
    for shared in case.overlaps:
        yield shared.first + DAY


def _for_the_answer(case: Case, duties: Sequence[Deadline]) -> Iterator[date]:
    """Days on which the status, the balance, a duty or a finding may change."""
    if case.ledger.overdue:  # Interest runs, debt ages, and reminders arrive.
        yield case.on + DAY
    yield month_end(case.on) + DAY
    yield case.span.first
    yield case.billable.first
    yield case.span.last + DAY
    for debt in case.ledger.open:
        yield debt.due_on + DAY
    for duty in duties:
        yield duty.due_on
        yield duty.due_on + DAY
    for first_day, _ in case.holders:
        yield first_day
    yield from _refund_requests_received(case)
    if overdue_on := reading_overdue_on(case.meter, case.supply, case.known):
        yield overdue_on
    if term := case.signed.fixed_term:
        yield term.ends_on + DAY


def _last_day_of_curves_used(case: Case) -> date:
    """Instalments reach the end of last month, and settlements the last reading. A peak is that of its whole month."""
    last = last_month_end(case.on)
    if case.meter.periods:
        last = max(last, case.meter.periods[-1].period.last)
    if case.supply.has_peak_model:
        return month_end(last)
    return last
