"""What a clerk prints for a customer: an account statement, and a document that was sent."""

from datetime import date
from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import Response

from infra.errors import BadInput, NotFound
from infra.runtime import clock
from infra.words.english import said_by, say
from projections import results
from ugovor.console.pages import page
from ugovor.console.sessions import Colleague, SignedIn
from ugovor.documents import statement as table
from ugovor.http.access import TheService, contracts_for
from ugovor.http.downloads import document_response, table_file
from ugovor.http.queries import From, To, Word
from ugovor.service import Service

router = APIRouter()


@router.get("/statement")
def statement_page(
    request: Request,
    service: TheService,
    _: Colleague,
    customer: Word,
    contract: Word,
    first: From = None,
    last: To = None,
) -> Response:
    held = _held(service, customer, contract)
    values = {"held": held, "supplier": service.supplier(), "today": clock.today()}
    try:
        statement = _statement(service, held, first, last)
    except BadInput as error:
        days = {"from": first or "", "to": last or ""}
        return page(request, "desk/statement.html", 422, statement=None, error=said_by(error), days=days, **values)
    days = {"from": statement.first_day, "to": statement.last_day}
    return page(request, "desk/statement.html", statement=statement, error="", days=days, **values)


@router.get("/statement.{ending}")
def statement_file(
    service: TheService,
    _: Colleague,
    ending: Literal["csv", "xlsx"],
    customer: Word,
    contract: Word,
    first: From = None,
    last: To = None,
) -> Response:
    held = _held(service, customer, contract)
    statement = _statement(service, held, first, last)
    name = f"kartica-{statement.first_day}-{statement.last_day}.{ending}"
    return table_file(name, table.HEADER, table.rows(statement, held.person))


def _held(service: Service, customer_id: str, contract_id: str) -> results.HeldContract:
    for each in service.customer_file(customer_id).contracts:
        if each.contract_id == contract_id:
            return each
    raise NotFound(say("desk_not_their_contract", customer=customer_id, contract=contract_id))


def _statement(
    service: Service, held: results.HeldContract, first: date | None, last: date | None
) -> results.Statement:
    """N50: only their own days. Without a first day, it starts on 1 January of its last day's year."""
    today = clock.today()
    own = service.as_customer(held.person.customer_id)
    view = own.contract(held.contract_id)
    since = max(view.days.first, view.dossier.signed.date)
    until = min(view.days.last, today)
    last = min(last or until, until)
    first = first or last.replace(month=1, day=1)
    if since > until:
        raise BadInput(say("desk_statement_not_yet", first=since))
    if first > last or last < since:
        raise BadInput(say("desk_statement_days", first=since, last=until))
    return own.statement(held.contract_id, first, last)


@router.get("/contracts/{contract_id:path}/documents/{document_id}/pdf")
def document_pdf(service: TheService, token: SignedIn, contract_id: str, document_id: str) -> Response:
    return document_response(contracts_for(service, token), contract_id, document_id)
