"""The desk's addresses: prices, customers, statements, plans and tokens."""

from ugovor.console.routes.desk import customers, plans, prices, statements, tokens

ROUTERS = (prices.router, customers.router, statements.router, plans.router, tokens.router)
