"""The HTTP API, for programs."""

from ugovor.api import contracts, inbox, jobs, messages, portfolio, sending, suspensions

API_ROUTERS = (
    messages.router,
    portfolio.router,
    inbox.router,
    jobs.router,
    suspensions.router,
    sending.router,
    contracts.router,
)
