"""Starting later than the earliest record, on an operator's word."""

import asyncio

from consumers.kafka import connection
from consumers.kafka.positions import CALL_SECONDS
from infra.errors import Refused
from infra.runtime.settings import Settings
from infra.store import Store
from infra.tables import positions
from infra.tables.positions import Position


def start_at_committed(store: Store, settings: Settings) -> None:
    """Gives the group's committed offset to each partition in which the store has no position."""
    committed = asyncio.run(_committed(settings))
    if not committed:
        raise Refused(f"the group {settings.kafka_group} has committed no offset in {settings.kafka_topics}")
    with store.database.writing() as tx:
        with_a_position = {(each.consumer_group, each.topic, each.part) for each in positions.every(tx)}
        missing = [each for each in committed if (each.consumer_group, each.topic, each.part) not in with_a_position]
        if not missing:
            raise Refused("the store already has a position wherever the group has committed one; none was changed")
        positions.put(tx, missing)


async def _committed(settings: Settings) -> list[Position]:
    found = []
    async with connection.offsets_client(settings, settings.kafka_group) as client:
        for partition in await connection.input_partitions(client, settings):
            offset = await asyncio.wait_for(client.committed(partition), CALL_SECONDS)
            if offset is not None:
                found.append(Position(settings.kafka_group, partition.topic, partition.partition, offset))
    return found
