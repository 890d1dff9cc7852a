"""The console's addresses, by subject."""

from ugovor.console.routes import (
    batches,
    books,
    contracts,
    desk,
    inbox,
    jobs,
    messages,
    month,
    own,
    suspensions,
    today,
    uploads,
)

PAGE_ROUTERS = (
    own.router,
    messages.router,
    inbox.router,
    books.router,
    suspensions.router,
    jobs.router,
    uploads.router,
    month.router,
    batches.router,
    today.router,
    *desk.ROUTERS,
    contracts.router,
)
