"""Addresses within the console."""

from datetime import date
from typing import Any
from urllib.parse import quote, urlencode


def link(path: str, **query: Any) -> str:
    given = {}
    for name, value in query.items():
        if isinstance(value, date):
            given[name] = value.isoformat()
        elif value:
            given[name] = value
    return f"{path}?{urlencode(given)}" if given else path


def customer_link(customer_id: str, **query: Any) -> str:
    return link(f"/customers/{quote(customer_id, safe='')}", **query)


def contract_link(contract_id: str, rest: str = "", **query: Any) -> str:
    return link(f"/contracts/{quote(contract_id, safe='')}{rest}", **query)
