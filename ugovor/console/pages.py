"""Rendering the console's templates. Everything that goes into them is escaped."""

import hmac
from functools import cache
from pathlib import Path
from typing import Any

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from consumers.messages.schemas import SCHEMAS
from infra.words.catalogue import Language
from ugovor.console.answers import answer_link
from ugovor.console.links import contract_link, customer_link, link
from ugovor.console.refusals import Refusals
from ugovor.words.languages import Wording, translations
from ugovor.words.negotiation import preferred_language

SESSION_COOKIE = "ugovor_session"
LANGUAGE_COOKIE = "ugovor_language"
STATIC_FOLDER = Path(__file__).with_name("static")


def form_key(cookie: str) -> str:
    """What a form must send back. Another site can neither read it nor work it out."""
    return hmac.new(cookie.encode(errors="replace"), b"form", "sha256").hexdigest()


def address_of(request: Request) -> str:
    if request.url.query:
        return f"{request.url.path}?{request.url.query}"
    return request.url.path


def _language_of(request: Request) -> Language:
    """T1: a customer is addressed in Croatian."""
    token = getattr(request.state, "token", None)
    if token and token.customer_id:
        return "hr"
    return preferred_language(request.cookies.get(LANGUAGE_COOKIE) or request.headers.get("accept-language", ""))


def wording_of(request: Request) -> Wording:
    return Wording(_language_of(request))


@cache
def _templates(language: Language) -> Environment:
    templates = Environment(
        loader=PackageLoader("ugovor.console"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        extensions=["jinja2.ext.i18n"],
    )
    templates.install_gettext_translations(translations(language), newstyle=True)  # type: ignore[attr-defined]
    wording = Wording(language)
    refusals = Refusals(wording)
    templates.filters |= {
        "day": wording.day,
        "month": wording.month,
        "short_month": wording.short_month,
        "moment": wording.moment,
        "number": wording.number,
        "label": wording.label,
        "said": wording.said,
        "word": wording.word,
        "refusal": refusals.reason,
        "origin": refusals.origin,
    }
    templates.globals |= {
        "link": link,
        "contract_link": contract_link,
        "customer_link": customer_link,
        "answer_link": answer_link,
        "language": language,
        "message_types": SCHEMAS.keys(),
    }
    return templates


def page(request: Request, template: str, status: int = 200, /, **values: Any) -> HTMLResponse:
    token = getattr(request.state, "token", None)
    shared = {
        "token": token,
        "can_write": bool(token and token.role == "operator"),
        "form_key": form_key(request.cookies.get(SESSION_COOKIE, "")),
        "path": request.url.path,
        "address": address_of(request),
    }
    html = _templates(_language_of(request)).get_template(template).render({**shared, **values})
    return HTMLResponse(html, status)
