"""Indexes of the log that intake needs at once: message ids, contracts, and publications on their way."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Literal, NamedTuple

from domain.contract import recording_contracts
from domain.events.contracts import ContractSigned
from domain.events.facts import message_key
from domain.events.streams import subject_of
from domain.values.references import digits_of, first_part, generated_reference
from domain.values.tariff_models import Register
from infra import event_log
from infra.databases.base import Row, Tx


class ContractRow(NamedTuple):
    contract_id: str
    point: str
    product: str
    starts_on: str
    position: int  # Of its signing.
    reference: str
    layouts: int  # A bit for each layout of registers that it has had.
    first_part: str  # Of its reference, where that can be an account; otherwise empty.


class Occupant(NamedTuple):
    """A contract as its metering point sees it."""

    contract_id: str
    starts_on: date
    layouts: int


_COLUMNS = ", ".join(ContractRow._fields)


def layout_bit(registers: Collection[Register]) -> int:
    return 1 if "jt" in registers else 2


def reference_of(contract_id: str, signed: ContractSigned) -> str:
    return digits_of(signed.payment_reference or generated_reference(contract_id))


def contract_row(stream: str, signed: ContractSigned, position: int) -> ContractRow:
    contract_id = subject_of(stream)
    return ContractRow(
        contract_id=contract_id,
        point=signed.metering_point,
        product=signed.product,
        starts_on=str(signed.starts_on),
        position=position,
        reference=reference_of(contract_id, signed),
        layouts=layout_bit(signed.monthly_estimate_kwh),
        first_part=first_part(signed.payment_reference or ""),
    )


def fill_first_parts(tx: Tx) -> None:
    """The table has each reference without its hyphens, so they are read from the signings."""
    for records in event_log.pages_of(tx, ContractSigned):
        rows = []
        for record in records:
            reference = getattr(record.fact, "payment_reference", None)
            if reference:
                rows.append((first_part(reference), subject_of(record.stream), digits_of(reference)))
        tx.run_many("UPDATE contracts SET first_part = ? WHERE contract_id = ? AND reference = ?", rows)


class MessageRow(NamedTuple):
    digest: str
    position: int  # Of its first event.
    is_taken_back: int = 0


def messages(tx: Tx, keys: list[str]) -> dict[str, MessageRow]:
    """Those of them that are in the log."""
    rows = tx.rows("SELECT message_key, digest, position, is_taken_back FROM messages WHERE message_key = ANY(?)", keys)
    return {key: MessageRow(digest, position, is_taken_back) for key, digest, position, is_taken_back in rows}


def keys_with_id(tx: Tx, id: str) -> list[str]:
    """The key that this id would have under each source. The index is asked once a source, and not read through."""
    keys = set()
    for table in ("messages", "inbox"):
        after = ""
        while first := tx.value(f"SELECT min(message_key) FROM {table} WHERE message_key > ?", after):
            source = first.partition("\n")[0]
            keys.add(message_key(source, id))
            after = source + "\v"  # The character after the line feed.
    return sorted(keys)


def add_messages(tx: Tx, keys_digests_and_positions: Sequence[Row]) -> None:
    tx.insert("messages", "message_key, digest, position", keys_digests_and_positions)


def mark_taken_back(tx: Tx, keys: list[str]) -> None:
    if keys:
        tx.run("UPDATE messages SET is_taken_back = 1 WHERE message_key = ANY(?)", keys)


def amend_contract(tx: Tx, row: ContractRow, former_points: Collection[str]) -> None:
    tx.run("DELETE FROM contracts WHERE contract_id = ?", row.contract_id)
    add_contracts(tx, [row])
    tx.run("DELETE FROM former_points WHERE contract_id = ?", row.contract_id)
    tx.insert("former_points", "point, contract_id", [(point, row.contract_id) for point in former_points])


def add_contracts(tx: Tx, rows: Sequence[ContractRow]) -> None:
    tx.insert("contracts", _COLUMNS, rows)


def add_layout(tx: Tx, by: Literal["contract_id", "point"], value: str, bit: int) -> None:
    tx.run(f"UPDATE contracts SET layouts = layouts | ? WHERE {by} = ?", bit, value)


def contracts(
    tx: Tx, by: Literal["contract_id", "point", "reference", "first_part"], values: list[str]
) -> list[ContractRow]:
    if not values:
        return []
    rows = tx.rows(f"SELECT {_COLUMNS} FROM contracts WHERE {by} = ANY(?)", values)
    return list(map(ContractRow._make, rows))


def occupants(tx: Tx, points: list[str]) -> dict[str, list[Occupant]]:
    if not points:
        return {}
    found: dict[str, list[Occupant]] = {point: [] for point in points}
    sql = "SELECT point, contract_id, starts_on, layouts FROM contracts WHERE point = ANY(?)"
    for point, contract_id, starts_on, layouts in tx.rows(sql, points):
        found[point].append(Occupant(contract_id, date.fromisoformat(starts_on), layouts))
    return found


def recipients(occupants: Sequence[Occupant], day: date) -> list[str]:
    return recording_contracts({each.contract_id: each.starts_on for each in occupants}, day)


def placements(tx: Tx, by: Literal["contract_id", "point"], values: list[str]) -> list[tuple[str, str]]:
    """Each contract with its metering point, and with any other that a signing of it has named."""
    if not values:
        return []
    sql = (
        f"SELECT contract_id, point FROM contracts WHERE {by} = ANY(?) "
        f"UNION ALL SELECT contract_id, point FROM former_points WHERE {by} = ANY(?)"
    )
    return tx.rows(sql, values, values)


def with_neighbours(tx: Tx, contract_ids: list[str]) -> list[tuple[str, str]]:
    """The placements of these contracts, and of all others at the same points."""
    points = {point for _, point in placements(tx, "contract_id", contract_ids)}
    return placements(tx, "point", sorted(points))


def contract_ids(tx: Tx, after: str, limit: int) -> list[str]:
    rows = tx.rows("SELECT contract_id FROM contracts WHERE contract_id > ? ORDER BY 1 LIMIT ?", after, limit)
    return [contract_id for (contract_id,) in rows]


def contract_ids_of(tx: Tx, product: str | None) -> list[str]:
    """Of one product, or of all, in the order of their signings."""
    if product is None:
        rows = tx.rows("SELECT contract_id FROM contracts ORDER BY position")
    else:
        rows = tx.rows("SELECT contract_id FROM contracts WHERE product = ? ORDER BY position", product)
    return [contract_id for (contract_id,) in rows]


def count_contracts(tx: Tx) -> int:
    return int(tx.value("SELECT count(*) FROM contracts"))


class Delivery(NamedTuple):
    """A publication, and the position of the last signing whose contract has it."""

    position: int
    product: str
    delivered_to: int


def add_deliveries(tx: Tx, deliveries: Sequence[Delivery]) -> None:
    tx.insert("deliveries", ", ".join(Delivery._fields), deliveries)


def deliveries(tx: Tx) -> list[Delivery]:
    rows = tx.rows("SELECT position, product, delivered_to FROM deliveries ORDER BY position")
    return [Delivery(*row) for row in rows]


def awaiting(tx: Tx, delivery: Delivery, limit: int) -> list[Row]:
    """Id and position of contracts that were signed before the publication and do not have it yet."""
    sql = (
        "SELECT contract_id, position FROM contracts WHERE product = ? AND position > ? AND position < ? "
        "ORDER BY position LIMIT ?"
    )
    return tx.rows(sql, delivery.product, delivery.delivered_to, delivery.position, limit)


def advance_delivery(tx: Tx, delivery: Delivery, delivered_to: int) -> None:
    tx.run("UPDATE deliveries SET delivered_to = ? WHERE position = ?", delivered_to, delivery.position)


def finish_delivery(tx: Tx, delivery: Delivery) -> None:
    tx.run("DELETE FROM deliveries WHERE position = ?", delivery.position)
