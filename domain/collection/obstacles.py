"""What stands in the way of a cut for non-payment. Each obstacle is one function, and a cut needs none.

They are tried in order. Each works on the sum that those before it leave, and stands in the way when it takes that sum
under 5 EUR. D cites Directive (EU) 2019/944.
"""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from domain.billing.conflicts import conflict_findings
from domain.billing.handover import handover_findings
from domain.billing.run import Run
from domain.case import Case
from domain.collection import limitation
from domain.collection.claim import Claim
from domain.collection.disputes import disputed_total, disputes
from domain.collection.protections import protection_on
from domain.events.account import ReminderSent
from domain.values.calendar import DAY, FOREVER
from domain.values.money import ZERO
from domain.values.phrases import Phrase, Word, phrase

Code = Literal[
    "not_supplied",
    "no_arrears",
    "no_reminder",
    "time_to_pay",
    "reminder_met",
    "disputed",
    "time_barred",
    "protected",
    "sum_in_doubt",
]
ARTICLES: dict[Code, str] = {
    "not_supplied": "T11",
    "no_arrears": "T11",
    "no_reminder": "T11",
    "time_to_pay": "D10(11)",
    "reminder_met": "T11",
    "disputed": "T8, D28a(2)",
    "time_barred": limitation.ARTICLE,
    "protected": "D28a(1)",
    "sum_in_doubt": "T11",
}
DOUBTFUL_FINDINGS = (
    "reports_conflict",
    "payment_before_handover",
    "plan_before_handover",
    "metering_point_overlap",
    "rate_missing",
)


class Obstacle(Struct, frozen=True):
    code: Code
    message: Phrase
    article: str
    amount_left: Decimal  # Of the arrears, once it is taken into account.
    ends_on: date | None = None  # Its last day, where that is known.


class Examination:
    """A claim under examination: the sum that a cut could still be asked for, and the obstacles so far."""

    def __init__(self, claim: Claim) -> None:
        self.claim = claim
        self.left = claim.total
        self.obstacles: list[Obstacle] = []
        self.has_a_ground = False  # A home is supplied, is in arrears, and was reminded of them.

    def stop(self, code: Code, message: Phrase, ends_on: date | None = None) -> None:
        self.obstacles.append(Obstacle(code, message, ARTICLES[code], self.left, ends_on))

    def is_taken_under_the_limit_by(self, left: Decimal) -> bool:
        """Lowers the sum to `left`. True if it was enough for a cut, and no longer is."""
        was_enough = not self.claim.is_petty(self.left)
        self.left = max(min(left, self.left), ZERO)
        return was_enough and self.claim.is_petty(self.left)


def _not_supplied(exam: Examination) -> None:
    case = exam.claim.case
    status = case.status_on(exam.claim.day)
    if status == "pending":
        exam.stop("not_supplied", phrase("supply_has_not_begun"), case.span.first - DAY)
    elif status != "active":
        exam.stop("not_supplied", phrase("contract_is_not_active", status=Word("status", status)))


def _no_arrears(exam: Examination) -> None:
    """T11. Interest or costs alone are no arrears."""
    if exam.claim.is_petty(exam.left):
        exam.stop("no_arrears", phrase("no_principal_is_overdue"))


def _no_reminder(exam: Examination) -> None:
    """T11. The debt was already overdue when a reminder, since received, was sent to the present holder."""
    claim = exam.claim
    if exam.is_taken_under_the_limit_by(claim.reminded(claim.received)):
        receipts = [claim.received_on(each) for each in _covering(claim, claim.reminders)]
        ends_on = min(receipts) - DAY if receipts else None
        exam.stop("no_reminder", phrase("holder_received_no_reminder"), ends_on)


def _time_to_pay(exam: Examination) -> None:
    """D10(11). A reminder leaves the time that it states, and at least eight days from its receipt."""
    claim = exam.claim
    last_days = []
    if exam.is_taken_under_the_limit_by(claim.reminded(claim.past_their_grace)):
        last_days.append(min(claim.last_day_of_grace(each) for each in _covering(claim, claim.received)))
    if pay_by := claim.last_day_to_pay():
        last_days.append(pay_by)
    if last_days:
        exam.stop("time_to_pay", phrase("customer_has_time_to_pay", through=max(last_days)), max(last_days))


