"""Agreeing a payment plan."""

from datetime import date
from decimal import Decimal
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import RedirectResponse, Response

from consumers.messages.schemas.collection import MOST_PARTS
from domain.events.collection import PaymentPlanAgreed
from domain.values.calendar import months_after
from domain.values.money import ZERO, cents
from infra.errors import BadInput
from infra.runtime import clock
from infra.words.english import said_by, say
from ugovor.console.links import contract_link
from ugovor.console.pages import page
from ugovor.console.routes.messages import Posted
from ugovor.console.sessions import OWN_FORM, Clerk
from ugovor.console.typed import Typed
from ugovor.http.access import TheService, acting
from ugovor.http.queries import Word
from ugovor.service import Service

USUAL_PARTS = 6
router = APIRouter()


@router.get("/plan")
@router.post("/plan", dependencies=OWN_FORM)
def plan(request: Request, service: TheService, token: Clerk, posted: Posted, contract: Word) -> Response:
    form = Typed(posted)
    today = clock.today()
    view = service.contract(contract)
    person = view.customer(today)
    day = today if posted is None else _day_agreed(form, view.dossier.signed.date, today)
    owed = service.propose_plan(contract, on=day)
    parts = []
    if posted is None:
        form.fill({"date": today, "total": owed.open, "count": USUAL_PARTS, "first_due_on": months_after(today, 1)})
    elif not form.errors:
        _work_out_parts(service, form, contract, day)
        parts = _parts(form)
    if posted is not None and not owed.open:
        form.errors[""] = say("plan_form_nothing_open", day=day)
    if parts and not form.errors:
        data = {"date": day, "currency": owed.currency, "parts": parts}
        content = {"type": PaymentPlanAgreed.TYPE, "subject": contract, "data": data}
        if form.record(acting(service, token), content, contract):
            return RedirectResponse(contract_link(contract, recorded=1), 303)
    values = {"contract_id": contract, "person": person, "owed": owed, "rows": _count_rows(form)}
    if form.errors or not parts:
        return page(request, "desk/plan.html", form.status, form=form, agreed=None, **values)
    amounts = [Decimal(each["amount"]) for each in parts]
    total = cents(sum(amounts, ZERO))
    due_days = sorted(each["due_on"] for each in parts)
    return page(request, "desk/plan.html", form=form, agreed=total, due_days=due_days, **values)


def _day_agreed(form: Typed, signed_on: date, today: date) -> date:
    day = form.day("date")
    if day and not signed_on <= day <= today:
        form.errors["date"] = say("typed_bad_day", first=signed_on, last=today)
        return today
    return day or today


def _work_out_parts(service: Service, form: Typed, contract_id: str, day: date) -> None:
    """Anew when the sum, their number or the first day has changed. Otherwise they stay as the clerk left them."""
    total = form.number("total")
    count = form.text("count")
    first_due_on = form.day("first_due_on")
    if count and not (count.isdecimal() and 1 <= int(count) <= MOST_PARTS):
        form.errors["count"] = say("plan_form_count", most=MOST_PARTS)
    basis = f"{total} {count} {first_due_on}"  # The form sends back the one that its parts were worked out from.
    if form.errors or total is None or form.values.get("basis") == basis:
        return
    try:
        proposed = service.propose_plan(contract_id, int(count), first_due_on, total=Decimal(total), on=day)
    except BadInput as error:
        form.errors[""] = said_by(error)
        return
    _set_rows(form, [(each.due_on, each.amount) for each in proposed.parts])
    form.values["basis"] = basis


def _count_rows(form: Typed) -> int:
    return sum(f"parts.{row}.amount" in form.values for row in range(MOST_PARTS))


def _set_rows(form: Typed, rows: list[tuple[Any, Any]]) -> None:
    form.values = {name: value for name, value in form.values.items() if not name.startswith("parts.")}
    for row, (due_on, amount) in enumerate(rows):
        form.fill({f"parts.{row}.due_on": due_on, f"parts.{row}.amount": amount})


def _parts(form: Typed) -> list[dict[str, Any]]:
    """A row without an amount is dropped, and the rest are numbered as the intake will number them."""
    if form.errors:
        return []
    rows = []
    for row in range(MOST_PARTS):
        if amount := form.values.get(f"parts.{row}.amount"):
            rows.append((form.values.get(f"parts.{row}.due_on", ""), amount))
    _set_rows(form, rows)
    if not rows:
        form.values.pop("basis", None)
        form.errors[""] = say("plan_form_count", most=MOST_PARTS)
    parts = []
    for row in range(len(rows)):
        parts.append({"due_on": form.day(f"parts.{row}.due_on"), "amount": form.number(f"parts.{row}.amount")})
    return parts
