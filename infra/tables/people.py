"""Personal data, kept outside the log so that it can be erased. One row for each message that carried some."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from infra.databases.base import Tx
from infra.tables import search

CLEARED = ""  # A detail that its message took away. None is one that it did not mention.


class PersonRow(NamedTuple):
    contract_id: str
    message_key: str
    customer_id: str | None  # None for a change of details: the log says who held the contract that day.
    name: str | None = None
    oib: str | None = None
    address: str | None = None
    email: str | None = None
    phone: str | None = None
    mailing_address: str | None = None
    supply_address: str | None = None
    delivery: str | None = None

    def details(self) -> dict[str, str | None]:
        return {name: getattr(self, name) for name in DETAILS}

    def given(self) -> dict[str, str]:
        return {name: value for name, value in self.details().items() if value is not None}


DETAILS = PersonRow._fields[PersonRow._fields.index("name") :]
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


def given(tx: Tx, detail: Literal["name", "phone"], contract_ids: list[str]) -> dict[tuple[str, str], str]:
    """By contract and message key, where that message gave this detail."""
    if not contract_ids:
        return {}
    sql = f"SELECT contract_id, message_key, {detail} FROM people WHERE contract_id = ANY(?) AND {detail} IS NOT NULL"
    return {(contract_id, key): value for contract_id, key, value in tx.rows(sql, contract_ids)}


def overwrite(tx: Tx, rows: Sequence[PersonRow]) -> None:
    assignments = ", ".join(f"{name} = ?" for name in DETAILS)
    tx.run_many(
        f"UPDATE people SET {assignments} WHERE contract_id = ? AND message_key = ?",
        [(*row.details().values(), row.contract_id, row.message_key) for row in rows],
    )
    search.refresh(tx, sorted({row.contract_id for row in rows}))
