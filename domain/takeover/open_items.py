"""The account up to a quiet day, as balances brought forward."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from domain.account.debts import PARTS
from domain.account.ledger import Ledger
from domain.account.postings import Posting, PostingKind
from domain.case import Case
from domain.events.account import DebtWrittenOff
from domain.events.contracts import BalanceBroughtForward
from domain.events.facts import Fact
from domain.values.calendar import DAY
from domain.values.money import Part, currency_on

_ROUND_INTEREST: tuple[PostingKind, ...] = ("money_in", "write_off", "plan_part")
_AS_A_BALANCE: dict[PostingKind, Part] = {
    "invoice": "principal",
    "money_in": "principal",  # Its amount is negative, which makes it a credit.
    "interest": "interest",
    "cost": "costs",
}


def open_items(case: Case, quiet_day: date) -> list[Fact] | None:
    """What was open when interest was last rounded, and then each later posting for those days, on its own day.

    So the ledger goes on from them to the same cent. None if one of those postings is no plain debt or credit.
    """
    if _would_be_paid_out_of_turn(case, quiet_day):
        return None
    past = [each for each in case.ledger.postings if _is_past(each, quiet_day)]
    rounded_on = max((x.day for x in past if x.kind in _ROUND_INTEREST and x.day <= quiet_day), default=None)
    if rounded_on is None:
        return None
    ledger = Ledger([x for x in past if x.day <= rounded_on], case.catalogue, rounded_on, ends_on=case.ends_on)
    later = [x for x in past if x.day > rounded_on and x.kind != "note"]
    if any(each.kind not in _AS_A_BALANCE for each in later):
        return None
    if ledger.unrecovered and not _can_bring_the_write_off(ledger, later):
        return None
    items = [*_written_off(ledger), *_open(ledger)]
    for each in later:
        if each.amount or each.kind == "money_in":  # A balance of 0 rounds the interest, and an invoice for 0 does not.
            items.append(_balance(each.day, each.amount, _AS_A_BALANCE[each.kind], each.due_on))
    return items


def _is_past(posting: Posting, quiet_day: date) -> bool:
    return posting.day <= quiet_day or posting.fact.is_closed_by(quiet_day)


def _would_be_paid_out_of_turn(case: Case, quiet_day: date) -> bool:
    """A debt that is brought forward comes first on its day. A buy-back that a correction took back came last."""
    taken_turns = set()
    for debt in case.ledger.debts:
        turn = debt.posting.sort_key()
        if not _is_past(debt.posting, quiet_day):
            taken_turns.add(turn)
        elif turn in taken_turns:
            return True
    return False


def _open(ledger: Ledger) -> Iterator[Fact]:
    for debt in ledger.open:
        for part in PARTS:
            if debt.left_of(part):
                yield _balance(ledger.on, debt.left_of(part), part, debt.due_on)
    yield _balance(ledger.on, -ledger.credit)  # Also when it is 0, since the first balance dates the handover.


def _can_bring_the_write_off(ledger: Ledger, later: list[Posting]) -> bool:
    """A negative invoice would recover some of it, and a credit brought forward would not."""
    return currency_on(ledger.on - DAY) == ledger.currency and not any(each.is_given_back for each in later)


def _written_off(ledger: Ledger) -> Iterator[Fact]:
    """What later money may still recover: a debt that is written off on its own day, before all the rest."""
    if ledger.unrecovered:
        eve = ledger.on - DAY
        yield _balance(eve, ledger.unrecovered)
        yield DebtWrittenOff(date=eve, amount=ledger.unrecovered, currency=ledger.currency)


def _balance(day: date, amount: Decimal, part: Part = "principal", due_on: date | None = None) -> Fact:
    return BalanceBroughtForward(date=day, amount=amount, currency=currency_on(day), due_on=due_on, part=part)
