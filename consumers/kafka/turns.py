"""Holding the turn at a job that only one process does at a time."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager, suppress

from infra.databases.base import Database, Turn
from infra.errors import StoreError
from infra.runtime.threads import in_thread


@asynccontextmanager
async def turn_at(database: Database, job: str) -> AsyncIterator[Turn | None]:
    """None while another has it. It is renewed for as long as this process runs, so a frozen one loses it."""
    stack = ExitStack()
    turn = await in_thread(stack.enter_context, database.turn(job))
    renewing = None
    if turn:
        renewing = asyncio.create_task(_keep_renewing(turn, database.writers.hold_seconds / 4))
    try:
        yield turn
    finally:
        if renewing:
            renewing.cancel()
        with suppress(StoreError):  # A turn whose connection is gone has been given up all the same.
            await in_thread(stack.close)


async def _keep_renewing(turn: Turn, pause: float) -> None:
    with suppress(StoreError):  # The job learns of the loss when it next renews the turn itself.
        while True:
            await asyncio.sleep(pause)
            await in_thread(turn.renew)
