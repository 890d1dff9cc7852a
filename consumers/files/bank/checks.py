"""Whether a bank statement adds up, and whether it follows the one before. Its payments go in either way."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from consumers.files.bank.camt import BadEntry, amount_of, direction_of, text_of
from consumers.files.context import Context
from domain.values.money import plain
from infra.databases.base import Tx
from infra.tables import statements
from infra.tables.statements import Statement
from infra.words.english import Worded, say


class _Balance(NamedTuple):
    amount: Decimal
    currency: str
    day: str


class Sums:
    """The booked entries of one statement."""

    def __init__(self) -> None:
        self.credits = Decimal("0.00")
        self.debits = Decimal("0.00")

    def add(self, entry: Element) -> None:
        with suppress(BadEntry):  # Such an entry is rejected, with its own reason.
            amount, _ = _signed_amount(entry)
            if amount > 0:
                self.credits += amount
            else:
                self.debits -= amount

    def report(self, header: Element, account: str, name: str, context: Context) -> None:
        """Notes the sums, and keeps a statement's number and balances for `continuity_warnings`."""
        number = _sequence_number(header)
        opening = _balance(header, "OPBD", "PRCD")
        closing = _balance(header, "CLBD")
        is_statement = header.tag == "Stmt"
        label = number or text_of(header, "Id")[:40]
        if is_statement:
            title = say("statement_title", name=name, label=label)
        else:
            title = say("statement_report_title", name=name, label=label)
        context.notes.append(say("statement_sums", title=title, credits=self.credits, debits=self.debits))
        if opening and closing and opening.currency == closing.currency:
            reached = opening.amount + self.credits - self.debits
            if reached != closing.amount:
                context.notes.append(
                    say(
                        "statement_does_not_add_up",
                        title=title,
                        opening=opening.amount,
                        reached=reached,
                        closing=closing.amount,
                    )
                )
        day = _last_day(header, closing)
        if is_statement and day and (number or closing):
            currency = text_of(header, "Acct/Ccy")[:3]
            account_and_currency = f"{account[:60]} {currency}".strip()
            context.statements.append(
                Statement(account_and_currency, day, number, _as_stored(opening), _as_stored(closing))
            )


def continuity_warnings(tx: Tx, read: Sequence[Statement]) -> list[Worded]:
    for statement in read:
        statements.add(tx, statement)
    pairs: list[tuple[Statement, Statement]] = []
    for statement in read:
        pairs.extend(pairwise(statements.neighbours(tx, statement)))
    warnings = []
    for earlier, later in dict.fromkeys(pairs):  # Each pair once.
        gap = _gap_between(earlier, later)
        if gap:
            warnings.append(say("statement_gap", account=later.account, gap=gap))
    return warnings


def _gap_between(earlier: Statement, later: Statement) -> Worded | None:
    is_another_year = later.day[:4] != earlier.day[:4]
    numbers_start_again = is_another_year and later.number <= earlier.number
    first_missing = 1 if numbers_start_again else earlier.number + 1
    last_missing = later.number - 1
    if earlier.number and first_missing == last_missing:
        return say("statement_missing", number=first_missing)
    if earlier.number and first_missing < last_missing:
        return say("statements_missing", first=first_missing, last=last_missing)
    if earlier.closing and later.opening and earlier.closing != later.opening:
        return say(
            "statement_does_not_follow",
            day=_as_day(later.day),
            opening=_as_money(later.opening),
            closing=_as_money(earlier.closing),
        )
    return None


def _as_day(stored: str) -> date | str:
    """It is kept as the bank wrote it, which may be no day."""
    try:
        return date.fromisoformat(stored)
    except ValueError:
        return stored


def _as_money(stored: str) -> Worded:
    amount, _, currency = stored.partition(" ")
    return say("statement_balance", amount=Decimal(amount), currency=currency)


def _sequence_number(header: Element) -> int:
    """0 when it has none."""
    for path in ("LglSeqNb", "ElctrncSeqNb"):
        text = header.findtext(path) or ""
        if re.fullmatch(r"\s*[0-9]{1,18}\s*", text):
            return int(text)
    return 0


def _last_day(header: Element, closing: _Balance | None) -> str:
    if closing and closing.day:
        return closing.day
    moment = text_of(header, "FrToDt/ToDtTm") or text_of(header, "CreDtTm")
    return moment[:10]


def _balance(header: Element, *codes: str) -> _Balance | None:
    for balance in header.findall("Bal"):
        if text_of(balance, "Tp/CdOrPrtry/Cd") in codes:
            with suppress(BadEntry):
                amount, currency = _signed_amount(balance)
                day = text_of(balance, "Dt/Dt") or text_of(balance, "Dt/DtTm")
                return _Balance(amount, currency, day[:10])
    return None


def _as_stored(balance: _Balance | None) -> str:
    if balance is None:
        return ""
    return f"{plain(balance.amount)} {balance.currency}"


def _signed_amount(element: Element) -> tuple[Decimal, str]:
    amount, currency = amount_of(element)
    if direction_of(element) == "DBIT":
        amount = -amount
    return amount, currency[:3]
