"""Rendering the console's templates. Everything that goes into them is escaped."""

import hmac
from datetime import date, datetime
from decimal import Decimal
from typing import Any
from urllib.parse import quote, urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from domain.values.calendar import ZAGREB

SESSION_COOKIE = "ugovor_session"


def form_key(cookie: str) -> str:
    """What a form must send back. Another site can neither read it nor work it out."""
    return hmac.new(cookie.encode(errors="replace"), b"form", "sha256").hexdigest()


def link(path: str, **query: Any) -> str:
    given = {name: value.isoformat() if isinstance(value, date) else value for name, value in query.items() if value}
    return f"{path}?{urlencode(given)}" if given else path


def contract_link(contract_id: str, rest: str = "", **query: Any) -> str:
    return link(f"/contracts/{quote(contract_id, safe='')}{rest}", **query)


def _day(value: date) -> str:
    return f"{value.day}\u00a0{value:%b}\u00a0{value.year}"


def _moment(value: datetime) -> str:
    local = value.astimezone(ZAGREB) if 1 < value.year < 9999 else value
    return f"{_day(local)}, {local:%H:%M:%S}"


def _number(value: Decimal | int) -> str:
    return f"{Decimal(value):,f}".replace("-", "−")


_templates = Environment(
    loader=PackageLoader("ugovor.web"), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
_templates.filters |= {"day": _day, "moment": _moment, "number": _number, "words": lambda code: code.replace("_", " ")}
_templates.globals |= {"link": link, "contract_link": contract_link}


def page(request: Request, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    shared = {
        "token": getattr(request.state, "token", None),
        "form_key": form_key(request.cookies.get(SESSION_COOKIE, "")),
        "path": request.url.path,
    }
    return HTMLResponse(_templates.get_template(template).render({**shared, **values}), status)
