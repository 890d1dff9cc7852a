"""Whether a bank statement adds up, and whether it follows the one before. Its payments go in either way."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise
from xml.etree.ElementTree import Element

from consumers.files.bank.camt import BadEntry, amount_of, direction_of, text_of
from consumers.files.context import Context
from domain.values.money import plain
from infra.databases.base import Tx
from infra.tables import statements
from infra.tables.statements import Statement


class Sums:
    """The booked entries of one statement."""

    def __init__(self) -> None:
        self.credits = self.debits = Decimal("0.00")

    def add(self, entry: Element) -> None:
        with suppress(BadEntry):  # Such an entry is rejected, with its own reason.
            amount = _signed(entry)[0]
            self.credits, self.debits = self.credits + max(amount, Decimal()), self.debits - min(amount, Decimal())

    def report(self, header: Element, account: str, name: str, context: Context) -> None:
        number = next(
            (
                int(x)
                for x in map(header.findtext, ("LglSeqNb", "ElctrncSeqNb"))
                if x and re.fullmatch(r"\s*[0-9]{1,18}\s*", x)
            ),
            0,
        )
        opening, closing = _balance(header, "OPBD", "PRCD"), _balance(header, "CLBD")
        title = f"{name}: {'statement' if header.tag == 'Stmt' else 'report'} {number or text_of(header, 'Id')[:40]}"
        context.notes.append(f"{title} has credits of {self.credits} and debits of {self.debits}")
        if (
            opening
            and closing
            and opening[1] == closing[1]
            and (reached := opening[0] + self.credits - self.debits) != closing[0]
        ):
            context.notes.append(
                f"warning: {title} does not add up: its entries take {opening[0]} to {reached}, not to {closing[0]}"
            )
        day = (
            (closing[2] if closing else "") or text_of(header, "FrToDt/ToDtTm")[:10] or text_of(header, "CreDtTm")[:10]
        )
        if header.tag == "Stmt" and day and (number or closing):
            first, last = (f"{plain(each[0])} {each[1]}" if each else "" for each in (opening, closing))
            context.statements.append(
                Statement(f"{account[:60]} {text_of(header, 'Acct/Ccy')[:3]}".strip(), day, number, first, last)
            )


def continuity_warnings(tx: Tx, read: Sequence[Statement]) -> list[str]:
    for each in read:
        statements.add(tx, each)
    pairs = dict.fromkeys(pair for each in read for pair in pairwise(statements.neighbours(tx, each)))
    return [
        f"warning: account {later.account}: {fault}" for earlier, later in pairs if (fault := _break(earlier, later))
    ]


def _break(earlier: Statement, later: Statement) -> str | None:
    starts_anew = later.day[:4] != earlier.day[:4] and later.number <= earlier.number
    first, last = 1 if starts_anew else earlier.number + 1, later.number - 1
    if earlier.number and first <= last:
        return f"statement {first} is missing" if first == last else f"statements {first} to {last} are missing"
    if earlier.closing and later.opening and earlier.closing != later.opening:
        return (
            f"the statement of {later.day} opens with {later.opening}, but the one before closed with "
            f"{earlier.closing}; one may be missing"
        )
    return None


def _balance(header: Element, *codes: str) -> tuple[Decimal, str, str] | None:
    """Its amount, currency and day."""
    for each in header.findall("Bal"):
        if text_of(each, "Tp/CdOrPrtry/Cd") in codes:
            with suppress(BadEntry):
                return *_signed(each), (text_of(each, "Dt/Dt") or text_of(each, "Dt/DtTm"))[:10]
    return None


def _signed(element: Element) -> tuple[Decimal, str]:
    amount, currency = amount_of(element)
    return amount if direction_of(element) == "CRDT" else -amount, currency[:3]
