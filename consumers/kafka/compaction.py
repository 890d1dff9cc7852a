"""An input topic that compacts keeps only each subject's last record, and leaves no trace of the others."""

import asyncio

from consumers.kafka import connection
from infra.runtime import clock
from infra.runtime.logging import describe, logger
from infra.runtime.settings import Settings
from infra.runtime.threads import in_thread
from infra.store import Store
from infra.tables import positions
from infra.tables.positions import Incident


class Compaction:
    def __init__(self, store: Store, settings: Settings) -> None:
        self._store = store
        self._settings = settings
        self.topics: set[str] = set()  # Those that were found to compact.
        self.was_checked = False

    async def run(self) -> None:
        """A policy can be changed at any time."""
        while True:
            try:
                await self._check()
            except Exception as error:
                logger.warning("cleanup.policy not checked", **describe(error))
            self.was_checked = True
            await asyncio.sleep(min(self._settings.stall_seconds / 2, 30))

    async def _check(self) -> None:
        policies = await connection.cleanup_policies(self._settings)
        for topic in self._settings.input_topics:
            if topic not in policies and not self.was_checked:
                logger.warning("the broker does not tell cleanup.policy; see that it is `delete`", topic=topic)
            if "compact" in policies.get(topic, ""):
                self.topics.add(topic)
                await in_thread(self._report, topic)

    def _report(self, topic: str) -> None:
        text = f"{topic} is compacted, which removes unread records: set its cleanup.policy to delete"
        with self._store.database.writing() as tx:
            if any(incident.text == text for incident in positions.incidents(tx)):
                return
            positions.report(tx, Incident("compaction", text, clock.now().isoformat()))
        logger.error("incident", kind="compaction", detail=text)
