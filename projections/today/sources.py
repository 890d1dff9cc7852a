"""Where the rows of each list come from, and what the list is like."""

from codecs import BOM_UTF8
from collections.abc import Callable
from datetime import date
from decimal import Decimal

import jiter
import msgspec

from domain.events.account import PaymentBooked, PaymentReversed
from domain.values.money import convert_amount, currency_on
from infra.databases.base import Tx
from infra.tables import batches, inbox, matters
from infra.tables.matters import MatterRow
from projections.results.today import Column, ListName
from projections.summary import cents


class ParkedRow(MatterRow):
    """With the name on the payment, which is in no table but the inbox."""

    payer: str | None


def parked_row(entry: int, kind: str, subject: str, raw: bytes, today: date) -> MatterRow:
    """As in the books, a reversal counts against the payments."""
    # It has passed its schema, and checking thousands again would be slow.
    message = jiter.from_json(raw.removeprefix(BOM_UTF8), allow_inf_nan=True, float_mode="decimal")
    day = date.fromisoformat(message["data"]["date"])
    amount = message["data"].get("amount")
    hundredths = None
    if amount is not None:
        hundredths = cents(convert_amount(Decimal(amount), currency_on(day), currency_on(today)))
        if kind == PaymentReversed.TYPE:
            hundredths = -hundredths
    row = ParkedRow("parked", kind, about=str(entry), day=str(day), hundredths=hundredths, detail=subject)
    row.payer = str(message.get("payer") or "")
    return row


def _parked(tx: Tx, today: date) -> list[MatterRow]:
    return [parked_row(entry, kind, subject, raw, today) for entry, kind, subject, raw in inbox.parked_money(tx)]


def _batches(tx: Tx, today: date) -> list[MatterRow]:
    return [
        MatterRow(
            "batches",
            batch.way,
            about=batch.name,
            day=batch.written_on,
            hundredths=cents(Decimal(batch.amount)) if batch.amount else None,
            stage="left_open" if batch.is_left_open(today) else "open",
            detail=str(batch.documents),
        )
        for batch in batches.unfinished(tx)
    ]


class Description(msgspec.Struct, frozen=True):
    columns: tuple[Column, ...]
    can_be_ticked: Callable[[MatterRow], bool] | None = None
    source: Callable[[Tx, date], list[MatterRow]] | None = None  # Without one, the views keep its rows.
    unit: str | None = None  # Without one, the day's currency.


_WHO: tuple[Column, ...] = ("day", "contract_id", "name", "phone")
LISTS: dict[ListName, Description] = {
    "parked": Description(
        ("day", "about", "name", "code", "amount"),
        can_be_ticked=lambda row: row.code == PaymentBooked.TYPE,
        source=_parked,
    ),
    "complaints": Description((*_WHO, "code", "amount")),
    "readings": Description(
        (*_WHO, "code", "amount"),
        can_be_ticked=lambda row: row.code == "reading_implausible",
        unit="kWh",
    ),
    "cuts": Description((*_WHO, "amount"), can_be_ticked=lambda row: True),
    "withdrawals": Description((*_WHO, "code", "stage", "amount")),
    "refunds": Description((*_WHO, "stage", "amount"), can_be_ticked=lambda row: row.stage == "by_hand"),
    "limitation": Description((*_WHO, "amount"), can_be_ticked=lambda row: True),
    "batches": Description(("day", "about", "code", "stage", "amount"), source=_batches),
}


def rows_of(tx: Tx, name: ListName, today: date) -> list[MatterRow]:
    source = LISTS[name].source
    return source(tx, today) if source else matters.in_list(tx, name)
