"""Complaints: whether they came in time, when the answer is due, and when the regulator must hear (T8, T18, T19)."""

from collections.abc import Iterator
from datetime import date
from itertools import zip_longest

from domain.case import Case
from domain.events.complaints import ComplaintAnswered, ComplaintFiled, ComplaintReferred, ComplaintSupplemented
from domain.events.supply import SupplySuspended
from domain.values.calendar import days_after
from domain.values.phrases import phrase
from domain.values.reasons import Deadline, Finding


def complaint_deadlines(case: Case) -> Iterator[Deadline]:
    for complaint in case.known.all(ComplaintFiled):
        answer = next((x for x in case.known.all(ComplaintAnswered) if x.complaint == complaint.id), None)
        receipts = _information_received(case, complaint, answer)
        terms = case.known.terms(complaint.date)
        about_suspension = complaint.about == "suspension"
        days = terms.suspension_answer_days if about_suspension else terms.complaint_answer_days
        due_days = [days_after(each, days) for each in receipts]
        if due_days and answer is None:
            article = "T19" if about_suspension else "T18"
            text = phrase("duty_to_answer", complaint=complaint.id)
            yield Deadline(due_days[-1], "complaint_answer", complaint.id, article, text)
        if about_suspension:
            yield from _referral(case, complaint, answer, _binding_due_day(receipts, due_days))


def _binding_due_day(receipts: list[date], due_days: list[date]) -> date | None:
    """More information puts the day for the answer off only while that day has not passed."""
    for due_on, next_receipt in zip_longest(due_days, receipts[1:]):
        if next_receipt is None or next_receipt > due_on:
            return due_on
    return None


def _information_received(case: Case, complaint: ComplaintFiled, answer: ComplaintAnswered | None) -> list[date]:
    """The days from which the time to answer runs anew. An incomplete complaint starts nothing by itself."""
    known = case.known
    added = [x for x in known.all(ComplaintSupplemented) if x.complaint == complaint.id]
    added = [x for x in added if answer is None or x.date <= answer.date]
    filed = known.received(complaint.date, complaint.channel)
    receipts = [max(known.received(each.date, each.channel), filed) for each in added]
    if complaint.complete:
        receipts.append(filed)
    return sorted(receipts)


def _referral(
    case: Case, complaint: ComplaintFiled, answer: ComplaintAnswered | None, answer_due_on: date | None
) -> Iterator[Deadline]:
    suspension = _suspension_complained_of(case, complaint)
    referred = any(each.complaint == complaint.id for each in case.known.all(ComplaintReferred))
    if referred or (suspension and suspension.reason == "non_payment"):
        return
    waited_until = answer.date if answer else case.on
    if answer_due_on and answer_due_on < waited_until:
        since = answer_due_on
        text = phrase("duty_to_refer_unanswered", complaint=complaint.id)
    elif answer and not answer.upheld:
        since = answer.date
        text = phrase("duty_to_refer_refused", complaint=complaint.id)
    else:
        return
    due_on = days_after(since, case.known.terms(complaint.date).referral_days)
    yield Deadline(due_on, "regulator_referral", complaint.id, "T19", text)


def _suspension_complained_of(case: Case, complaint: ComplaintFiled) -> SupplySuspended | None:
    return next((each.fact for each in reversed(case.suspensions) if each.fact.date <= complaint.date), None)


def complaint_findings(case: Case) -> Iterator[Finding]:
    for complaint in case.known.all(ComplaintFiled):
        until = _in_time_until(case, complaint)
        if until and complaint.date > until:
            message = phrase("complaint_late", day=complaint.date, until=until)
            article = "T19" if complaint.about == "suspension" else "T8"
            yield Finding.of(message, article, complaint.id)


def _in_time_until(case: Case, complaint: ComplaintFiled) -> date | None:
    terms = case.known.terms(complaint.date)
    if complaint.about == "suspension" and (suspension := _suspension_complained_of(case, complaint)):
        return days_after(suspension.date, terms.suspension_complaint_days)
    if complaint.about == "invoice":
        issued = [x for x in case.invoices if x.date <= complaint.date and complaint.invoice in (None, x.id)]
        if issued:
            return days_after(issued[-1].date, terms.invoice_complaint_days)
    return None
