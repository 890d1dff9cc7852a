"""The web application: the API and the console together."""

from importlib.metadata import version
from typing import Any

from anyio import CapacityLimiter, to_thread
from fastapi import FastAPI
from fastapi.responses import JSONResponse, Response
from fastapi.staticfiles import StaticFiles

from infra.mail.sign_in_settings import load_link_settings
from infra.release import release
from ugovor.api import API_ROUTERS, problems
from ugovor.console import sessions, sign_in_links
from ugovor.console.pages import STATIC_FOLDER
from ugovor.console.routes import PAGE_ROUTERS
from ugovor.service import Service
from ugovor.web import errors
from ugovor.web.guards import Guards


def create_app(service: Service, *, invitations: dict[str, str] | None = None, lifespan: Any = None) -> FastAPI:
    """`invitations` are codes for sign-in links, each with its token."""
    # The interactive docs pages would load scripts from elsewhere.
    app = FastAPI(title="ugovor", version=version("ugovor"), docs_url=None, redoc_url=None, lifespan=lifespan)
    app.state.service = service
    app.state.invitations = invitations or {}
    # Requests that wait for the log's lock get threads of their own, and so cannot use up the readers'.
    app.state.writers = CapacityLimiter(8)
    # So does mail, whose server may stall.
    app.state.mailers = CapacityLimiter(4)
    load_link_settings()  # A wrong setting stops the start, and not a customer.
    release()  # Now, before an upgrade can change the files under a running server.
    errors.install(app)
    app.add_middleware(Guards)
    for router in API_ROUTERS:
        app.include_router(router, prefix="/v1", responses=problems.DOCUMENTED)
    for router in (sessions.router, sign_in_links.router, *PAGE_ROUTERS):
        app.include_router(router, include_in_schema=False)
    app.mount("/static", StaticFiles(directory=STATIC_FOLDER))

    # Threads of their own, since a store that hangs uses up all the others.
    probes = CapacityLimiter(40)

    @app.get("/healthz", responses={503: {"description": "The store, the broker or a job is failing"}})
    async def health() -> JSONResponse:
        status, report = await to_thread.run_sync(service.metrics.health, limiter=probes)
        return JSONResponse(report, status)

    @app.get("/metrics", response_class=Response)
    async def metrics() -> Response:
        text = await to_thread.run_sync(service.metrics.exposition, limiter=probes)
        return Response(text, media_type=service.metrics.CONTENT_TYPE)

    return app
