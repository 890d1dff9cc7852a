"""Batches as users see them."""

from datetime import date

from infra.databases.base import Tx
from infra.errors import NotFound
from infra.tables import batches
from infra.tables.batches import BatchRow
from projections import results


def described(row: BatchRow, today: date) -> results.Batch:
    fields = {name: value for name, value in row._asdict().items() if name in results.Batch.model_fields}
    return results.Batch.model_validate({**fields, "left_open": row.is_left_open(today)})


def batch_named(tx: Tx, name: str) -> BatchRow:
    row = batches.named(tx, name) if name.isprintable() else None
    if row is None or row.state == "writing":
        names = ", ".join(each.name for each in batches.unfinished(tx)[:20]) or "none"
        raise NotFound(f"no batch {name[:60]} is known; those that are open: {names}")
    return row
