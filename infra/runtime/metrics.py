"""Health and Prometheus metrics."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, get_args

from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Counter, Gauge, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from infra import event_log
from infra.databases.base import Database
from infra.errors import StoreError
from infra.runtime import clock
from infra.runtime.progress import Progress
from infra.runtime.threads import TimedCalls
from infra.tables import batches, inbox, outbox, positions, sleep

ANSWER_SECONDS = 3  # For the store to answer a question of health or of the metrics.


class Metrics(Collector):
    CONTENT_TYPE = CONTENT_TYPE_LATEST

    def __init__(self, database: Database) -> None:
        self._database = database
        self._registry = CollectorRegistry()
        self.troubles: dict[str, str] = {}  # By job, for as long as it fails.
        self.progress: Mapping[str, Progress] = {}  # By the kind of work, for as long as a consumer runs.
        self._store_calls = TimedCalls(at_once=4, seconds=ANSWER_SECONDS)
        self._messages = Counter("ugovor_messages", "Messages taken, by state", ["state"], registry=self._registry)
        self._lag = Gauge(
            "ugovor_consumer_lag", "Records not yet read", ["topic", "partition"], registry=self._registry
        )
        self.batch_seconds = Histogram("ugovor_batch_seconds", "Time to store a batch", registry=self._registry)
        self.count_messages(dict.fromkeys(("applied", "duplicate", "parked", "rejected"), 0))
        self._registry.register(self)

    def count_messages(self, states: Mapping[Any, int]) -> None:
        for state, count in states.items():
            self._messages.labels(state).inc(count)

    def set_lag(self, lag: Mapping[tuple[str, int], int]) -> None:
        self._lag.clear()
        for labels, behind in lag.items():
            self._lag.labels(*labels).set(behind)

    def collect(self) -> Iterable[GaugeMetricFamily]:
        try:
            from_store = self._store_calls.result_of(self._store_gauges)
        except (StoreError, TimeoutError):
            from_store = []
        waiting = GaugeMetricFamily("ugovor_waiting", "What waits, whoever's turn it is", labels=["work"])
        stalled = GaugeMetricFamily("ugovor_stalled", "Whether it has waited too long with none done", labels=["work"])
        for work, progress in self.progress.items():
            waiting.add_metric([work], progress.waiting)
            stalled.add_metric([work], 1 if progress.stall() else 0)
        _, report = self.health()
        return [
            GaugeMetricFamily("ugovor_store_up", "Whether the store answers", 1 if from_store else 0),
            GaugeMetricFamily("ugovor_troubles", "What health now reports as failing", len(report.get("troubles", ()))),
            waiting,
            stalled,
            *from_store,
        ]

    def _store_gauges(self) -> list[GaugeMetricFamily]:
        with self._database.reading() as tx:
            in_inbox = inbox.counts(tx)
            oldest_parked = inbox.page(tx, ["parked"], 0, 1)
            views_lag = event_log.last_position(tx) - sleep.followed_to(tx, "portfolio")
            stale = sleep.count_awake(tx, "portfolio", clock.today())
            unpublished = outbox.count(tx)
            incidents = [each.kind for each in positions.incidents(tx)]
            open_batches = batches.unfinished(tx)
        age = 0.0
        if oldest_parked:
            received_at = datetime.fromisoformat(oldest_parked[0].received_at)
            age = (clock.now() - received_at).total_seconds()
        by_state = GaugeMetricFamily("ugovor_inbox_messages", "Messages in the inbox", labels=["state"])
        for state, count in in_inbox.items():
            by_state.add_metric([state], count)
        by_kind = GaugeMetricFamily("ugovor_kafka_incidents", "Not yet acknowledged", labels=["kind"])
        for kind in get_args(positions.Kind):
            by_kind.add_metric([kind], incidents.count(kind))
        left_open = [each for each in open_batches if each.is_left_open(clock.today())]
        return [
            by_kind,
            GaugeMetricFamily("ugovor_batches_open", "Batches neither confirmed nor cancelled", len(open_batches)),
            GaugeMetricFamily("ugovor_batches_left_open", "Those open for three days or more", len(left_open)),
            by_state,
            GaugeMetricFamily("ugovor_oldest_parked_seconds", "Age of the oldest parked message", age),
            GaugeMetricFamily("ugovor_views_lag_events", "Events that the views have not seen", views_lag),
            GaugeMetricFamily("ugovor_views_stale_contracts", "Contracts waiting to be recomputed", stale),
            GaugeMetricFamily("ugovor_outbox_events", "Events waiting to be published", unpublished),
        ]

    def exposition(self) -> bytes:
        return generate_latest(self._registry)

    def own_troubles(self) -> dict[str, str]:
        """Those that are known without asking the store."""
        troubles = dict(self.troubles)
        for work, progress in self.progress.items():
            if stall := progress.stall():
                troubles[f"stalled {work}"] = stall
        if self._database.writers.are_held_up:
            troubles["store"] = "a writer is waiting for a lock that another holds, or for its commit"
        return troubles

    def _incidents_and_read_only(self) -> tuple[list[positions.Incident], bool]:
        with self._database.reading() as tx:
            incidents = positions.incidents(tx)
        return incidents, self._database.is_read_only()

    def health(self) -> tuple[int, dict[str, Any]]:
        """The HTTP status, and the report. It never asks the broker, and waits only so long for the store."""
        of_the_store = {}
        try:
            incidents, is_read_only = self._store_calls.result_of(self._incidents_and_read_only)
            if is_read_only:
                of_the_store["store"] = "the store is read-only"
        except (StoreError, TimeoutError):
            of_the_store["store"] = "the store does not answer"
            incidents = []
        troubles = self.own_troubles() | of_the_store
        warnings: dict[str, str] = {}
        for incident in incidents:
            text = f"{incident.text}; see `ugovor positions`"
            if incident.kind == "store_behind":  # It catches up by itself. Records that are gone need a person.
                warnings[incident.kind] = text
            else:
                troubles[incident.kind] = text
        status = 200
        report: dict[str, Any] = {"status": "ok"}
        if troubles:
            status = 503
            report = {"status": "failing", "troubles": troubles}
        if warnings:
            report["warnings"] = warnings
        return status, report