def _reminder_met(exam: Examination) -> None:
    """Whoever pays what a reminder asked for is not cut, even if T7 let the money pay interest or costs first."""
    claim = exam.claim
    unmet = max((claim.unmet(each) for each in claim.past_their_grace), default=ZERO)
    if exam.is_taken_under_the_limit_by(unmet):
        exam.stop("reminder_met", phrase("reminder_was_met"))


def _disputed(exam: Examination) -> None:
    """T8, D28a(2). Nobody is cut over a sum that is under complaint."""
    standing = list(disputes(exam.claim))
    before = exam.left
    if not exam.is_taken_under_the_limit_by(before - disputed_total(standing)):
        return
    ends_on = None
    for day in sorted(each.ends_on for each in standing if each.ends_on):
        going_on = [each for each in standing if each.ends_on is None or each.ends_on > day]
        if not exam.claim.is_petty(before - disputed_total(going_on)):
            ends_on = day
            break
    complaints = [each.complaint.id for each in standing]
    exam.stop("disputed", phrase("arrears_are_under_complaint", complaints=complaints), ends_on)


def _time_barred(exam: Examination) -> None:
    claim = exam.claim
    barred = ZERO
    if claim.past_their_grace:  # The sum so far is of the debts that were overdue at the last of them.
        for debt in claim.arrears.overdue(claim.day, claim.past_their_grace[-1].date):
            if limitation.is_time_barred(claim.case.known, debt, claim.day):
                barred += debt.principal_on(claim.day)
    if exam.is_taken_under_the_limit_by(exam.left - barred):
        exam.stop("time_barred", phrase("arrears_are_time_barred"))


def _protected(exam: Examination) -> None:
    """D28a(1). Why the customer is protected is personal, and is never told here."""
    if protection := protection_on(exam.claim.case, exam.claim.day):
        ends_on = protection.days.last if protection.days.last < FOREVER else None
        exam.stop("protected", phrase("customer_is_protected", since=protection.days.first), ends_on)


def _sum_in_doubt(exam: Examination) -> None:
    """The next billing run would take the debt away, or the sum cannot be trusted or worked out."""
    case = exam.claim.case
    findings = (*conflict_findings(case), *handover_findings(case), *case.overlap_findings(), *case.ledger.findings)
    doubts = {each.code for each in findings if each.code in DOUBTFUL_FINDINGS}
    if not exam.claim.is_petty(exam.left):
        run = Run(case)
        if run.missing_rate:
            doubts.add("rate_missing")
        if run.invoices:
            billed = case.after(run.invoices)
            if exam.is_taken_under_the_limit_by(examine(Claim(billed, billed.ledger, billed.on)).left):
                exam.stop("sum_in_doubt", phrase("next_run_takes_the_debt_away"))
                return
    if doubts:
        to_mend = [Word("doubt", code) for code in sorted(doubts)]
        exam.stop("sum_in_doubt", phrase("sum_in_doubt_until_mended", doubts=to_mend))


def _covering(claim: Claim, reminders: Iterable[ReminderSent]) -> list[ReminderSent]:
    """Those that were sent for enough of today's arrears."""
    return [each for each in reminders if not claim.is_petty(claim.reminded([each]))]


def examine(claim: Claim) -> Examination:
    """All but `sum_in_doubt`, which can be told only for the case's own day."""
    exam = Examination(claim)
    for test in (_not_supplied, _no_arrears, _no_reminder):
        test(exam)
        if exam.obstacles:  # There is nothing to cut for, so the others do not matter.
            return exam
    exam.has_a_ground = True
    for test in (_time_to_pay, _reminder_met, _disputed, _time_barred, _protected):
        test(exam)
    return exam


class Permit(Struct, frozen=True):
    """Whether the supplier may ask for a cut on the case's day."""

    obstacles: list[Obstacle]
    amount: Decimal  # The arrears that are left when all obstacles are taken into account.
    reminder: ReminderSent | None = None  # The first that permits it.

    @property
    def is_given(self) -> bool:
        return not self.obstacles


def suspension_permit(case: Case) -> Permit:
    claim = Claim(case, case.ledger, case.on)
    exam = examine(claim)
    if exam.has_a_ground:
        _sum_in_doubt(exam)
    if exam.obstacles:
        return Permit(exam.obstacles, exam.left)
    reminder = next(each for each in claim.past_their_grace if not claim.is_petty(claim.unmet(each)))
    return Permit([], exam.left, reminder)
