"""One process: HTTP and, if asked, the Kafka consumer and the daily billing run."""

import asyncio
import signal
import socket
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import asynccontextmanager
from datetime import time
from functools import partial
from typing import Any

import uvicorn

from domain.values.calendar import ZAGREB
from infra.errors import BadInput
from infra.runtime import clock
from infra.runtime.logging import configure_logs, logger
from infra.runtime.retry import Retry, stopped_within
from infra.runtime.settings import load_settings
from ugovor.processes.starting import wait_for_the_store
from ugovor.service import Service, connect
from ugovor.web import create_app

_SECONDS_BETWEEN_CHECKS = 20
Job = Callable[[asyncio.Event], Coroutine[Any, Any, object]]


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise BadInput(f"cannot listen on {host}:{port}: {error.strerror}") from None


async def bill_daily(service: Service, at: time, stop: asyncio.Event) -> None:
    """Also on a start later in the day, so that a restart misses no run; a second run issues nothing."""
    retry = Retry("billing", stop, service.metrics.troubles)
    done_on = None

    async def run() -> None:
        result = await asyncio.to_thread(service.bill)
        logger.info("billed", on=str(result.on), issued=result.issued, unbilled=result.unbilled)
        for warning in result.warnings:
            logger.warning(warning)

    while not stop.is_set():
        now = clock.now().astimezone(ZAGREB)
        is_due = now.time() >= at and now.date() != done_on
        if is_due and await retry.until_done(run):
            done_on = now.date()
        await stopped_within(stop, _SECONDS_BETWEEN_CHECKS)


def run(host: str, port: int, *, consume: bool, bill_at: time | None) -> None:
    configure_logs(load_settings().log_level)
    if consume:
        never_set = asyncio.Event()
        service = asyncio.run(wait_for_the_store(stop=never_set))
        assert service
    else:
        service = connect()
    with service, listen(host, port) as listener:
        logger.info("serving", url=f"http://{host}:{listener.getsockname()[1]}/")
        serve(service, listener, consume=consume, bill_at=bill_at)


def serve(
    service: Service,
    listener: socket.socket,
    *,
    consume: bool = False,
    bill_at: time | None = None,
    invitations: dict[str, str] | None = None,
) -> None:
    jobs: list[Job] = []
    if consume:
        jobs.append(service.consume)
    if bill_at is not None:
        jobs.append(partial(bill_daily, service, bill_at))
    tasks: list[asyncio.Task[object]] = []

    def shut_down(*_: object) -> None:
        server.should_exit = True

    @asynccontextmanager
    async def lifespan(_: object) -> AsyncIterator[None]:
        stop = asyncio.Event()
        for job in jobs:
            task = asyncio.create_task(job(stop))
            # A process that has lost one of its jobs must not go on looking healthy.
            task.add_done_callback(shut_down)
            tasks.append(task)
        yield
        stop.set()
        await asyncio.gather(*tasks, return_exceptions=True)

    app = create_app(service, invitations=invitations, lifespan=lifespan)
    # No access log: a URL may hold an OIB.
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, access_log=False, server_header=False))
    for number in (signal.SIGINT, signal.SIGTERM):
        # Uvicorn raises the signal again after its shutdown, which would end the process with the store still open.
        signal.signal(number, shut_down)
    server.run([listener])
    for task in tasks:
        task.result()
