"""Work on many contracts, a few at a time and in order, so that memory stays flat."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import TypeVar

from domain.events.facts import Fact
from infra.databases.base import Tx
from infra.errors import StoreError, StoreUnavailable
from infra.store import Store
from infra.tables import registry
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers

A = TypeVar("A")
R = TypeVar("R")
Work = Callable[[Tx, Dossiers, list[str], A], R]

CONTRACTS_AT_ONCE = 250
WORTH_WORKERS = 2_000


def all_contracts(store: Store, after: str = "") -> Iterator[str]:
    while True:
        with store.database.reading() as tx:
            contract_ids = registry.contract_ids(tx, after, 5_000)
        if not contract_ids:
            return
        yield from contract_ids
        after = contract_ids[-1]


def in_chunks(
    store: Store, contract_ids: Iterable[str], work: Work[A, R], argument: A, at_once: int = CONTRACTS_AT_ONCE
) -> Iterator[R]:
    """Each chunk is worked on in a snapshot of its own; in other processes, if there are enough to be worth it."""
    rest, enough = (
        iter(contract_ids),
        at_once if store.workers.started else WORTH_WORKERS * at_once // CONTRACTS_AT_ONCE,
    )
    first = list(islice(rest, enough))
    ids = chain(first, rest)
    chunks = iter(lambda: list(islice(ids, at_once)), [])
    calls = ((work, chunk, argument) for chunk in chunks)
    if len(first) == enough and store.workers.count:
        return store.workers.map(_work_on, calls)
    return (_work_on(store, *call) for call in calls)


def _work_on(store: Store, work: Work[A, R], contract_ids: list[str], argument: A) -> R:
    with store.database.reading() as tx:
        return work(tx, Dossiers.of(store), contract_ids, argument)


def each_dossier(
    tx: Tx,
    dossiers: Dossiers,
    contract_ids: list[str],
    work: Callable[[Dossier], R],
    failed: Callable[[str, Exception], R],
    without: Sequence[type[Fact]] = (),
) -> list[R]:
    """One damaged history does not stop the others."""
    try:
        return [work(dossier) for dossier in dossiers.load(tx, contract_ids, without)]
    except StoreUnavailable:
        raise
    except (StoreError, ArithmeticError, LookupError, ValueError) as error:
        if len(contract_ids) == 1:
            return [failed(contract_ids[0], error)]
        return [result for each in contract_ids for result in each_dossier(tx, dossiers, [each], work, failed, without)]
