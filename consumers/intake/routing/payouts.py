"""Which known payout a statement's debit is, and which one a return sends back."""

from collections.abc import Iterable, Iterator
from datetime import date

from consumers.intake.items import NotApplied
from consumers.intake.routing.references import References
from consumers.messages.parsing import Message
from domain.events.account import RefundPaid, RefundReturned
from infra.databases.base import Tx
from infra.tables import payouts
from infra.tables.inbox import FOR_PAYOUT, FOR_PERSON
from infra.tables.payment_marks import STATEMENT_SOURCE
from infra.tables.payouts import PayoutFact, PayoutRow
from infra.words.english import say

MOST_DAYS_TO_A_DEBIT = 7  # Before or after the day that the payout's message gives.
MOST_DAYS_TO_A_RETURN = 30  # For a return that has no reference.
MOST_DAYS_BETWEEN_REPORTS = 7  # Of one return, by a statement and by a message.

_ByKey = dict[str, PayoutRow]


class Payouts:
    def __init__(self, tx: Tx, references: References) -> None:
        self._tx = tx
        self._references = references
        self._rows: dict[str, dict[str, _ByKey]] = {}  # Payouts and returns, by amount and then by contract.
        self._loaded_amounts: set[str] = set()
        self._wanted_amounts: set[str] = set()  # Those of this batch's debits and returns.
        self._unsaved: list[PayoutRow] = []
        self._unsaved_debits: list[tuple[str, str]] = []

    def prepare(self, messages: Iterable[Message]) -> None:
        for message in messages:
            fact = message.fact
            if isinstance(fact, RefundReturned) or (isinstance(fact, RefundPaid) and message.reference is not None):
                self._wanted_amounts.add(_money(fact))

    def add(self, stream: str, fact: PayoutFact) -> None:
        row = payouts.row_of(stream, fact)
        self._unsaved.append(row)
        self._keep(row)

    def save(self) -> None:
        payouts.add(self._tx, self._unsaved)
        payouts.set_debits(self._tx, self._unsaved_debits)
        self._unsaved = []
        self._unsaved_debits = []

    def read_again(self) -> None:
        """After something was taken back, and all was saved."""
        self._rows = {}
        self._loaded_amounts = set()

    def recognises(self, debit: Message) -> bool:
        """Each payout is one debit, which may come again in another export."""
        assert isinstance(debit.fact, RefundPaid)
        day = debit.fact.date
        unpaired = []
        for rows in self._candidates(debit, debit.fact):
            for row in rows.values():
                if row.debit == debit.fact.id:
                    return True
                if row.type == RefundPaid.TYPE and not row.debit and _days_apart(row, day) <= MOST_DAYS_TO_A_DEBIT:
                    unpaired.append(row)
        if not unpaired:
            return False
        self._pair_with_nearest(unpaired, day, debit.fact.id)
        return True

    def repeats_a_statements_return(self, message: Message, contract_id: str) -> bool:
        """Whether it reports a return that a statement has brought. Parks it if it may as well be a second one."""
        fact = message.fact
        if not isinstance(fact, RefundReturned) or fact.source == STATEMENT_SOURCE:
            return False
        if fact.replaces or message.incoming.assigned_to:
            return False
        rows = self._of_amount(_money(fact)).get(contract_id, {})
        returns = [row for row in rows.values() if row.type == RefundReturned.TYPE and _is_from_a_statement(row)]
        if any(row.debit == fact.key for row in returns):
            return True
        unpaired = [
            row for row in returns if not row.debit and _days_apart(row, fact.date) <= MOST_DAYS_BETWEEN_REPORTS
        ]
        if not unpaired:
            return False
        if any(row.day <= str(fact.date) for row in _not_returned(rows)):
            reason = say("inbox_return_on_statement", what=_in_words(fact))
            raise NotApplied("parked", reason, waits_for=FOR_PERSON)
        self._pair_with_nearest(unpaired, fact.date, fact.key)
        return True

    def _pair_with_nearest(self, rows: list[PayoutRow], day: date, second_report: str) -> None:
        nearest = min(rows, key=lambda row: (_days_apart(row, day), row.day, row.message_key))
        self._keep(nearest._replace(debit=second_report))
        self._unsaved_debits.append((second_report, nearest.message_key))

    def reverses_an_unrelated_debit(self, message: Message) -> bool:
        """A debit that the bank undid may as well have been a charge, unless something points to a customer."""
        if not message.incoming.is_reversed_debit:
            return False
        assert isinstance(message.fact, RefundReturned)
        return not self._references.contracts_of(message) and not self._contracts_paid(message, message.fact)

    def contract_of_return(self, message: Message, fact: RefundReturned) -> str:
        what = _in_words(fact)
        for rows in self._candidates(message, fact):
            if any(_is_reported_elsewhere(row, fact) for row in rows.values()):
                reason = say("inbox_return_from_elsewhere", what=what)
                raise NotApplied("parked", reason, waits_for=FOR_PERSON)
        contract_ids = self._contracts_paid(message, fact)
        if len(contract_ids) == 1:
            return contract_ids[0]
        reason = say("inbox_payout_shared", what=what) if contract_ids else say("inbox_payout_unknown", what=what)
        raise NotApplied("parked", reason, waits_for=FOR_PAYOUT + _money(fact))

    def _contracts_paid(self, message: Message, fact: RefundReturned) -> list[str]:
        """Those with a payout that this can be the return of."""
        contract_ids = []
        for rows in self._candidates(message, fact):
            earlier = [row for row in _not_returned(rows) if row.day <= str(fact.date)]
            if not earlier:
                continue
            if message.reference or _days_apart(earlier[-1], fact.date) <= MOST_DAYS_TO_A_RETURN:
                contract_ids.append(earlier[-1].contract_id)
        return contract_ids

    def _candidates(self, message: Message, fact: PayoutFact) -> Iterator[_ByKey]:
        """For each contract that it may concern, the payouts and returns of its amount. A reference goes first."""
        by_contract = self._of_amount(_money(fact))
        if not message.reference:
            yield from by_contract.values()
            return
        for contract_id in self._references.contracts_of(message):
            yield by_contract.get(contract_id, {})

    def _of_amount(self, money: str) -> dict[str, _ByKey]:
        if money not in self._loaded_amounts:
            new = (self._wanted_amounts | {money}) - self._loaded_amounts
            self._loaded_amounts |= new
            for row in payouts.standing(self._tx, sorted(new)):
                self._keep(row)
        return self._rows.get(money, {})

    def _keep(self, row: PayoutRow) -> None:
        by_contract = self._rows.setdefault(row.money, {})
        by_contract.setdefault(row.contract_id, {})[row.message_key] = row


def _money(fact: PayoutFact) -> str:
    return payouts.money_of(fact.amount, fact.currency)


def _in_words(fact: RefundReturned) -> str:
    return say("inbox_returned_sum", amount=fact.amount, currency=fact.currency, day=fact.date)


def _is_from_a_statement(row: PayoutRow) -> bool:
    return row.message_key.startswith(STATEMENT_SOURCE + "\n")


def _days_apart(row: PayoutRow, day: date) -> int:
    return abs((date.fromisoformat(row.day) - day).days)


def _not_returned(rows: _ByKey) -> list[PayoutRow]:
    """Earliest first. As in the account, a return takes the latest payout up to its day."""
    left = []
    for row in sorted(rows.values(), key=lambda each: (each.day, each.type == RefundReturned.TYPE)):
        if row.type == RefundPaid.TYPE:
            left.append(row)
        elif left:
            left.pop()
    return left


def _is_reported_elsewhere(row: PayoutRow, fact: RefundReturned) -> bool:
    if fact.source != STATEMENT_SOURCE or _is_from_a_statement(row):
        return False
    return row.type == RefundReturned.TYPE and row.day == str(fact.date)
