"""The console's addresses, by subject."""

from ugovor.console.routes import books, contracts, desk, inbox, messages, suspensions

PAGE_ROUTERS = (messages.router, inbox.router, books.router, suspensions.router, *desk.ROUTERS, contracts.router)
