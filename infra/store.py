"""The eventsourcing application, and appending to it in batches."""

import getpass
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from copy import copy
from datetime import datetime, timedelta
from typing import Any, NoReturn, cast

from eventsourcing.application import Application
from eventsourcing.persistence import ApplicationRecorder, InfrastructureFactory, Mapper, StoredEvent
from eventsourcing.popo import POPOFactory
from eventsourcing.utils import Environment

from domain.events.facts import Fact
from domain.events.metering import MeterCurve
from domain.events.streams import Provenance, Stream, kind_of
from infra import event_log
from infra.codec import ChainMapper, Record
from infra.databases.base import Database, Tx
from infra.databases.urls import open_database
from infra.errors import Refused
from infra.runtime import clock
from infra.runtime.workers import Workers
from infra.tables import curves, takeovers
from infra.tables.migrations import migrate


class _Undo(Exception):
    pass


class _OneTransaction:
    def __init__(self, tx: Tx) -> None:
        self._tx = tx

    def reading(self) -> AbstractContextManager[Tx]:
        return nullcontext(self._tx)

    def writing(self, *_: object, **__: object) -> AbstractContextManager[Tx]:
        return nullcontext(self._tx)


class _ForReading:
    """The recorder as the library's application gets it. Its own append knows nothing of the chain or the indexes."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def __getattr__(self, name: str) -> Any:
        self._database.require_open()
        return getattr(self._database.recorder, name)

    def insert_events(self, *_: object, **__: object) -> NoReturn:
        raise Refused(
            "the application is for reading: an event saved through it would miss the hash chain, the checks and the "
            "indexes. Nothing was stored. Send the fact as a message, with `Service.ingest`"
        )


def _system_user() -> str:
    try:
        return f"user:{getpass.getuser()}"
    except (KeyError, OSError):  # A container's user may have no name.
        return f"user:{os.getuid()}"


class Store(Application[str]):
    """`repository.get("contract/C-1")` replays an aggregate; writers use `appending`, which does not."""

    def __init__(self, url: str, now: Callable[[], datetime] | None = None) -> None:
        self.database = open_database(url)
        self.workers = Workers(self.database, Store)
        self.actor = _system_user()
        self.now = now or (lambda: clock.now())
        try:
            migrate(self.database)
        except BaseException:
            self.database.close()
            raise
        super().__init__()

    def construct_env(self, name: str, env: Any = None) -> Environment:
        # The URL says it all: the library's own variables, set for some other program, must not redirect the store.
        return Environment(name, {})

    def construct_factory(self, env: Environment) -> InfrastructureFactory[Any]:
        return POPOFactory(env)

    def construct_mapper(self) -> Mapper[str]:
        return ChainMapper()

    def construct_recorder(self) -> ApplicationRecorder:
        return cast(ApplicationRecorder, _ForReading(self.database))

    def close(self) -> None:
        self.workers.close()
        self.database.close()

    def __del__(self) -> None:
        """The library would close the store here, also when a copy of it goes."""

    def acting_as(self, actor: str) -> "Store":
        """The same store, recording this name with all that is done through it."""
        same = copy(self)
        same.actor = actor
        return same

    @contextmanager
    def dry_run(self) -> Iterator["Store"]:
        """A store on which all work is one transaction, undone at the end. Other writers wait meanwhile."""
        with suppress(_Undo), self.database.writing(is_long=True) as tx:
            stage = copy(self)
            stage.database = cast(Database, _OneTransaction(tx))
            yield stage
            raise _Undo

    @contextmanager
    def appending(self) -> Iterator["Appender"]:
        """One transaction under the log's lock: what it reads is current, and positions follow commits."""
        with self.database.writing() as tx:
            appender = Appender(tx, self.mapper, self.now(), self.actor)
            yield appender
            appender.flush()


class Appender:
    def __init__(self, tx: Tx, mapper: Mapper[str], now: datetime, actor: str) -> None:
        self.tx = tx
        self.mapper = mapper
        self.actor = actor
        self.events: list[StoredEvent] = []
        self.streams: dict[str, Stream] = {}
        self._curves: list[Record[Fact]] = []
        position, recorded_at = event_log.last_event(tx)
        self.first_position = position + 1
        # Recorded time never goes backwards, even when a clock does.
        self.now = max(now, recorded_at + timedelta(microseconds=1)) if recorded_at else now

    def load(self, stream_ids: Iterable[str]) -> None:
        """Brings these aggregates to their latest version in one query."""
        wanted = sorted({each for each in stream_ids if each not in self.streams})
        if not wanted:
            return
        heads = {stream: (version, head) for stream, version, head in self.tx.heads(wanted)}
        for stream in wanted:
            version, head = heads.get(stream, (0, ""))
            self.streams[stream] = kind_of(stream).resume(stream, version, head, self.now)

    def record(self, stream_id: str, fact: Fact, provenance: Provenance) -> int:
        """Returns the event's position in the log."""
        if stream_id not in self.streams:
            self.load([stream_id])
        stream = self.streams[stream_id]
        stream.record(fact, provenance, self.now)
        event: Any = stream.pending_events.pop()
        event.previous = stream.head
        self.events.append(self.mapper.to_stored_event(event))
        stream.head = event.hash
        if type(fact) is MeterCurve:
            self._curves.append(
                Record(self.now, fact, position=self.next_position - 1, stream=stream_id, point=provenance.point)
            )
        return self.next_position - 1

    @property
    def next_position(self) -> int:
        return self.first_position + len(self.events)

    def own(self, origin: str) -> Provenance:
        """For an event that the service makes itself."""
        return Provenance(origin, by=self.actor)

    def flush(self) -> None:
        """Writes the events so far, so that queries in this transaction find them."""
        if self.events:
            self.tx.append(self.events, self.first_position)
            curves.add(self.tx, self._curves)
            takeovers.remove_those_reached(self.tx, self._curves)
            self.first_position += len(self.events)
            self.events = []
            self._curves = []
