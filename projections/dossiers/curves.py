"""A dossier's curves, which are read from the store only when something asks for them."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from msgspec import Struct

from domain.events.metering import MeterCurve
from domain.values.calendar import Period
from domain.values.once import once
from infra import event_log
from infra.databases.base import Tx
from infra.tables import curves
from projections.dossiers.shared import Keep, Records

OpenTx = Callable[[], AbstractContextManager[Tx]]


class Snapshot:
    """Of some streams, up to a position. The log only grows, so a later transaction can still give it."""

    def __init__(self, reading: OpenTx, through: int, streams: list[str]) -> None:
        self.reading = reading
        self.through = through
        self._streams = streams

    @once
    def with_curves(self) -> set[str]:
        with self.reading() as tx:
            return curves.streams_with_any(tx, self._streams)


class StoredCurves(Struct, frozen=True):
    snapshot: Snapshot
    streams: dict[str, Records]
    filters: tuple[Keep, ...] = ()

    def only(self, keep: Keep) -> "StoredCurves":
        return StoredCurves(self.snapshot, self.streams, (*self.filters, keep))

    def totals(self, days: Period) -> Records:
        return self._read(lambda tx, stream: curves.totals(tx, stream, days, self.snapshot.through))

    def events(self) -> Records:
        every = self._read(lambda tx, stream: event_log.records_of(tx, stream, [MeterCurve]))
        return [each for each in every if each.position <= self.snapshot.through]

    def _read(self, read: Callable[[Tx, str], Records]) -> Records:
        found: Records = []
        for stream in self.streams:
            if stream not in self.snapshot.with_curves:
                continue
            with self.snapshot.reading() as tx:
                found += event_log.with_points(read(tx, stream), event_log.point_of(stream, self.streams[stream]))
        for keep in self.filters:
            found = list(filter(keep, found))
        return found
