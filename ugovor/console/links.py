"""Addresses within the console."""

from datetime import date
from typing import Any
from urllib.parse import quote, urlencode


def link(path: str, **query: Any) -> str:
    given = {name: value.isoformat() if isinstance(value, date) else value for name, value in query.items() if value}
    return f"{path}?{urlencode(given)}" if given else path


def contract_link(contract_id: str, rest: str = "", **query: Any) -> str:
    return link(f"/contracts/{quote(contract_id, safe='')}{rest}", **query)
