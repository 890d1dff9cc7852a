"""A consumer in the test's own process, and payments of 1 each for it to take."""

import asyncio
import urllib.error
import urllib.request
from contextlib import asynccontextmanager
from datetime import date

from tests.support.servers import wait_for
from tests.support.world import paid


def payments(count):
    return [paid("2016-04-20", "1") for _ in range(count)]


def credit(service):
    return service.show("C-1", date(2016, 4, 30)).balance.credit


async def until_idle(service, kafka, **settings):
    return await asyncio.wait_for(service.consume(until_idle=True, settings=kafka.settings(**settings)), 40)


async def until(condition):
    return await asyncio.to_thread(wait_for, condition, 40)


@asynccontextmanager
async def running(service, kafka, **settings):
    stop = asyncio.Event()
    task = asyncio.create_task(service.consume(stop, settings=kafka.settings(**settings)))
    try:
        yield lambda: service.metrics.health()[0]
    finally:
        stop.set()
        await task


def get(port, path):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            f"http://127.0.0.1:{port}{path}", timeout=15
        ) as reply:
            return reply.status, reply.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()
