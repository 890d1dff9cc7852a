"""The consumer as a process: its logs, signals and health port."""

import asyncio
import signal
from contextlib import ExitStack

from consumers.kafka import connection
from infra.runtime.logging import configure_logs, logger
from infra.runtime.probes import Probes, serving
from infra.runtime.settings import load_settings
from ugovor.processes.starting import wait_for_the_store


def create_missing_topics(partitions: int, replicas: int, retention_days: int) -> dict[str, bool]:
    """Each topic, with whether it was created now."""
    settings = load_settings()
    configure_logs(settings.log_level)
    return asyncio.run(connection.create_topics(settings, partitions, replicas, retention_days))


def run(*, until_idle: bool, create_topics: bool, host: str, port: int | None) -> bool:
    """False when records may have been lost, or a signal came before it was idle."""
    settings = load_settings()
    connection.servers(settings)  # Raises when no broker is set.
    configure_logs(settings.log_level)
    got_a_signal = False

    async def consume() -> bool:
        stop = asyncio.Event()
        loop = asyncio.get_running_loop()

        def on_signal(_number: int, _frame: object) -> None:
            nonlocal got_a_signal
            got_a_signal = True
            if not loop.is_closed():
                loop.call_soon_threadsafe(stop.set)

        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, on_signal)
        if create_topics:
            await connection.create_topics(settings, partitions=6, replicas=1)
        await connection.require_topics(settings)  # Before waiting for a store, so that a wrong call ends at once.
        with ExitStack() as stack:
            probes = Probes()
            if port:
                stack.enter_context(serving(probes, host, port))
            service = await wait_for_the_store(stop, settings.stall_seconds if until_idle else None)
            if service is None:
                return True
            stack.enter_context(service)
            probes.metrics = service.metrics
            result = await service.consume(stop, until_idle=until_idle, settings=settings)
        return not result.incidents

    nothing_lost = asyncio.run(consume())
    if until_idle and got_a_signal:
        logger.warning("stopped by a signal, so work may still wait")
        return False
    return nothing_lost
