"""The console's addresses, by subject."""

from ugovor.console.routes import books, contracts, inbox, messages, own, suspensions

PAGE_ROUTERS = (own.router, messages.router, inbox.router, books.router, suspensions.router, contracts.router)
