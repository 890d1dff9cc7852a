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
        self._database, self._registry = database, CollectorRegistry()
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
                held, oldest = inbox.counts(tx), inbox.page(tx, ["parked"], 0, 1)
                behind = event_log.last_position(tx) - sleep.followed_to(tx, "portfolio")
                stale, unsent = sleep.count_awake(tx, "portfolio", clock.today()), outbox.count(tx)
                incidents = [each.kind for each in positions.incidents(tx)]
        except StoreError:
            return [GaugeMetricFamily("ugovor_store_up", "Whether the store answers", 0)]
        age = (clock.now() - datetime.fromisoformat(oldest[0].received_at)).total_seconds() if oldest else 0
        by_state = GaugeMetricFamily("ugovor_inbox_messages", "Messages in the inbox", labels=["state"])
        for state, count in held.items():
            by_state.add_metric([state], count)
        by_kind = GaugeMetricFamily("ugovor_kafka_incidents", "Not yet acknowledged", labels=["kind"])
        for kind in get_args(positions.Kind):
            by_kind.add_metric([kind], incidents.count(kind))
        return [
            GaugeMetricFamily("ugovor_store_up", "Whether the store answers", 1),
            GaugeMetricFamily(
                "ugovor_troubles", "What health now reports as failing", len(self.health()[1].get("troubles", ()))
            ),
            by_kind,
            by_state,
            GaugeMetricFamily("ugovor_oldest_parked_seconds", "Age of the oldest parked message", age),
            GaugeMetricFamily("ugovor_views_lag_events", "Events that the views have not seen", behind),
            GaugeMetricFamily("ugovor_views_stale_contracts", "Contracts waiting to be recomputed", stale),
            GaugeMetricFamily("ugovor_outbox_events", "Events waiting to be published", unsent),
        ]

    def exposition(self) -> bytes:
        return generate_latest(self._registry)

    def health(self) -> tuple[int, dict[str, Any]]:
        troubles, warnings = dict(self.troubles), dict[str, str]()
        try:
            with self._database.reading() as tx:
                incidents = positions.incidents(tx)
            if self._database.is_read_only():
                troubles["store"] = "the store is read-only"
            elif self._database.writers.are_held_up:
                troubles["store"] = "writers are waiting for a lock that another holds"
        except StoreError:
            troubles["store"], incidents = "the store does not answer", []
        for each in incidents:
            # A store that was behind catches up by itself. Records that are gone need a person.
            (warnings if each.kind == "store_behind" else troubles)[each.kind] = f"{each.text}; see `ugovor positions`"
        report: dict[str, Any] = {"status": "failing", "troubles": troubles} if troubles else {"status": "ok"}
        return 503 if troubles else 200, {**report, "warnings": warnings} if warnings else report


@contextmanager
def serving(metrics: Metrics, host: str, port: int) -> Iterator[None]:
    """`/healthz` and `/metrics` for a process that has no HTTP API."""

    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            if self.path.partition("?")[0] == "/metrics":
                status, kind, body = 200, metrics.CONTENT_TYPE, metrics.exposition()
            else:
                status, report = metrics.health() if self.path == "/healthz" else (404, {"status": "not found"})
                kind, body = "application/json", json.dumps(report).encode()
            self.send_response(status)
            self.send_header("Content-Type", kind)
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
