"""`/healthz` and `/metrics` for a process that has no HTTP API."""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from infra.errors import BadInput
from infra.runtime.metrics import Metrics


class Probes:
    """They also answer while the process still waits for its store."""

    def __init__(self) -> None:
        self.metrics: Metrics | None = None

    def health(self) -> tuple[int, dict[str, Any]]:
        if self.metrics is None:
            return 503, {"status": "failing", "troubles": {"store": "the store is not open yet"}}
        return self.metrics.health()

    def exposition(self) -> bytes:
        if self.metrics is None:
            return b"ugovor_store_up 0.0\nugovor_troubles 1.0\n"
        return self.metrics.exposition()


@contextmanager
def serving(probes: Probes, host: str, port: int) -> Iterator[None]:
    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            if self.path.partition("?")[0] == "/metrics":
                self._answer(200, Metrics.CONTENT_TYPE, probes.exposition())
            elif self.path == "/healthz":
                status, report = probes.health()
                self._answer(status, "application/json", json.dumps(report).encode())
            else:
                self._answer(404, "application/json", b'{"status": "not found"}')

        def _answer(self, status: int, content_type: str, body: bytes) -> None:
            self.send_response(status)
            self.send_header("Content-Type", content_type)
            with suppress(ConnectionError):  # The probe has given up waiting.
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
