"""Taking messages in, and taking them back."""

import asyncio
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from consumers import files
from consumers.intake import ingestion, previews, publications
from consumers.jobs import file_intake, retraction
from consumers.jobs.taken_files import mark_taken_back
from consumers.messages.incoming import Incoming, as_incoming
from infra.errors import BadInput
from infra.runtime import clock
from infra.runtime.settings import Settings, load_settings
from infra.tables import positions
from infra.words.english import say
from projections import results
from ugovor import price_book
from ugovor.arguments import FileName, Progress
from ugovor.contracts import Contracts


class Intake(Contracts):
    def ingest(
        self, messages: Iterable[Mapping[str, Any] | bytes | str | Incoming], *, origin: str = "python"
    ) -> results.Ingested:
        """Takes CloudEvents as dicts or JSON. A bad one is rejected into the inbox, and the rest go in."""
        if isinstance(messages, Mapping | bytes | str):
            raise BadInput(say("ingest_needs_a_list"))
        incoming = (as_incoming(each, f"{origin}:{number}") for number, each in enumerate(messages, 1))
        result = ingestion.ingest(self._store, incoming)
        publications.deliver_all(self._store)
        return result

    def ingest_each(self, messages: Iterable[Incoming], *, token: results.Token | None = None) -> results.Receipts:
        """Like `ingest`, in one transaction and with the state of each. All must be within the token's scope."""
        receipts = ingestion.ingest_each(self._store, messages, token)
        publications.deliver_all(self._store)
        return receipts

    def preview(self, message: Mapping[str, Any] | bytes | str, *contract_ids: str) -> results.Preview:
        """What one message would change, on the contracts that it names and on these. It stores and locks nothing."""
        return previews.preview(self._store, as_incoming(message, "preview"), list(contract_ids), clock.today())

    def ingest_files(
        self,
        *paths: FileName,
        dry_run: bool = False,
        again: bool = False,
        progress: Progress | None = None,
        **options: Any,
    ) -> results.Ingested:
        """Takes message files, tables, load curves, bank statements and zips, each recognised by its content.

        `again` takes rows that had been retracted once more.
        `options` are `decimal`, `date_order`, `metering_point`, `keep_zeros` and `table`, as for `ugovor ingest`.
        `table` says what the tables hold, such as "payments", "reminders" or a message type.
        `name` stands for the path in origins and notes, as for an uploaded file.
        """
        context = files.Context(**options)
        result = file_intake.ingest_files(
            self._store, [Path(each) for each in paths], context, progress, dry_run=dry_run, again=again
        )
        publications.deliver_all(self._store)
        return result

    def load_price_book(self, product: str = "hepi") -> results.Ingested:
        """Takes the published prices and rates that ship with ugovor. The notes say what is missing or unconfirmed."""
        result = self.ingest(price_book.messages(product), origin="price book")
        return result.model_copy(update={"notes": price_book.gaps()})

    async def consume(
        self,
        stop: asyncio.Event | None = None,
        *,
        until_idle: bool = False,
        settings: Settings | None = None,
    ) -> results.Ingested:
        """Takes messages from Kafka and publishes what follows, until `stop` is set or, if asked, nothing waits.

        With `until_idle` it raises `Stalled` rather than wait for ever.
        """
        from consumers.kafka.running import Running  # noqa: PLC0415 (Kafka's libraries are slow to load)

        running = Running(self._store, settings or load_settings(), self.metrics, stop or asyncio.Event())
        return await running.run(until_idle=until_idle)

    def positions(self, *, acknowledge: bool = False) -> results.Positions:
        """Where each Kafka partition is read on from, and the incidents. Acknowledging them clears health."""
        database = self._store.database
        transaction = database.writing() if acknowledge else database.reading()
        with transaction as tx:
            found = {"positions": positions.every(tx), "incidents": positions.incidents(tx)}
            if acknowledge:
                positions.acknowledge(tx)
        return results.Positions.model_validate(found)

    def start_at_committed(self, settings: Settings | None = None) -> None:
        """Where the store has no position, it takes the group's committed offset. Earlier records are never read."""
        from consumers.kafka import late_start  # noqa: PLC0415 (Kafka's libraries are slow to load)

        late_start.start_at_committed(self._store, settings or load_settings())

    def retract(
        self,
        message_id: str | None = None,
        *,
        reason: str,
        source: str | None = None,
        file: FileName | None = None,
        batch: str | None = None,
        dry_run: bool = False,
    ) -> results.Retracted:
        """Takes back one message, or all that came from one file or batch. The next billing run corrects invoices."""
        by_id = message_id is not None
        by_origin = file is not None or batch is not None
        names_both_or_neither = by_id == by_origin
        if names_both_or_neither or (source and not message_id):
            raise BadInput(say("retraction_names_nothing"))
        if message_id is None:
            file_name = files.name_of(Path(file)) if file else None
            targets = retraction.by_origin(self._store, file_name, batch)
        else:
            targets = retraction.by_id(self._store, message_id, source)
        result = retraction.retract(self._store, targets, reason, clock.today(), dry_run=dry_run)
        if batch and file is None and not dry_run:
            mark_taken_back(self._store, batch)
        return result
