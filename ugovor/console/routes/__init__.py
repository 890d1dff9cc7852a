"""The console's addresses, by subject."""

from ugovor.console.routes import books, contracts, inbox, messages

PAGE_ROUTERS = (messages.router, inbox.router, books.router, contracts.router)
