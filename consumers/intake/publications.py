"""The follower that records each publication on the contracts that were signed before it."""

import time

from eventsourcing.persistence import StoredEvent

from domain.contract import Contract
from domain.events.streams import Recorded
from infra import event_log
from infra.store import Store
from infra.tables import registry

CONTRACTS_AT_ONCE = 2_000


def deliver_some(store: Store) -> bool:
    """One short transaction, which also stores how far it came. False when there was nothing to do."""
    with store.database.reading() as tx:
        if not registry.deliveries(tx):
            return False
    with store.appending() as appender:
        deliveries = registry.deliveries(appender.tx)
        if not deliveries:
            return False
        delivery = deliveries[0]
        _, *columns = event_log.row_at(appender.tx, delivery.position)
        event = store.mapper.to_domain_event(StoredEvent(*columns))
        assert isinstance(event, Recorded)
        contracts = registry.awaiting(appender.tx, delivery, CONTRACTS_AT_ONCE)
        streams = [Contract.id_for(contract_id) for contract_id, _ in contracts]
        appender.load(streams)
        for stream in streams:
            appender.record(stream, event.fact, event.provenance)
        has_more = len(contracts) == CONTRACTS_AT_ONCE
        if has_more:
            _, last_signing = contracts[-1]
            registry.advance_delivery(appender.tx, delivery, last_signing)
        else:
            registry.finish_delivery(appender.tx, delivery)
    if has_more:
        time.sleep(0.002)  # Long enough for a waiting writer to take its turn.
    return True


def deliver_all(store: Store) -> None:
    while deliver_some(store):
        pass
