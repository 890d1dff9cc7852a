"""What an erasure would do. It is the erasure itself, undone, so the two cannot disagree."""

from datetime import date

from consumers.jobs import erasure
from infra.errors import Refused
from infra.store import Store
from infra.words.english import said_by
from projections import results


def preview(store: Store, customer_id: str, today: date) -> results.ErasurePreview:
    try:
        erasure.erase(store, customer_id, today, dry_run=True)
    except Refused as refusal:
        return results.ErasurePreview(customer_id=customer_id, refusal=said_by(refusal))
    except erasure.NotErased as undone:
        return results.ErasurePreview(
            customer_id=customer_id, contracts=undone.contract_ids, inbox_entries=undone.inbox_entries
        )
    raise AssertionError("a dry run ends by undoing itself")
