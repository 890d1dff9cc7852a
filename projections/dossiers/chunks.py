"""Work on many contracts, a few at a time and in order, so that memory stays flat."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

from infra.databases.base import Tx
from infra.errors import StoreError, StoreUnavailable
from infra.store import Store
from infra.tables import registry
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import AT_ONCE, Dossiers
from projections.dossiers.stored_takeover import NeedsWholeHistory

A = TypeVar("A")
R = TypeVar("R")
T = TypeVar("T")
Work = Callable[[Tx, Dossiers, list[T], A], R]

CONTRACTS_AT_ONCE = 250
ON_A_CLUSTER = 500  # There, handing a chunk out costs as much as some dozens of contracts.
WORTH_WORKERS = 2_000
_DAMAGE = (StoreError, ArithmeticError, LookupError, ValueError)


def pages(store: Store, after: str = "") -> Iterator[list[str]]:
    """The ids of all contracts, in order."""
    while True:
        with store.database.reading() as tx:
            contract_ids = registry.contract_ids(tx, after, 5_000)
        if not contract_ids:
            return
        yield contract_ids
        after = contract_ids[-1]


def all_contracts(store: Store, after: str = "") -> Iterator[str]:
    return chain.from_iterable(pages(store, after))


def in_chunks(store: Store, items: Iterable[T], work: Work[T, A, R], argument: A, smaller: int = 1) -> Iterator[R]:
    """Each chunk is worked on in a snapshot of its own; in other processes, if there are enough to be worth it.

    `smaller` is for items that take that many times longer than a contract usually does.
    """
    workers = store.workers
    at_once = max((ON_A_CLUSTER if workers.cluster else CONTRACTS_AT_ONCE) // smaller, 1)
    enough = at_once if workers.started else WORTH_WORKERS // smaller
    rest = iter(items)
    first = list(islice(rest, enough))
    calls = ((work, chunk, argument) for chunk in _chunks(chain(first, rest), at_once))
    if workers.cluster or (len(first) == enough and workers.count):
        return workers.map(_work_on, calls)
    return (_work_on(store, *call) for call in calls)


def _chunks(items: Iterator[T], size: int) -> Iterator[list[T]]:
    while chunk := list(islice(items, size)):
        yield chunk


def _work_on(store: Store, work: Work[T, A, R], items: list[T], argument: A) -> R:
    with store.database.reading() as tx:
        return work(tx, Dossiers.of(store), items, argument)


def each_dossier(
    tx: Tx,
    dossiers: Dossiers,
    contract_ids: list[str],
    work: Callable[[Dossier], R],
    failed: Callable[[str, Exception], R],
) -> list[R]:
    """One damaged history does not stop the others."""
    try:
        return [work(dossier) for dossier in dossiers.each(tx, contract_ids)]
    except StoreUnavailable:
        raise
    except _DAMAGE as error:
        if len(contract_ids) == 1:
            return [failed(contract_ids[0], error)]
        return [result for each in contract_ids for result in each_dossier(tx, dossiers, [each], work, failed)]


def those_taken_over(tx: Tx, dossiers: Dossiers, contract_ids: list[str]) -> Iterator[Dossier]:
    """Those whose takeover from their own past holds, and can be read."""
    for first in range(0, len(contract_ids), AT_ONCE):
        try:
            yield from dossiers.load_taken_over(tx, contract_ids[first : first + AT_ONCE])
        except StoreUnavailable:
            raise
        except _DAMAGE:  # The whole history tells whether the damage is in the log.
            continue


def each_taken_over(
    tx: Tx,
    dossiers: Dossiers,
    contract_ids: list[str],
    work: Callable[[Dossier], R],
    failed: Callable[[str, Exception], R],
) -> list[R]:
    """As `each_dossier`, but without a contract's past wherever its takeover will do. `work` may be called twice."""
    done: dict[str, R] = {}
    for dossier in those_taken_over(tx, dossiers, contract_ids):
        try:
            done[dossier.contract_id] = work(dossier)
        except StoreUnavailable:
            raise
        except (NeedsWholeHistory, *_DAMAGE):
            continue

    def on_the_whole(dossier: Dossier) -> tuple[str, R]:
        return dossier.contract_id, work(dossier)

    def unreadable(contract_id: str, error: Exception) -> tuple[str, R]:
        return contract_id, failed(contract_id, error)

    rest = [each for each in contract_ids if each not in done]
    done.update(each_dossier(tx, dossiers, rest, on_the_whole, unreadable))
    return [done[each] for each in contract_ids if each in done]
