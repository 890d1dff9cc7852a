"""Opening the store for a consumer, which waits while it is away or being restored."""

import asyncio

from infra.databases.urls import configured_url
from infra.errors import Stalled, StoreUnavailable
from infra.runtime.retry import Retry
from infra.runtime.threads import cancel, in_thread
from ugovor.service import Service, connect


async def wait_for_the_store(stop: asyncio.Event, give_up_seconds: int | None = None) -> Service | None:
    """None when the process was told to stop first."""
    url = configured_url()
    service: Service | None = None
    cause = "the store does not answer"

    async def open_store() -> None:
        nonlocal service, cause
        try:
            service = await in_thread(connect, url)
        except StoreUnavailable as error:
            cause = str(error)
            raise

    # A file that cannot be opened will not come back by itself.
    worth_retrying = () if url.startswith("sqlite") else (StoreUnavailable,)
    opening = asyncio.create_task(Retry("start", stop).until_done(open_store, worth_retrying))
    stopping = asyncio.create_task(stop.wait())
    ended, _ = await asyncio.wait([opening, stopping], timeout=give_up_seconds, return_when=asyncio.FIRST_COMPLETED)
    await cancel([opening, stopping])
    if not ended:
        raise Stalled(f"gave up after UGOVOR_STALL_SECONDS={give_up_seconds} without a store: {cause}")
    if opening in ended:
        opening.result()  # Raises what was not worth retrying.
    return service
