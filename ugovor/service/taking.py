"""Adding to the log: messages, files, Kafka, the inbox and the billing run."""

from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from consumers.messages.incoming import Incoming, as_incoming
from infra.errors import BadInput
from infra.runtime import clock
from infra.tables.inbox import State
from projections import results
from ugovor.service.arguments import FileName, Progress, billing_day
from ugovor.service.core import Core

if TYPE_CHECKING:
    import asyncio

    from infra.runtime.settings import Settings


class Taking(Core):
    def ingest(
        self, messages: Iterable[Mapping[str, Any] | bytes | str | Incoming], *, origin: str = "python"
    ) -> results.Ingested:
        """Takes CloudEvents as dicts or JSON. A bad one is rejected into the inbox, and the rest go in."""
        if isinstance(messages, Mapping | bytes | str):
            raise BadInput("ingest takes several messages: put a single one in a list")
        return self._ingest(as_incoming(each, f"{origin}:{number}") for number, each in enumerate(messages, 1))

    def ingest_each(self, messages: Iterable[Incoming]) -> results.Receipts:
        """Like `ingest`, for one transaction's worth of messages, and with the state of each."""
        from consumers.intake import ingestion, publications

        receipts = ingestion.ingest_each(self._store, messages)
        publications.deliver_all(self._store)
        return receipts

    def ingest_files(
        self, *paths: FileName, dry_run: bool = False, progress: Progress | None = None, **options: Any
    ) -> results.Ingested:
        """Takes message files, meter tables, load curves and bank statements, each recognised by its content.

        `options` are `decimal`, `date_order`, `metering_point` and `keep_zeros`, as for `ugovor ingest`.
        """
        from consumers.files import read_file
        from consumers.files.context import Context
        from consumers.intake import dry_runs

        context = Context(**options)
        messages = (each for path in paths for each in read_file(Path(path), context, progress))
        result = dry_runs.dry_run(self._store, messages) if dry_run else self._ingest(messages)
        notes = [
            *context.notes,
            *context.dated_ahead,
            *(f"skipped {count} {what}" for what, count in context.skipped.items()),
        ]
        return result.model_copy(update={"skipped": context.skipped.total(), "notes": notes})

    async def consume(
        self, stop: "asyncio.Event | None" = None, *, until_idle: bool = False, settings: "Settings | None" = None
    ) -> results.Ingested:
        """Takes messages from Kafka and publishes what follows, until `stop` is set or, if asked, all is done."""
        import asyncio

        from consumers.kafka.consumer import Consumer
        from infra.runtime.settings import load_settings

        consumer = Consumer(self._store, settings or load_settings(), self.metrics, stop or asyncio.Event())
        await consumer.run(until_idle=until_idle)
        return results.Ingested.model_validate(consumer.states)

    def inbox(self, state: State | None = None, *, after: int = 0, limit: int = 100) -> results.Inbox:
        """Parked and rejected messages, oldest first."""
        from consumers.intake import inbox_actions

        return inbox_actions.page(self._store, state, after, limit)

    def inbox_entry(self, entry_id: int) -> results.InboxEntry:
        from consumers.intake import inbox_actions

        return results.InboxEntry.of(inbox_actions.entry(self._store, entry_id), content=True)

    def retry(self, *entry_ids: int, replacement: bytes | None = None) -> results.Ingested:
        """Offers these inbox entries again, or all of them. One entry's bytes can be replaced by a mended message."""
        from consumers.intake import inbox_actions

        return self._ingest(inbox_actions.retried(self._store, entry_ids, replacement))

    def assign(self, entry_id: int, contract_id: str) -> results.Ingested:
        """Books a parked payment, or its reversal, on the contract that a clerk has found for it."""
        from consumers.intake import inbox_actions

        self._dossier(contract_id)
        return self._ingest([inbox_actions.assigned(self._store, entry_id, contract_id)])

    def bill(
        self,
        on: date | None = None,
        *,
        dry_run: bool = False,
        allow_future: bool = False,
        progress: Progress | None = None,
    ) -> results.BillingRun:
        """Issues what is not yet issued. `allow_future` is for tests: a later invoice blocks all earlier runs."""
        from consumers.jobs import billing_run

        on = billing_day(on)
        if on > clock.today() and not (dry_run or allow_future):
            raise BadInput(f"{on} is in the future, so only a dry run (--dry-run) can be made for it")
        return billing_run.bill(self._store, on, dry_run=dry_run, progress=progress)

    def _ingest(self, messages: Iterable[Incoming]) -> results.Ingested:
        from consumers.intake import ingestion, publications

        result = ingestion.ingest(self._store, messages)
        publications.deliver_all(self._store)
        return result
