"""Batches as users see them."""

from datetime import date

from infra.databases.base import Tx
from infra.errors import NotFound
from infra.tables import batches
from infra.tables.batches import BatchRow
from infra.words.english import say
from projections import results


def described(row: BatchRow, today: date) -> results.Batch:
    fields = {name: value for name, value in row._asdict().items() if name in results.Batch.model_fields}
    return results.Batch.model_validate({**fields, "left_open": row.is_left_open(today)})


def batch_named(tx: Tx, name: str) -> BatchRow:
    row = batches.named(tx, name) if name.isprintable() else None
    if row is None or row.state == "writing":
        names = [each.name for each in batches.unfinished(tx)[:20]]
        raise NotFound(say("batch_is_not_known", name=name[:60], open=names or say("outline_nothing")))
    return row
