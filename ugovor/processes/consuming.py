"""The consumer as a process: its logs, signals and health port."""

import asyncio
import signal
from contextlib import ExitStack

from consumers.kafka import connection
from infra.databases.urls import configured_url
from infra.errors import StoreUnavailable
from infra.runtime.logging import configure_logs
from infra.runtime.metrics import serving
from infra.runtime.retry import Retry
from infra.runtime.settings import load_settings
from ugovor.service import Service, connect


def create_missing_topics(partitions: int, replicas: int, retention_days: int) -> dict[str, bool]:
    """Each topic, with whether it was created now."""
    settings = load_settings()
    configure_logs(settings.log_level)
    return asyncio.run(connection.create_topics(settings, partitions, replicas, retention_days))


def run(*, until_idle: bool, create_topics: bool, host: str, port: int | None) -> bool:
    """False when records turned out to be lost."""
    settings = load_settings()
    connection.servers(settings)
    configure_logs(settings.log_level)

    async def consume() -> bool:
        stop = asyncio.Event()
        loop = asyncio.get_running_loop()
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
        if create_topics:
            await connection.create_topics(settings, partitions=6, replicas=1)
        await connection.require_topics(settings)  # Before waiting for a store, so that a wrong call ends at once.
        service = await _when_the_store_is_there(configured_url(), stop)
        if service is None:
            return True
        with service, ExitStack() as stack:
            if port:
                stack.enter_context(serving(service.metrics, host, port))
            result = await service.consume(stop, until_idle=until_idle, settings=settings)
        return not result.incidents

    return asyncio.run(consume())


async def _when_the_store_is_there(url: str, stop: asyncio.Event) -> Service | None:
    opened: list[Service] = []

    async def open_store() -> None:
        opened.append(await asyncio.to_thread(connect, url))

    # A file that cannot be opened will not come back by itself.
    worth_retrying = () if url.startswith("sqlite") else (StoreUnavailable,)
    await Retry("start", stop).until_done(open_store, worth_retrying)
    return opened[0] if opened else None
