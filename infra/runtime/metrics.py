"""Health and Prometheus metrics."""

import json
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, get_args

from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Counter, Gauge, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from infra import event_log
from infra.databases.base import Database
from infra.errors import BadInput, StoreError
from infra.runtime import clock
from infra.tables import inbox, outbox, positions, sleep


class Metrics(Collector):
    CONTENT_TYPE = CONTENT_TYPE_LATEST

    def __init__(self, database: Database) -> None:
        self._database = database
        self._registry = CollectorRegistry()
        self.troubles: dict[str, str] = {}  # By job, for as long as it fails.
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
            with self._database.reading() as tx:
                in_inbox = inbox.counts(tx)
                oldest_parked = inbox.page(tx, ["parked"], 0, 1)
                views_lag = event_log.last_position(tx) - sleep.followed_to(tx, "portfolio")
                stale = sleep.count_awake(tx, "portfolio", clock.today())
                unpublished = outbox.count(tx)
                incidents = [each.kind for each in positions.incidents(tx)]
        except StoreError:
            return [GaugeMetricFamily("ugovor_store_up", "Whether the store answers", 0)]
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
        _, report = self.health()
        return [
            GaugeMetricFamily("ugovor_store_up", "Whether the store answers", 1),
            GaugeMetricFamily("ugovor_troubles", "What health now reports as failing", len(report.get("troubles", ()))),
            by_kind,
            by_state,
            GaugeMetricFamily("ugovor_oldest_parked_seconds", "Age of the oldest parked message", age),
            GaugeMetricFamily("ugovor_views_lag_events", "Events that the views have not seen", views_lag),
            GaugeMetricFamily("ugovor_views_stale_contracts", "Contracts waiting to be recomputed", stale),
            GaugeMetricFamily("ugovor_outbox_events", "Events waiting to be published", unpublished),
        ]

    def exposition(self) -> bytes:
        return generate_latest(self._registry)

    def health(self) -> tuple[int, dict[str, Any]]:
        """The HTTP status, and the report."""
        troubles = dict(self.troubles)
        try:
            with self._database.reading() as tx:
                incidents = positions.incidents(tx)
            if self._database.is_read_only():
                troubles["store"] = "the store is read-only"
            elif self._database.writers.are_held_up:
                troubles["store"] = "writers are waiting for a lock that another holds"
        except StoreError:
            troubles["store"] = "the store does not answer"
            incidents = []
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


@contextmanager
def serving(metrics: Metrics, host: str, port: int) -> Iterator[None]:
    """`/healthz` and `/metrics` for a process that has no HTTP API."""

    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            if self.path.partition("?")[0] == "/metrics":
                self._answer(200, metrics.CONTENT_TYPE, metrics.exposition())
            elif self.path == "/healthz":
                status, report = metrics.health()
                self._answer(status, "application/json", json.dumps(report).encode())
            else:
                self._answer(404, "application/json", b'{"status": "not found"}')

        def _answer(self, status: int, content_type: str, body: bytes) -> None:
            self.send_response(status)
            self.send_header("Content-Type", content_type)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_: Any) -> None:
            pass

    try:
        server = ThreadingHTTPServer((host, port), Handler)
    except OSError as error:
        raise BadInput(f"cannot listen on {host}:{port}: {error.strerror}") from None
    with server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield
        finally:
            server.shutdown()
