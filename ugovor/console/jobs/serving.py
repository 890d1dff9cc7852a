"""What the server and its pages do with jobs: starting one, showing them, and clearing up."""

import asyncio
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated, Any

from fastapi import FastAPI, Form, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response

from infra.runtime import clock
from infra.runtime.retry import stopped_within
from projections.results import Token
from ugovor.console.jobs.running import Job, Jobs, Task, Work
from ugovor.console.jobs.uploads import Uploads
from ugovor.console.pages import page
from ugovor.http.access import STAFF, service_of

SECONDS_TO_WAIT = 1.5
SECONDS_BETWEEN_CLEARING = 60
# Each page makes a new one for its forms. The same one again is a double click or a reload.
Nonce = Annotated[str, Form(max_length=64)]


def jobs_of(request: Request) -> Jobs:
    jobs: Jobs = request.app.state.jobs
    return jobs


def uploads_of(request: Request) -> Uploads:
    uploads: Uploads = request.app.state.uploads
    return uploads


def start(request: Request, token: Token, nonce: str, task: Task, work: Work) -> Job:
    return jobs_of(request).start(task, work, f"token:{token.id}", nonce or secrets.token_hex())


def to_page_of(job: Job) -> Response:
    """After a short wait, so that a quick job goes straight to its result."""
    job.ended.wait(SECONDS_TO_WAIT)
    return RedirectResponse(f"/jobs/{job.id}", 303)


def page_with_jobs(request: Request, template: str, status: int = 200, /, **values: Any) -> HTMLResponse:
    """For a page that starts jobs, or says who did what."""
    staff = [each for each in service_of(request).tokens() if each.role in STAFF]
    names = {f"token:{each.id}": each.label for each in staff if each.label}
    return page(request, template, status, nonce=secrets.token_hex(8), names=names, today=clock.today(), **values)


@asynccontextmanager
async def clearing_up(app: FastAPI) -> AsyncIterator[None]:
    """Old results and files go while the server runs, and all of them when it stops."""
    jobs: Jobs = app.state.jobs
    uploads: Uploads = app.state.uploads
    stop = asyncio.Event()

    async def clear_until_stopped() -> None:
        while not stop.is_set():
            jobs.forget_old()
            await asyncio.to_thread(uploads.delete_old)
            await stopped_within(stop, SECONDS_BETWEEN_CLEARING)

    clearing = asyncio.create_task(clear_until_stopped())
    try:
        yield
    finally:
        stop.set()
        await clearing
        await asyncio.to_thread(jobs.stop)
        uploads.delete_all()
