"""Batches in the console: downloading one, checking it, and confirming or cancelling it."""

from typing import Annotated

from fastapi import APIRouter, Form, Request
from fastapi.responses import Response

from infra.runtime import clock
from projections import results
from ugovor.arguments import Progress
from ugovor.console.jobs.running import Kind, Task
from ugovor.console.jobs.serving import Nonce, jobs_of, page_with_jobs, start, to_page_of
from ugovor.console.sessions import OWN_FORM, Clerk, Colleague
from ugovor.http.access import TheService, acting
from ugovor.http.batches import batch_response
from ugovor.http.queries import Day

CLOSED_SHOWN = 50
router = APIRouter()


@router.get("/batches")
def batches(request: Request, service: TheService, _: Colleague) -> Response:
    every = service.batches(closed=True)
    waiting = [each for each in every if each.state in ("open", "confirming")]
    closed = [each for each in reversed(every) if each.state in ("sent", "cancelled")]
    closed.sort(key=lambda each: each.closed_on or each.written_on, reverse=True)
    jobs = jobs_of(request).recent("/batches")
    return page_with_jobs(request, "month/batches.html", waiting=waiting, closed=closed[:CLOSED_SHOWN], jobs=jobs)


@router.get("/batches/{name}")
def batch(request: Request, service: TheService, _: Colleague, name: str) -> Response:
    found = service.batch(name)
    jobs = [job for job in jobs_of(request).recent("/batches") if job.task.about == found.name]
    return page_with_jobs(request, "month/batch.html", batch=found, jobs=jobs)


@router.get("/batches/{name}/files")
def batch_files(service: TheService, _: Clerk, name: str) -> Response:
    return batch_response(service.batch(name))


@router.post("/batches/{name}/confirm", dependencies=OWN_FORM)
def confirm(
    request: Request,
    service: TheService,
    token: Clerk,
    name: str,
    on: Annotated[Day, Form()] = None,
    for_real: Annotated[bool, Form()] = False,
    nonce: Nonce = "",
) -> Response:
    """Its preview is the check of what has become wrong."""
    found = service.batch(name)
    day = on or clock.today()

    def work(progress: Progress) -> results.BatchClosed:
        return acting(service, token).sent(found.name, day, dry_run=not for_real, progress=progress)

    kind: Kind = "batch_confirm" if for_real else "batch_check"
    home = f"/batches/{found.name}"
    task = Task(kind, "month/batch_closed.html", home, found.name, asked={"on": day}, total=found.documents)
    return to_page_of(start(request, token, nonce, task, work))


@router.get("/batches/{name}/cancel")
def preview_cancelling(request: Request, service: TheService, _: Clerk, name: str) -> Response:
    return page_with_jobs(request, "month/batch_cancel.html", batch=service.batch(name))


@router.post("/batches/{name}/cancel", dependencies=OWN_FORM)
def cancel(request: Request, service: TheService, token: Clerk, name: str, nonce: Nonce = "") -> Response:
    found = service.batch(name)

    def work(_: Progress) -> results.BatchClosed:
        return acting(service, token).sent(found.name, cancel=True)

    task = Task("batch_cancel", "month/batch_closed.html", f"/batches/{found.name}", found.name)
    return to_page_of(start(request, token, nonce, task, work))
