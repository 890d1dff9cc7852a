"""Personal data, kept outside the log so that it can be erased. One row for each message that carried some."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from infra.databases.base import Tx
from infra.tables import search


class PersonRow(NamedTuple):
    contract_id: str
    message_key: str
    customer_id: str | None  # None for a change of details: the log says who held the contract that day.
    name: str | None = None
    oib: str | None = None
    address: str | None = None
    email: str | None = None


_COLUMNS = ", ".join(PersonRow._fields)


def add(tx: Tx, rows: Sequence[PersonRow]) -> None:
    if rows:
        tx.insert("people", _COLUMNS, rows)
        search.refresh(tx, sorted({row.contract_id for row in rows}))


def find(tx: Tx, by: Literal["contract_id", "customer_id", "oib"], values: list[str]) -> list[PersonRow]:
    if not values:
        return []
    rows = tx.rows(f"SELECT {_COLUMNS} FROM people WHERE {by} = ANY(?) ORDER BY 1, 2", values)
    return list(map(PersonRow._make, rows))


def overwrite(tx: Tx, rows: Sequence[PersonRow]) -> None:
    tx.run_many(
        "UPDATE people SET name = ?, oib = ?, address = ?, email = ? WHERE contract_id = ? AND message_key = ?",
        [(row.name, row.oib, row.address, row.email, row.contract_id, row.message_key) for row in rows],
    )
    search.refresh(tx, sorted({row.contract_id for row in rows}))
