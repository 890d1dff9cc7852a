"""The HTTP API, for programs."""

from ugovor.api import contracts, inbox, jobs, messages, portfolio, suspensions

API_ROUTERS = (messages.router, portfolio.router, inbox.router, jobs.router, suspensions.router, contracts.router)
