"""Uploading a file, taking it after a preview, and taking it back."""

from typing import Annotated, Any, get_args

from fastapi import APIRouter, Depends, Form, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse, Response
from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException

from consumers.files.table_names import EverydayName
from infra.words.english import say
from projections import results
from ugovor.arguments import Progress
from ugovor.console.jobs.running import Kind, Task
from ugovor.console.jobs.serving import Nonce, jobs_of, page_with_jobs, start, to_page_of, uploads_of
from ugovor.console.jobs.uploads import KEPT_MINUTES, MAX_UPLOAD_BYTES, Upload
from ugovor.console.sessions import OWN_FORM, Clerk, Colleague, require_own_form
from ugovor.http.access import TheService, acting, service_of

FILES_SHOWN = 50
MEGABYTES = MAX_UPLOAD_BYTES // 1_000_000
TABLES = get_args(EverydayName)
router = APIRouter()


def _options_in(form: FormData) -> dict[str, Any]:
    """As `ingest_files` takes them. It checks them too."""
    options: dict[str, Any] = {}
    for name in ("table", "decimal", "date_order", "metering_point"):
        options[name] = str(form.get(name, "")).strip() or None
    for name in ("keep_zeros", "again"):
        options[name] = bool(form.get(name))
    return options


async def _options(request: Request) -> dict[str, Any]:
    return _options_in(await request.form())


Options = Annotated[dict[str, Any], Depends(_options)]


@router.get("/uploads")
def uploads(request: Request, _: Colleague, skip: Annotated[int, Query(ge=0, le=10**9)] = 0) -> Response:
    return _uploads_page(request, skip=skip)


def _uploads_page(request: Request, status: int = 200, error: str = "", skip: int = 0) -> Response:
    taken = service_of(request).taken_files(skip=skip, limit=FILES_SHOWN + 1)
    return page_with_jobs(
        request,
        "uploads/uploads.html",
        status,
        error=error,
        megabytes=MEGABYTES,
        minutes=KEPT_MINUTES,
        tables=TABLES,
        waiting=uploads_of(request).waiting(),
        jobs=jobs_of(request).recent("/uploads"),
        taken=taken[:FILES_SHOWN],
        next_skip=skip + FILES_SHOWN if len(taken) > FILES_SHOWN else None,
    )


@router.post("/uploads")
async def upload_file(request: Request, token: Clerk) -> Response:
    """It declares no form field, not even the key: FastAPI would read the whole body before it asks who sent it."""
    try:
        form = await request.form(max_files=1, max_fields=20, max_part_size=1_024)
    except HTTPException as refusal:
        error = say("upload_too_large", megabytes=MEGABYTES) if refusal.status_code == 413 else say("upload_unreadable")
        return await run_in_threadpool(_uploads_page, request, refusal.status_code, error)
    try:
        return await run_in_threadpool(_keep_and_preview, request, token, form)
    finally:
        await form.close()


def _keep_and_preview(request: Request, token: results.Token, form: FormData) -> Response:
    require_own_form(request, str(form.get("key", "")))
    file = form.get("file")
    if not isinstance(file, UploadFile) or not file.filename:
        return _uploads_page(request, 400, say("upload_without_file"))
    upload = uploads_of(request).keep(file.file, file.filename)
    return _ingest(request, token, str(form.get("nonce", "")), upload, _options_in(form), dry_run=True)


@router.post("/uploads/{upload_id}/preview", dependencies=OWN_FORM)
def preview_again(request: Request, token: Clerk, upload_id: str, options: Options, nonce: Nonce = "") -> Response:
    return _ingest(request, token, nonce, uploads_of(request).find(upload_id), options, dry_run=True)


@router.post("/uploads/{upload_id}/take", dependencies=OWN_FORM)
def take(request: Request, token: Clerk, upload_id: str, options: Options, nonce: Nonce = "") -> Response:
    return _ingest(request, token, nonce, uploads_of(request).find(upload_id), options, dry_run=False)


@router.post("/uploads/{upload_id}/discard", dependencies=OWN_FORM)
def discard(request: Request, _: Clerk, upload_id: str) -> Response:
    for upload in uploads_of(request).waiting():
        if upload.id == upload_id:
            upload.discard()
    return RedirectResponse("/uploads", 303)


def _ingest(
    request: Request, token: results.Token, nonce: str, upload: Upload, options: dict[str, Any], *, dry_run: bool
) -> Response:
    service = acting(service_of(request), token)

    def work(progress: Progress) -> results.Ingested:
        with upload.reading() as path:
            result = service.ingest_files(path, name=upload.name, dry_run=dry_run, progress=progress, **options)
            if not dry_run:
                upload.delete()
        return result

    kind: Kind = "upload_preview" if dry_run else "upload"
    asked = {"upload": upload, "options": options, "tables": TABLES}
    task = Task(kind, "uploads/result.html", "/uploads", upload.name, asked, total=upload.size)
    job = start(request, token, nonce, task, work)
    upload.last_job = job.id
    return to_page_of(job)


@router.get("/uploads/taken/{batch}")
def taken_file(request: Request, service: TheService, _: Colleague, batch: str) -> Response:
    file = service.taken_file(batch)
    jobs = jobs_of(request).recent(f"/uploads/taken/{file.batch}")
    return page_with_jobs(request, "uploads/taken.html", file=file, jobs=jobs)


@router.post("/uploads/taken/{batch}", dependencies=OWN_FORM)
def take_back(
    request: Request,
    service: TheService,
    token: Clerk,
    batch: str,
    reason: Annotated[str, Form()] = "",
    for_real: Annotated[bool, Form()] = False,
    nonce: Nonce = "",
) -> Response:
    file = service.taken_file(batch)

    def work(_: Progress) -> results.Retracted:
        return acting(service, token).retract(batch=file.batch, reason=reason.strip(), dry_run=not for_real)

    kind: Kind = "take_back" if for_real else "take_back_preview"
    task = Task(kind, "uploads/taken_back.html", f"/uploads/taken/{file.batch}", file.name, {"reason": reason})
    return to_page_of(start(request, token, nonce, task, work))
