"""Which end dates, price lists and balances would move if some events were added."""

from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime
from functools import partial
from itertools import count

from domain.billing.drafts import numbered
from domain.billing.run import Run
from domain.contract import Contract
from domain.events.contracts import ContractSigned
from domain.events.facts import Fact
from domain.events.streams import MeteringPoint, is_shared, kind_of, subject_of
from infra.codec import Record
from infra.databases.base import Tx
from infra.store import Store
from infra.tables import registry
from infra.words.english import say
from projections.contract.changes import Outline, case_or_none, changes, outline
from projections.dossiers.chunks import all_contracts, each_dossier, in_chunks
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.dossiers.shared import Records
from projections.results import Difference


def moved(store: Store, supposed: Records, on: date, progress: Callable[[int], None] | None) -> Iterable[Difference]:
    for chunk in in_chunks(store, _concerned(store, supposed), compare, (supposed, on)):
        for difference in chunk:
            if difference is not None:
                yield difference
        if progress:
            progress(len(chunk))


def _concerned(store: Store, supposed: Records) -> Iterable[str]:
    streams = {record.stream for record in supposed}
    if any(is_shared(stream) for stream in streams):
        return all_contracts(store)
    contract_ids = [subject_of(stream) for stream in streams if kind_of(stream) is Contract]
    points = [subject_of(stream) for stream in streams if kind_of(stream) is MeteringPoint]
    for record in supposed:
        if isinstance(record.fact, ContractSigned):
            points.append(record.fact.metering_point)
    with store.database.reading() as tx:
        placements = registry.with_neighbours(tx, contract_ids) + registry.placements(tx, "point", points)
    return sorted({contract_id for contract_id, _ in placements})


def compare(tx: Tx, dossiers: Dossiers, contract_ids: list[str], what: tuple[Records, date]) -> list[Difference | None]:
    """One item for each contract: None where nothing moves."""
    supposed, on = what
    billed = partial(after_billing, on=on)
    as_they_are = each_dossier(tx, dossiers, contract_ids, billed, _unreadable)
    as_supposed = each_dossier(tx, Dossiers(supposed), contract_ids, billed, _unreadable)
    differences: list[Difference | None] = []
    for contract_id, before, after in zip(contract_ids, as_they_are, as_supposed, strict=True):
        found = changes(before, after)
        if found:
            differences.append(Difference(contract_id=contract_id, invoice=None, changes=found))
        else:
            differences.append(None)
    return differences


def _unreadable(contract_id: str, error: Exception) -> Outline:
    return {say("outline_history"): say("outline_unreadable", error=str(error))}


def after_billing(dossier: Dossier, on: date) -> Outline:
    """A price or a late fact moves a balance only through an invoice, so both sides are billed on the day."""
    case = case_or_none(dossier, on)
    if case is not None:
        numbers = (f"supposed-{number:05}" for number in count())
        drafts = numbered(Run(case).invoices, numbers)
        after_everything = datetime.max.replace(tzinfo=UTC)
        dossier = dossier.with_own(Record[Fact](after_everything, draft) for draft in drafts)
    return outline(case_or_none(dossier, on))
