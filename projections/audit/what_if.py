"""Which end dates, price lists and balances would move if some events were added."""

from collections.abc import Callable, Iterable
from datetime import UTC, date, datetime
from itertools import count

from domain.billing.run import Run, numbered
from domain.contract import Contract
from domain.events.contracts import ContractSigned
from domain.events.facts import Fact
from domain.events.streams import PARAMETERS, RATES, MeteringPoint, Product, kind_of, subject_of
from infra.codec import Record
from infra.databases.base import Tx
from infra.store import Store
from infra.tables import registry
from projections.contract.changes import Outline, became_unreadable, case_or_none, changes, outline
from projections.dossiers.dossier import Dossier, Records, Shared
from projections.dossiers.loading import Dossiers
from projections.portfolio.chunks import all_contracts, each_dossier, in_chunks
from projections.results import Difference

Supposed = dict[str, Records]  # By stream.


def moved(store: Store, records: Records, on: date, progress: Callable[[int], None] | None) -> Iterable[Difference]:
    supposed: Supposed = {}
    for record in records:
        supposed.setdefault(record.stream, []).append(record)
    for chunk in in_chunks(store, _concerned(store, supposed), compare, (supposed, on)):
        yield from filter(None, chunk)
        if progress:
            progress(len(chunk))


def _signings(supposed: Supposed) -> dict[str, ContractSigned]:
    return {stream: x[0].fact for stream, x in supposed.items() if isinstance(x[0].fact, ContractSigned)}


def _concerned(store: Store, supposed: Supposed) -> Iterable[str]:
    if any(kind_of(stream) not in (Contract, MeteringPoint) for stream in supposed):
        return all_contracts(store)
    points = [signed.metering_point for signed in _signings(supposed).values()]
    with store.database.reading() as tx:
        rows = registry.with_neighbours(tx, [subject_of(each) for each in supposed if kind_of(each) is Contract])
        return sorted({row[0] for row in (*rows, *registry.contracts(tx, "point", points))})


def compare(
    tx: Tx, dossiers: Dossiers, contract_ids: list[str], what: tuple[Supposed, date]
) -> list[Difference | None]:
    supposed, on = what
    newcomers: dict[str, list[str]] = {}
    for stream, signed in _signings(supposed).items():
        newcomers.setdefault(signed.metering_point, []).append(stream)
    products: dict[str, Shared] = {}

    def shared(product: str) -> Shared:
        if product not in products:
            added = [x for stream in (PARAMETERS, RATES, Product.id_for(product)) for x in supposed.get(stream, ())]
            products[product] = Shared([*dossiers.shared(tx, product).records, *added])
        return products[product]

    def difference(dossier: Dossier) -> Difference | None:
        names = [*dossier.streams, *newcomers.get(dossier.signed.metering_point, ())]
        streams = {name: [*dossier.streams.get(name, ()), *supposed.get(name, ())] for name in names}
        signings = (x[0].fact for x in streams.values() if x and isinstance(x[0].fact, ContractSigned))
        copy = Dossier(dossier.contract_id, streams, {each.product: shared(each.product) for each in signings})
        made = changes(_after_billing(dossier, on), _after_billing(copy, on))
        return Difference(contract_id=dossier.contract_id, invoice=None, changes=made) if made else None

    return each_dossier(tx, dossiers, contract_ids, difference, became_unreadable)


def _after_billing(dossier: Dossier, on: date) -> Outline:
    """A price or a late fact moves a balance only through an invoice, so both sides are billed on the day."""
    if case := case_or_none(dossier, on):
        drafts = numbered(Run(case).invoices, (f"supposed-{number:05}" for number in count()))
        added = (Record[Fact](datetime.max.replace(tzinfo=UTC), "", draft) for draft in drafts)
        dossier = dossier.with_own(added)
    return outline(case_or_none(dossier, on))
