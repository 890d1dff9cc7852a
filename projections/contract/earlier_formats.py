"""How formats 1 and 2 reckoned what their invoices print but do not store. It serves reprints, and nothing else.

Each function is handed the case as it was known at the invoice's issue.
"""

from collections.abc import Iterator, Sequence
from datetime import date

from msgspec.structs import replace

from domain.account.from_facts import brought_forward_postings, cost_postings, fact_postings
from domain.account.from_invoices import invoice_postings
from domain.account.ledger import Ledger
from domain.account.postings import Posting
from domain.case import Case
from domain.events.account import RefundPaid, RefundRequested, ReminderSent
from domain.events.facts import Fact
from domain.events.invoices import InvoiceIssued, Usage
from domain.events.known import Known
from domain.events.metering import MeterRead, MeterReplaced
from domain.events.supply import SolarEnded, SolarStarted, TariffModelChanged
from domain.lifecycle.transfers import holder_on
from domain.metering.checks import Checks, LeftOut, Position
from domain.metering.meter import Meter
from domain.metering.readings import Counts, Reading, difference
from domain.metering.supply import Supply
from domain.metering.suspensions import Suspension
from domain.values.calendar import Period, days_after
from domain.values.money import ZERO, convert_amount, currency_on
from domain.values.phrases import phrase


def asking_invoice(case: Case, run: Sequence[InvoiceIssued]) -> InvoiceIssued | None:
    """The last that is addressed to the present holder."""
    for invoice in reversed(run):
        if holder_on(case.holders, invoice.period.last) == case.customer_id:
            return invoice
    return None


def ledger(case: Case) -> Ledger:
    costly: list[Suspension] = []
    for suspension in case.suspensions:
        fact = suspension.fact
        is_judged = fact.reason == "non_payment" and fact.date in case.billable
        if not is_judged or _was_permitted(case.known, _ledger(case, costly), fact.date):
            costly.append(suspension)
    return _ledger(case, costly)


def _ledger(case: Case, costly: Sequence[Suspension]) -> Ledger:
    """No write-off was recovered, whether by a negative invoice or after the contract's end."""
    postings = [replace(each, is_given_back=False) for each in invoice_postings(case.issued, case.billable)]
    postings += cost_postings(costly, case.billable.first)
    postings += brought_forward_postings(case.known)
    postings += [each for each in fact_postings(case.known) if each.kind != "set_aside"]
    postings += _set_aside(case.known)
    postings.sort(key=Posting.sort_key)
    return Ledger(postings, case.catalogue, case.on, ends_on=None)


def _set_aside(known: Known) -> Iterator[Posting]:
    """Any later payout kept the credit set aside, however late it came."""
    for request in known.all(RefundRequested):
        received = known.received(request.date, request.channel)
        payout = next((each for each in known.all(RefundPaid) if each.date >= request.date), None)
        if payout:
            is_set_aside = received <= payout.date
        else:
            is_set_aside = received <= known.on <= days_after(received, known.terms(request.date).refund_days)
        if is_set_aside:
            yield Posting(received, "set_aside", "refund request", ZERO, request)


def _was_permitted(known: Known, account: Ledger, day: date) -> bool:
    """A suspension needed only arrears that were overdue when a reminder, since received, was sent to any holder."""
    petty = convert_amount(known.terms(day).petty_debt_eur, "EUR", currency_on(day))
    for reminder in known.all(ReminderSent):
        if known.received(reminder.date, reminder.channel) > day:
            continue
        reminded = sum(debt.principal_on(day) for debt in account.debts if debt.due_on < reminder.date)
        arrears = reminded - account.set_aside_on(day)
        if arrears > 0 and arrears >= petty:
            return True
    return False


def meter(case: Case) -> Meter:
    """Nothing was lowered, the handover day's readings ranked like any day's, and no older solar plant counted."""
    facts: list[Fact] = [
        *case.known.all(MeterRead),
        *case.known.all(MeterReplaced),
        *case.known.all(TariffModelChanged),
    ]
    for fact in (*case.known.all(SolarStarted), *case.known.all(SolarEnded)):
        if _counted_for(case, fact.date):
            facts.append(fact)
    known = Known(replace(case.signed, settled_to=None), facts, case.catalogue, case.on)
    predecessor = meter(case.predecessor) if case.predecessor else None
    return _Meter(known, Supply(known, earlier_spans=[]), case.billable, predecessor)


def _counted_for(case: Case, day: date) -> bool:
    """Whether a solar scheme's start or end on that day held for the contract."""
    if day >= case.signed.starts_on:
        return True
    return day >= case.signed.date and not any(day in other.span for other in case.neighbours)


class _Meter(Meter):
    def __init__(self, known: Known, supply: Supply, span: Period, predecessor: Meter | None) -> None:
        self._known = known
        super().__init__(known, supply, span, predecessor)

    def _count_all(self, predecessor: Meter | None) -> None:
        self._checks = _Checks("taken", self.readings, self._known, self._supply)
        self._export_checks = _Checks("exported", self.export_readings, self._known, self._supply)
        super()._count_all(predecessor)


class _Checks(Checks):
    def kwh(self, position: Position, reading: Reading, period: Period, last_period: Usage | None) -> Counts:
        if self._direction == "taken":  # Any reading could step back below the one that closed the contract before.
            floors = tuple(each for each in position.floors if not each.yields_to_the_operator)
            return super().kwh(replace(position, floors=floors), reading, period, last_period)
        exported = {}  # No export was too high, and none could step back.
        for register, end in reading.closing.items():
            start = position.reading.opening[register]
            exported[register] = end - start if end >= start else difference(start, end, self._digits)
            if exported[register] < 0:
                raise LeftOut("export_regressed", phrase("has_less_export"), phrase("or_the_earlier_one"))
        return exported
