"""Price lists and rates in the console."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Request
from fastapi.responses import RedirectResponse, Response

from domain.events.mistakes import MessageRetracted
from domain.events.prices import PriceChangePublished, RatePublished
from domain.values.money import currency_on
from domain.values.tariff_models import REGISTERS
from infra.runtime import clock
from projections.results import Publication
from ugovor.console import price_forms
from ugovor.console.pages import page
from ugovor.console.routes.messages import Posted
from ugovor.console.sessions import OWN_FORM, Clerk, Colleague
from ugovor.console.typed import Typed
from ugovor.http.access import TheService, acting
from ugovor.http.queries import Word
from ugovor.service import Service

router = APIRouter()
_ALREADY_TAKEN_BACK = "/prices?done=already"


@router.get("/prices")
def prices(
    request: Request, service: TheService, _: Colleague, done: Literal["recorded", "already"] | None = None
) -> Response:
    return page(request, "prices/overview.html", prices=service.prices(), done=done)


@router.get("/prices/list")
@router.post("/prices/list", dependencies=OWN_FORM)
def new_list(request: Request, service: TheService, token: Clerk, posted: Posted, product: Word = "") -> Response:
    form = Typed(posted)
    if posted is None:
        lists = {each.product: each.lists for each in service.prices().products}
        start = price_forms.present(lists.get(product, []))
        form.fill(price_forms.new_list(start, clock.today(), service.parameters()["change_lead_days"]))
    return _publish(request, acting(service, token), form, "list", product)


@router.get("/prices/rate")
@router.post("/prices/rate", dependencies=OWN_FORM)
def new_rate(request: Request, service: TheService, token: Clerk, posted: Posted, name: Word = "") -> Response:
    form = Typed(posted)
    start = price_forms.present(service.prices().rates.get(name, []))
    if posted is None:
        form.fill(price_forms.new_rate(name, start, clock.today()))
    return _publish(request, acting(service, token), form, "rate", name, price_forms.percent_fields(name, start))


def _named(service: TheService, _: Clerk, subject: Word, source: Word, id: Word) -> Publication:
    return service.publication(subject, source, id)


Named = Annotated[Publication, Depends(_named)]


@router.get("/prices/correct")
@router.post("/prices/correct", dependencies=OWN_FORM)
def correct(request: Request, service: TheService, token: Clerk, posted: Posted, wrong: Named) -> Response:
    if wrong.state == "taken_back":
        return RedirectResponse(_ALREADY_TAKEN_BACK, 303)
    form = Typed(posted)
    if posted is None:
        form.fill(price_forms.as_published(wrong))
    percentages = price_forms.percent_fields(wrong.subject, wrong)
    return _publish(request, acting(service, token), form, wrong.kind, wrong.subject, percentages, wrong)


@router.get("/prices/take-back")
@router.post("/prices/take-back", dependencies=OWN_FORM)
def take_back(request: Request, service: TheService, token: Clerk, posted: Posted, wrong: Named) -> Response:
    if wrong.state == "taken_back":
        return RedirectResponse(_ALREADY_TAKEN_BACK, 303)
    form = Typed(posted)
    content = None
    if posted is not None:
        data = {"date": clock.today(), "message": _source_and_id(wrong), "reason": form.text("reason", longest=500)}
        content = {"type": MessageRetracted.TYPE, "subject": wrong.subject, "data": data}
    return _preview_or_record(request, acting(service, token), form, content, "prices/take_back.html", wrong=wrong)


def _source_and_id(publication: Publication) -> dict[str, str]:
    return {"source": publication.source, "id": publication.id}


def _publish(
    request: Request,
    service: Service,
    form: Typed,
    kind: Literal["list", "rate"],
    subject: str,
    percentages: tuple[str, ...] = (),
    wrong: Publication | None = None,
) -> Response:
    """Without a `subject`, the form asks for one."""
    content = None
    if request.method == "POST":
        if kind == "list":
            message_type = PriceChangePublished.TYPE
            data = price_forms.list_data(form)
        else:
            message_type = RatePublished.TYPE
            data = price_forms.rate_data(form, percentages)
        if wrong:
            data["replaces"] = _source_and_id(wrong)
        content = {"type": message_type, "subject": subject or form.text("subject"), "data": data}
    values = {
        "kind": kind,
        "subject": subject,
        "percentages": percentages,
        "wrong": wrong,
        "models": REGISTERS,
        "currency": currency_on(form.day("effective_on") or clock.today()),
    }
    return _preview_or_record(request, service, form, content, "prices/form.html", **values)


def _preview_or_record(
    request: Request, service: Service, form: Typed, content: dict[str, Any] | None, template: str, **values: Any
) -> Response:
    preview = None
    if content and not form.errors:
        if form.record(service, content):
            return RedirectResponse("/prices?done=recorded", 303)
        if not form.errors:
            preview = service.preview_publication(form.message)
    values["percent_change"] = price_forms.percent_change
    return page(request, template, form.status, form=form, preview=preview, **values)
