"""The console's addresses, by subject."""

from ugovor.console.routes import batches, books, contracts, inbox, jobs, messages, month, suspensions, uploads

PAGE_ROUTERS = (
    messages.router,
    inbox.router,
    books.router,
    suspensions.router,
    jobs.router,
    uploads.router,
    month.router,
    batches.router,
    contracts.router,
)
