"""A quiet day has an operator's reading, is settled, and has no trouble open on it."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from domain.account.payouts import payout_findings, payouts_made
from domain.case import Case
from domain.collection.claim import Claim
from domain.collection.disputes import disputes
from domain.collection.requests import open_requests
from domain.documents.sent import Sent
from domain.events.account import RefundPaid, RefundRequested, RefundReturned
from domain.events.contracts import InstalmentBroughtForward, UsageBroughtForward
from domain.events.documents import Payout
from domain.events.invoices import InvoiceIssued
from domain.events.known import Known
from domain.events.metering import MeterRead, MeterReplaced
from domain.metering.meter import Meter
from domain.metering.readings import Rank
from domain.takeover.holding import reaches_back
from domain.values.calendar import month_end

WORTH_CLOSING = timedelta(80)  # A shorter past costs less than its takeover would.


def quiet_days(case: Case, drafts: Sequence[InvoiceIssued]) -> Iterator[date]:
    """Latest first. `drafts` are those of a billing run on the case's day, which lacked no rate."""
    for day in reversed(case.meter.counted):
        if day < case.billable.first + WORTH_CLOSING:
            return
        if day >= case.span.last or month_end(day) >= case.on:  # More curves of that month may come.
            continue
        if not _has_one_operators_reading(case, day) or not _is_settled(case, drafts, day):
            continue
        if _is_paid(case, day) and not _has_open_trouble(case, day) and _counts_without_later_readings(case, day):
            yield day


def _has_one_operators_reading(case: Case, day: date) -> bool:
    """No later reading may step back below it."""
    readings = case.meter.readings.by_day.get(day, [])
    return len(readings) == 1 and readings[0].rank is Rank.OPERATOR


def _is_settled(case: Case, drafts: Sequence[InvoiceIssued], day: date) -> bool:
    """All days up to it are, and the invoices for them were issued before any for later days."""
    closed = [each for each in case.invoices if each.is_closed_by(day)]
    later = case.invoices[len(closed) :]
    if not later or closed != case.invoices[: len(closed)]:
        return False
    if reaches_back([*later, *drafts], day, at_hand=[*later, *drafts]):
        return False
    unsettled = [*case.meter.gaps, *case.overlaps, *(each.period for each in case.issued.instalments)]
    if any(period.first <= day for period in unsettled):
        return False
    return all(each.is_closed_by(day) for each in case.known.all(InstalmentBroughtForward))


def _is_paid(case: Case, day: date) -> bool:
    """By now. What was open on that day is brought forward, but no reminder or duty may have to name it."""
    return not any(debt.posting.day <= day or debt.posting.fact.is_closed_by(day) for debt in case.ledger.open)


def _has_open_trouble(case: Case, day: date) -> bool:
    """One that began by that day, and that the rules could not follow further without the past."""
    if any(day in suspension.period for suspension in case.suspensions):
        return True
    if any(request.date <= day for request in open_requests(case)):
        return True
    if any(dispute.complaint.date <= day for dispute in disputes(Claim(case, case.ledger, case.on))):
        return True
    return _has_open_refund(case, day) or _has_returned_payout(case, day)


def _has_open_refund(case: Case, day: date) -> bool:
    """The last request by that day has no payout of its own by then."""
    requests = [each for each in case.known.all(RefundRequested) if each.date <= day]
    if not requests:
        return False
    last = requests[-1]
    for_others = {each.records for each in Sent(case.known, date.min).of_kind(Payout) if each.about != last.id}
    payouts = [each for each in payouts_made(case.known) if each.id not in for_others]
    return not any(last.date <= payout.date <= day for payout in payouts)


def _has_returned_payout(case: Case, day: date) -> bool:
    """As things stood on that day, since the later request that ends the finding may be taken back."""
    known = case.known
    facts = [*known.all(RefundRequested), *known.all(RefundPaid), *known.all(RefundReturned)]
    return any(payout_findings(Known(case.signed, facts, case.catalogue, day)))


def _counts_without_later_readings(case: Case, day: date) -> bool:
    """A reading that counts only because the next one bears it out falls with that one."""
    known = case.known
    facts = [*known.all(MeterRead), *known.all(MeterReplaced), *known.all(UsageBroughtForward)]
    then = Known(case.signed, facts, case.catalogue, day)
    predecessor = case.predecessor.meter if case.predecessor else None
    periods = Meter(then, case.supply, case.billable, predecessor).periods
    return periods == [each for each in case.meter.periods if each.period.last <= day]
