"""Which end dates, price lists and balances would move if some events were added."""

from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime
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
from projections.contract.changes import Outline, case_or_none, changes, outline
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.dossiers.shared import Records
from projections.portfolio.chunks import all_contracts, each_dossier, in_chunks
from projections.results import Difference


def moved(store: Store, supposed: Records, on: date, progress: Callable[[int], None] | None) -> Iterable[Difference]:
    for chunk in in_chunks(store, _concerned(store, supposed), compare, (supposed, on)):
        yield from filter(None, chunk)
        if progress:
            progress(len(chunk))


def _concerned(store: Store, supposed: Records) -> Iterable[str]:
    streams = {each.stream for each in supposed}
    if any(map(is_shared, streams)):
        return all_contracts(store)
    points = [each.fact.metering_point for each in supposed if isinstance(each.fact, ContractSigned)]
    points += (subject_of(each) for each in streams if kind_of(each) is MeteringPoint)
    with store.database.reading() as tx:
        rows = registry.with_neighbours(tx, [subject_of(each) for each in streams if kind_of(each) is Contract])
        return sorted({row[0] for row in (*rows, *registry.placements(tx, "point", points))})


def compare(tx: Tx, dossiers: Dossiers, contract_ids: list[str], what: tuple[Records, date]) -> list[Difference | None]:
    supposed, on = what

    def outlines(source: Dossiers) -> list[Outline]:
        return each_dossier(
            tx, source, contract_ids, lambda each: after_billing(each, on), lambda _, error: {"history": str(error)}
        )

    made = map(changes, outlines(dossiers), outlines(Dossiers(supposed)))
    return [
        Difference(contract_id=each, invoice=None, changes=found) if found else None
        for each, found in zip(contract_ids, made, strict=True)
    ]


def after_billing(dossier: Dossier, on: date) -> Outline:
    """A price or a late fact moves a balance only through an invoice, so both sides are billed on the day."""
    if case := case_or_none(dossier, on):
        drafts = numbered(Run(case).invoices, (f"supposed-{number:05}" for number in count()))
        added = (Record[Fact](datetime.max.replace(tzinfo=UTC), draft) for draft in drafts)
        dossier = dossier.with_own(added)
    return outline(case_or_none(dossier, on))
