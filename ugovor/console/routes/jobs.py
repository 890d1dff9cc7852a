"""A long job's page: its progress, and then its result or its error."""

from fastapi import APIRouter, Request
from fastapi.responses import Response

from ugovor.console.jobs.serving import clearing_up, jobs_of, page_with_jobs
from ugovor.console.pages import page
from ugovor.console.sessions import Colleague

SECONDS_BETWEEN_REFRESHES = 5
router = APIRouter(lifespan=clearing_up)


@router.get("/jobs/{job_id}")
def job_page(request: Request, _: Colleague, job_id: str, still: bool = False) -> Response:
    """`still` stops the refreshing, which would take a keyboard's or a screen reader's place away."""
    job = jobs_of(request).find(job_id)
    if job is None:
        return page(request, "jobs/unknown.html", 404)
    if job.state != "running":
        return page_with_jobs(request, job.task.template, job=job, result=job.result, asked=job.task.asked)
    response = page_with_jobs(request, "jobs/running.html", job=job, still=still, seconds=SECONDS_BETWEEN_REFRESHES)
    if not still:
        response.headers["Refresh"] = str(SECONDS_BETWEEN_REFRESHES)
    return response
