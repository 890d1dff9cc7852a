"""The rows that contracts have in the lists of today's work. The views write them. Nothing here is personal."""

from collections.abc import Sequence
from typing import NamedTuple

from infra.databases.base import Tx


class MatterRow(NamedTuple):
    list_name: str
    code: str
    contract_id: str = ""
    about: str = ""  # The id of a message or an inbox entry, or a batch's name.
    source: str = ""  # Of that message, where its id alone may not tell it.
    day: str | None = None
    hundredths: int | None = None  # Of the list's unit.
    stage: str = ""
    detail: str = ""
    customer_id: str = ""
    is_former: int = 0
    described_by: str = "[]"  # As JSON: the keys of the customer's rows in the people table, oldest first.


_COLUMNS = ", ".join(MatterRow._fields)
# What the table can be sorted by. A row without a day is due at once.
ORDERS = {"day": "coalesce(day, '')", "contract_id": "contract_id", "code": "code", "amount": "hundredths"}
_IS_STRAY = "NOT EXISTS (SELECT 1 FROM contracts WHERE contract_id = matters.contract_id)"


def replace(tx: Tx, contract_ids: list[str], rows: Sequence[MatterRow]) -> None:
    if contract_ids:
        tx.run("DELETE FROM matters WHERE contract_id = ANY(?)", contract_ids)
        tx.insert("matters", _COLUMNS, rows)


def in_list(tx: Tx, list_name: str) -> list[MatterRow]:
    return list(map(MatterRow._make, tx.rows(f"SELECT {_COLUMNS} FROM matters WHERE list_name = ?", list_name)))


def count_and_total(tx: Tx, list_name: str) -> tuple[int, int]:
    count, total = tx.rows("SELECT count(*), sum(hundredths) FROM matters WHERE list_name = ?", list_name)[0]
    return count, int(total or 0)


def page(tx: Tx, list_name: str, sort: str, offset: int, limit: int, *, descending: bool) -> list[MatterRow]:
    direction = "DESC" if descending else "ASC"
    order = f"{ORDERS[sort]} {direction} NULLS LAST, contract_id, about, source, code"
    sql = f"SELECT {_COLUMNS} FROM matters WHERE list_name = ? ORDER BY {order} LIMIT ? OFFSET ?"
    return list(map(MatterRow._make, tx.rows(sql, list_name, limit, offset)))


def of_contracts(tx: Tx, contract_ids: list[str]) -> dict[str, list[MatterRow]]:
    found: dict[str, list[MatterRow]] = {contract_id: [] for contract_id in contract_ids}
    rows = tx.rows(f"SELECT {_COLUMNS} FROM matters WHERE contract_id = ANY(?)", contract_ids)
    for row in map(MatterRow._make, rows):
        found[row.contract_id].append(row)
    return found


def stray(tx: Tx) -> str | None:
    """A contract that has a row, and that the log does not know."""
    found: str | None = tx.value(f"SELECT contract_id FROM matters WHERE {_IS_STRAY} LIMIT 1")
    return found


def remove_strays(tx: Tx) -> None:
    tx.run(f"DELETE FROM matters WHERE {_IS_STRAY}")
