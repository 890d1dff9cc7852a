"""A contract's rows in the lists of today's work. They follow from the log alone."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import msgspec

from domain.case import Case
from domain.collection.claim import Claim
from domain.collection.disputes import disputes
from domain.documents.cuts import withdrawals
from domain.documents.payouts import payouts
from domain.documents.sent import Sent
from domain.events.account import RefundRequested
from domain.events.complaints import ComplaintFiled
from domain.events.documents import Payout, ResumptionRequest, SuspensionWithdrawal
from domain.events.metering import MeterRead, MeterReplaced
from domain.lifecycle.transfers import holder_on
from domain.metering.readings import Counts, difference
from domain.values.money import ZERO, whole
from domain.values.reasons import Deadline
from infra.tables.matters import MatterRow
from projections.customers import keys_about
from projections.summary import Summary, cents


def matters_of(case: Case, summary: Summary) -> list[MatterRow]:
    sent = Sent(case.known, date.min)
    return [
        *_complaints(case, summary),
        *_readings(case),
        *_cut(case, summary),
        *_requests_to_the_operator(case, summary, sent),
        *_refunds(case, summary, sent),
        *_limitation(case, summary),
    ]


def readings_left_out(case: Case) -> list[MeterRead | MeterReplaced]:
    if not case.meter.left_out:
        return []
    every: list[MeterRead | MeterReplaced] = [*case.known.all(MeterRead), *case.known.all(MeterReplaced)]
    return [fact for fact in every if fact.key in case.meter.left_out]


def _row(
    case: Case, list_name: str, code: str, day: date | None, amount: Decimal | None, holder: str | None = None
) -> MatterRow:
    """`holder` is whom it concerns, if that may not be the present one."""
    customer_id = holder or case.customer_id
    return MatterRow(
        list_name,
        code,
        case.contract_id,
        day=str(day) if day else None,
        hundredths=None if amount is None else cents(amount),
        customer_id=customer_id,
        is_former=int(customer_id != case.customer_id),
        described_by=msgspec.json.encode(keys_about(case, customer_id)).decode(),
    )


def _holder_on(case: Case, day: date) -> str:
    return holder_on(case.holders, min(day, case.span.last))


def _duties(summary: Summary, *codes: str) -> list[Deadline]:
    return [duty for duty in summary.deadlines if duty.code in codes]


def _complaints(case: Case, summary: Summary) -> Iterator[MatterRow]:
    for duty in _duties(summary, "complaint_answer", "regulator_referral"):
        complaint = next(each for each in case.known.all(ComplaintFiled) if each.id == duty.about)
        disputed = {each.complaint.id: each.amount for each in disputes(Claim(case, case.ledger, case.on))}
        author = _holder_on(case, complaint.date)
        row = _row(case, "complaints", duty.code, duty.due_on, disputed.get(complaint.id), author)
        yield row._replace(about=complaint.id)


def _readings(case: Case) -> Iterator[MatterRow]:
    for fact in readings_left_out(case):
        code = next(each.code for each in case.meter.findings if each.about == fact.id)
        registers = fact.registers if isinstance(fact, MeterRead) else fact.old
        shown = {register: whole(count) for register, count in registers.items()}
        detail = ", ".join(f"{register.upper()} {count}" for register, count in shown.items())
        kwh = _kwh_if_it_counted(case, fact.date, shown)
        row = _row(case, "readings", code, fact.date, kwh, _holder_on(case, fact.date))
        yield row._replace(about=fact.id, source=fact.source, detail=detail)


def _kwh_if_it_counted(case: Case, read_on: date, shown: Counts) -> Decimal | None:
    """Since the last reading that counts. None without one, or if that has other registers."""
    before = max((day for day in case.meter.counted if day < read_on), default=None)
    if before is None:
        return None
    opening = case.meter.counted[before].opening
    if opening.keys() != shown.keys():
        return None
    digits = case.signed.register_digits
    return Decimal(sum(difference(opening[register], shown[register], digits) for register in shown))


def _cut(case: Case, summary: Summary) -> Iterator[MatterRow]:
    if summary.cut and summary.cut.state == "permitted":
        yield _row(case, "cuts", "cut_permitted", summary.cut.overdue_since, summary.cut.amount)


def _requests_to_the_operator(case: Case, summary: Summary, sent: Sent) -> Iterator[MatterRow]:
    to_withdraw = {owed.about for owed in withdrawals(case, sent) if not sent.has(owed)}
    duties = _duties(summary, "suspension_withdrawal", "resumption")
    for duty in duties:
        if duty.code == "resumption":
            has_gone = bool(sent.of_kind(ResumptionRequest, duty.about))
        else:
            has_gone = duty.about not in to_withdraw and bool(sent.of_kind(SuspensionWithdrawal, duty.about))
        row = _row(case, "withdrawals", duty.code, duty.due_on, summary.overdue)
        yield row._replace(about=duty.about, stage="gone" if has_gone else "waiting")
    # A request that was taken back in the store has no duty, but the operator still has it.
    for about in sorted(to_withdraw - {duty.about for duty in duties}):
        row = _row(case, "withdrawals", "request_taken_back", None, summary.overdue)
        yield row._replace(about=about, stage="waiting")


def _refunds(case: Case, summary: Summary, sent: Sent) -> Iterator[MatterRow]:
    """One row for each person, since all their requests ask for the same credit."""
    by_holder: dict[str, list[tuple[Deadline, RefundRequested]]] = {}
    for duty in _duties(summary, "refund"):
        request = next(each for each in case.known.all(RefundRequested) if each.id == duty.about)
        by_holder.setdefault(_holder_on(case, request.date), []).append((duty, request))
    for holder, asked in by_holder.items():
        earliest, _ = asked[0]
        if holder == case.customer_id:
            stage, amount = _stage_of_a_refund(case, sent, [request for _, request in asked])
        else:
            stage, amount = "passed_on", None
        row = _row(case, "refunds", "refund", earliest.due_on, amount, holder)
        yield row._replace(about=earliest.about, stage=stage)


def _stage_of_a_refund(case: Case, sent: Sent, requests: list[RefundRequested]) -> tuple[str, Decimal]:
    credit = case.ledger.credit
    owed = next(iter(payouts(case, sent)), None)
    if owed is not None:
        assert isinstance(owed.document, Payout)
        return "waiting", owed.document.amount
    if not credit:
        return "no_credit", ZERO
    for request in requests:
        if request.has_iban and case.known.received(request.date, request.channel) > case.on:
            return "waiting", credit
    if sent.of_kind(Payout, requests[-1].id):
        return "gone_unpaid", credit
    return "by_hand", credit


def _limitation(case: Case, summary: Summary) -> Iterator[MatterRow]:
    """One row for all its debts, since one enforcement covers them."""
    duties = _duties(summary, "limitation")
    if duties:
        nearly_time_barred = {duty.about for duty in duties}
        principal = sum((debt.principal for debt in case.ledger.open if debt.posting.id in nearly_time_barred), ZERO)
        yield _row(case, "limitation", "limitation", duties[0].due_on, principal)
