"""The API for one contract. An id may hold slashes, so the bare route comes last."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Response

from infra.errors import BadInput
from projections import results
from ugovor.api.access import Reader, Staff
from ugovor.contracts import Contracts
from ugovor.http.access import TheService, contracts_for
from ugovor.http.downloads import document_response, pdf_response, slip_response
from ugovor.http.queries import Day, From, Moment, To, Word

router = APIRouter(prefix="/contracts/{contract_id:path}")
_PDF: dict[int | str, dict[str, Any]] = {200: {"content": {"application/pdf": {}}}}


def _visible(service: TheService, token: Reader) -> Contracts:
    return contracts_for(service, token)


Visible = Annotated[Contracts, Depends(_visible)]


@router.get("/history")
def history(
    contracts: Visible,
    contract_id: str,
    known_at: Moment = None,
    everything: Annotated[bool, Query(alias="all")] = False,
) -> results.History:
    return contracts.history(contract_id, known_at, everything=everything)


@router.get("/statement")
def statement(
    contracts: Visible,
    contract_id: str,
    first_day: From = None,
    last_day: To = None,
    known_at: Moment = None,
) -> results.Statement:
    return contracts.statement(contract_id, first_day, last_day, known_at)


@router.get("/explanation")
def explanation(
    contracts: Visible, contract_id: str, about: Word = "", on: Day = None, known_at: Moment = None
) -> results.Explanation:
    """`about` is end, prices, balance or an invoice's number."""
    return contracts.explain(contract_id, about or None, on, known_at)


@router.get("/diff")
def diff(
    service: TheService,
    _: Staff,
    contract_id: str,
    earlier: Annotated[Moment, Query(alias="from")],
    later: Annotated[Moment, Query(alias="to")] = None,
    on: Day = None,
) -> results.Diff:
    if earlier is None:
        raise BadInput("from is required")
    return service.diff(contract_id, earlier, later, on)


@router.get("/documents/{document_id}/pdf", response_class=Response, responses=_PDF)
def document_pdf(contracts: Visible, contract_id: str, document_id: str) -> Response:
    """Printed again, with the figures and the address with which it went."""
    return document_response(contracts, contract_id, document_id)


@router.get("/documents")
def documents(contracts: Visible, contract_id: str) -> list[results.SentDocument]:
    """What went, when and how."""
    return contracts.documents(contract_id)


@router.get("/invoices/{number}/pdf", response_class=Response, responses=_PDF)
def invoice_pdf(contracts: Visible, contract_id: str, number: str) -> Response:
    return pdf_response(contracts, contract_id, number)


@router.get("/invoices/{number}/slip", response_class=Response, responses=_PDF)
def slip_pdf(contracts: Visible, contract_id: str, number: str) -> Response:
    """Where the invoice went to a former holder, the slip that asks the present one for its `to_pay`."""
    return slip_response(contracts, contract_id, number)


@router.get("/invoices/{number}")
def invoice(contracts: Visible, contract_id: str, number: str) -> results.Invoice:
    return contracts.invoice(contract_id, number)


@router.get("/invoices")
def invoices(contracts: Visible, contract_id: str, on: Day = None, known_at: Moment = None) -> list[results.Invoice]:
    return contracts.show(contract_id, on, known_at).invoices


@router.get("")
def show(contracts: Visible, contract_id: str, on: Day = None, known_at: Moment = None) -> results.ContractAnswer:
    return contracts.show(contract_id, on, known_at)
