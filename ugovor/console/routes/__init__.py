"""The console's addresses, by subject."""

from ugovor.console.routes import books, contracts, inbox, messages, suspensions, today

PAGE_ROUTERS = (messages.router, inbox.router, books.router, suspensions.router, today.router, contracts.router)
