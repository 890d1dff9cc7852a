"""The forms with which a customer sends a reading or a complaint. Each is checked and shown before it is recorded."""

import re
import secrets
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import Any

from anyio import to_thread
from fastapi import APIRouter, Request
from fastapi.responses import RedirectResponse, Response

from consumers.jobs.own_messages import LONGEST_COMPLAINT
from consumers.jobs.sign_ins import BY_LINK
from domain.values.money import currency_on
from infra.errors import BadInput, Refused
from infra.runtime import clock
from infra.words.english import said_by, say
from projections.results import Token
from ugovor.console.links import contract_link
from ugovor.console.pages import page
from ugovor.console.sessions import OWN_FORM, Customer
from ugovor.http.access import TheService, acting
from ugovor.http.queries import Word
from ugovor.service import Service

router = APIRouter()
Typed = dict[str, str]
Work = Callable[[Request, Service, str, str, Typed], Response]
_NOT_CONTENT = ("key", "nonce", "seen", "record")
# As in 1.234,50 or 1234.50.
_AMOUNT = re.compile(r"(?P<whole>[0-9]{1,3}(\.[0-9]{3}){1,2}|[0-9]{1,7})([,.](?P<cents>[0-9]{1,2}))?")


@router.get("/my/reading")
def reading_form(request: Request, service: TheService, token: Customer, contract: Word) -> Response:
    return _reading_page(request, service, token.customer_id or "", contract, {})


@router.post("/my/reading", dependencies=OWN_FORM)
async def post_reading(request: Request, service: TheService, token: Customer, contract: Word) -> Response:
    return await _in_a_writers_thread(_send_reading, request, service, token, contract)


@router.get("/my/complaint")
def complaint_form(request: Request, service: TheService, token: Customer, contract: Word) -> Response:
    return _complaint_page(request, service, token.customer_id or "", contract, {})


@router.post("/my/complaint", dependencies=OWN_FORM)
async def post_complaint(request: Request, service: TheService, token: Customer, contract: Word) -> Response:
    return await _in_a_writers_thread(_file_complaint, request, service, token, contract)


async def _in_a_writers_thread(
    work: Work, request: Request, service: Service, token: Token, contract_id: str
) -> Response:
    form = await request.form()
    typed = {name: value.strip() for name, value in form.items() if isinstance(value, str)}
    if token.id == BY_LINK:  # Such a session has no token of its own to be named by.
        service = service.acting_as(f"customer:{token.customer_id}")
    else:
        service = acting(service, token)
    arguments = (request, service, token.customer_id or "", contract_id, typed)
    return await to_thread.run_sync(work, *arguments, limiter=request.app.state.writers)


def _send_reading(request: Request, service: Service, customer_id: str, contract_id: str, typed: Typed) -> Response:
    is_agreed = _is_agreed(typed)
    try:
        checked = service.send_own_reading(
            customer_id,
            contract_id,
            _day(typed.get("date", "")),
            _register_values(typed, "registers."),
            _register_values(typed, "exported."),
            nonce=typed.get("nonce", ""),
            dry_run=not is_agreed,
        )
    except (BadInput, Refused) as error:
        return _reading_page(request, service, customer_id, contract_id, typed, error=said_by(error))
    if is_agreed or checked is None:
        return RedirectResponse(contract_link(contract_id, recorded=1), 303)
    return _reading_page(request, service, customer_id, contract_id, typed, checked=checked)


def _file_complaint(request: Request, service: Service, customer_id: str, contract_id: str, typed: Typed) -> Response:
    is_agreed = _is_agreed(typed)
    about, _, invoice = typed.get("about", "").partition(":")
    try:
        amount = _amount(typed.get("amount", ""))
        service.file_own_complaint(
            customer_id,
            contract_id,
            about,
            typed.get("text", "").replace("\r\n", "\n"),
            invoice=invoice,
            disputed_amount=amount,
            nonce=typed.get("nonce", ""),
            dry_run=not is_agreed,
        )
    except (BadInput, Refused) as error:
        return _complaint_page(request, service, customer_id, contract_id, typed, error=said_by(error))
    if is_agreed:
        return RedirectResponse(contract_link(contract_id, recorded=1), 303)
    checked = {"about": about, "invoice": invoice, "amount": amount}
    return _complaint_page(request, service, customer_id, contract_id, typed, checked=checked)


def _reading_page(
    request: Request, service: Service, customer_id: str, contract_id: str, typed: Typed, **outcome: Any
) -> Response:
    wanted = service.reading_wanted(customer_id, contract_id)
    return _form_page(request, "own/reading.html", contract_id, typed, wanted=wanted, **outcome)


def _complaint_page(
    request: Request, service: Service, customer_id: str, contract_id: str, typed: Typed, **outcome: Any
) -> Response:
    own = service.as_customer(customer_id)
    values = {
        "invoices": own.show(contract_id).invoices,
        "may_complain": own.account(contract_id).may_complain,
        "currency": currency_on(clock.today()),
        "longest": LONGEST_COMPLAINT,
    }
    return _form_page(request, "own/complaint.html", contract_id, typed, **values, **outcome)


def _form_page(request: Request, template: str, contract_id: str, typed: Typed, **values: Any) -> Response:
    shared = {
        "contract_id": contract_id,
        "typed": typed,
        "nonce": typed.get("nonce") or secrets.token_hex(16),
        "seen": _digest(typed),
        "error": None,
        "checked": None,
    }
    status = 422 if "error" in values else 200
    return page(request, template, status, **(shared | values))


def _is_agreed(typed: Typed) -> bool:
    """Only what was shown is recorded."""
    return "record" in typed and typed.get("seen") == _digest(typed)


def _digest(typed: Typed) -> str:
    content = sorted((name, value) for name, value in typed.items() if name not in _NOT_CONTENT)
    return sha256(ascii(content).encode()).hexdigest()


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise BadInput(say("own_reading_needs_day")) from None


def _register_values(typed: Typed, prefix: str) -> dict[str, int]:
    """Digits only, since `12.345` may be twelve thousand or twelve."""
    values = {}
    for name, text in typed.items():
        if name.startswith(prefix):
            digits = "".join(text.split())
            if not re.fullmatch("[0-9]{1,9}", digits):
                raise BadInput(say("own_reading_needs_digits"))
            values[name.removeprefix(prefix)] = int(digits)
    return values


def _amount(text: str) -> Decimal | None:
    if not text:
        return None
    found = _AMOUNT.fullmatch("".join(text.split()))
    if found is None:
        raise BadInput(say("own_complaint_bad_sum"))
    whole = found["whole"].replace(".", "")
    cents = (found["cents"] or "").ljust(2, "0")
    return Decimal(f"{whole}.{cents}")
