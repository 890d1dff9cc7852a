"""The month's steps: billing, sending and closing the books. Each is a job, and a preview unless it is `for_real`."""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, NamedTuple

from fastapi import APIRouter, Form, Request
from fastapi.responses import Response

from domain.values.calendar import DAY, month_end
from domain.values.text import fold
from infra.errors import NotFound
from infra.runtime import clock
from infra.words.english import say
from projections import results
from ugovor.arguments import Progress
from ugovor.console.jobs.running import Kind, Task
from ugovor.console.jobs.serving import Nonce, jobs_of, page_with_jobs, start, to_page_of
from ugovor.console.sessions import OWN_FORM, Clerk, Colleague
from ugovor.documents import journal
from ugovor.http.access import TheService, acting
from ugovor.http.downloads import pdf_file
from ugovor.http.queries import Day, Moment
from ugovor.words.languages import Wording

MONTHS_OFFERED = 36
router = APIRouter()
FormDay = Annotated[Day, Form()]
Ticked = Annotated[bool, Form()]


class SendingPreview(NamedTuple):
    run: results.SendingRun
    pdfs: dict[str, bytes]  # The specimens, by kind.


class ClosedBooks(NamedTuple):
    books: results.Books
    figures: list[journal.Figure]


@router.get("/month")
def month(request: Request, service: TheService, _: Colleague) -> Response:
    months = [clock.today().replace(day=1)]
    while len(months) < MONTHS_OFFERED:
        months.append((months[-1] - DAY).replace(day=1))
    jobs = [job for job in jobs_of(request).recent() if job.task.home.startswith(("/month", "/batches"))]
    return page_with_jobs(
        request, "month/month.html", since=service.sending_since(), batches=service.batches(), months=months, jobs=jobs
    )


@router.post("/month/bill", dependencies=OWN_FORM)
def bill(
    request: Request, service: TheService, token: Clerk, on: FormDay = None, for_real: Ticked = False, nonce: Nonce = ""
) -> Response:
    day = on or clock.today()

    def work(progress: Progress) -> results.BillingRun:
        return acting(service, token).bill(day, dry_run=not for_real, progress=progress)

    kind: Kind = "bill" if for_real else "bill_preview"
    task = Task(kind, "month/billed.html", "/month", day, total=service.count_contracts())
    return to_page_of(start(request, token, nonce, task, work))


@router.post("/month/send", dependencies=OWN_FORM)
def send(
    request: Request,
    service: TheService,
    token: Clerk,
    on: FormDay = None,
    since: FormDay = None,
    force: Ticked = False,
    for_real: Ticked = False,
    nonce: Nonce = "",
) -> Response:
    day = on or clock.today()

    def run(progress: Progress) -> results.SendingRun:
        return acting(service, token).send(day, since=since, force=force, progress=progress)

    def preview(progress: Progress) -> SendingPreview:
        # A folder of its own, since the next preview would write over the usual one.
        with TemporaryDirectory(prefix="ugovor-specimens-") as folder:
            found = service.send(day, since=since, force=force, folder=folder, dry_run=True, progress=progress)
            pdfs = {each.kind: Path(each.file).read_bytes() for each in found.specimens if each.file}
        return SendingPreview(found, pdfs)

    kind: Kind = "send" if for_real else "send_preview"
    asked = {"since": since, "force": force}
    task = Task(kind, "month/sent.html", "/month", day, asked, total=service.count_contracts())
    return to_page_of(start(request, token, nonce, task, run if for_real else preview))


@router.get("/jobs/{job_id}/specimens/{kind}")
def specimen(request: Request, _: Colleague, job_id: str, kind: str) -> Response:
    job = jobs_of(request).find(job_id)
    if not (job and isinstance(job.result, SendingPreview) and kind in job.result.pdfs):
        raise NotFound(say("no_such_specimen"))
    name = fold(Wording("hr").word(kind, "document_kind")).replace(" ", "-")  # The letter itself is Croatian.
    return pdf_file(job.result.pdfs[kind], f"ogledni-primjerak-{name}.pdf")


@router.post("/month/books", dependencies=OWN_FORM)
def close_books(
    request: Request,
    service: TheService,
    token: Colleague,
    month: Annotated[date, Form()],
    known_at: Annotated[Moment, Form()] = None,
    nonce: Nonce = "",
) -> Response:
    """It stores nothing, so an auditor may ask too."""
    first_day = month.replace(day=1)
    last_day = month_end(month)

    def work(progress: Progress) -> ClosedBooks:
        books = service.books(first_day, last_day, known_at, progress=progress)
        return ClosedBooks(books, list(journal.figures(books)))

    asked = {"known_at": known_at}
    task = Task("books", "month/closed.html", "/month", last_day, asked, total=service.count_contracts())
    return to_page_of(start(request, token, nonce, task, work))
