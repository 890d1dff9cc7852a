"""Trying again, for as long as it takes."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

from infra.runtime.logging import describe, logger

FIRST_WAIT_SECONDS = 0.1
LONGEST_WAIT_SECONDS = 5.0


async def stopped_within(stop: asyncio.Event, seconds: float) -> bool:
    with suppress(TimeoutError):
        await asyncio.wait_for(stop.wait(), seconds)
    return stop.is_set()


class Retry:
    def __init__(self, job: str, stop: asyncio.Event, troubles: dict[str, str] | None = None) -> None:
        """`troubles` is what health reports. It names the job for as long as that fails."""
        self._wait = FIRST_WAIT_SECONDS
        self._job = job
        self._stop = stop
        self._troubles = {} if troubles is None else troubles

    def recovered(self) -> None:
        """An attempt that runs for long calls this once it is working again."""
        self._wait = FIRST_WAIT_SECONDS
        self._troubles.pop(self._job, None)

    async def until_done(
        self, attempt: Callable[[], Awaitable[object]], on: tuple[type[Exception], ...] = (Exception,)
    ) -> bool:
        """Tries again after the errors `on`. False when the process was told to stop before an attempt succeeded."""
        while True:
            try:
                await attempt()
            except on as error:
                self._troubles[self._job] = type(error).__name__
                logger.error("failed; will try again", job=self._job, wait_seconds=self._wait, **describe(error))
            else:
                self.recovered()
                return True
            if await stopped_within(self._stop, self._wait):
                return False
            self._wait = min(self._wait * 2, LONGEST_WAIT_SECONDS)
