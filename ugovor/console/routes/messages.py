"""Recording, correcting and taking back a message. Each form first shows what it would change."""

import json
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import RedirectResponse, Response

from consumers.messages.schemas import SCHEMAS
from domain.events.facts import ContractFact, MeterFact, Publication, message_key, naming_fields
from domain.values.tariff_models import REGISTERS
from infra.errors import NotFound, Refused
from infra.runtime import clock
from projections import results
from projections.contract.captions import caption
from ugovor.console.forms import Field, Form
from ugovor.console.links import contract_link
from ugovor.console.pages import page
from ugovor.console.sessions import OWN_FORM, Clerk
from ugovor.http.access import TheService, acting
from ugovor.http.queries import Word
from ugovor.service import Service

SOURCE = "console"
router = APIRouter()
Kind = Annotated[str, Query(alias="type", max_length=64)]


async def _posted(request: Request) -> dict[str, str] | None:
    if request.method == "GET":
        return None
    return {name: value for name, value in (await request.form()).items() if isinstance(value, str)}


Posted = Annotated[dict[str, str] | None, Depends(_posted)]


@dataclass
class Task:
    action: str
    kind: str
    form: Form
    subject: str
    contract_id: str = ""
    asks_subject: bool = False
    data: dict[str, Any] = field(default_factory=dict)  # Beside the form's.
    envelope: dict[str, Any] = field(default_factory=dict)
    about: str = ""  # The message that it is about, in words.
    offers: dict[str, list[tuple[str, str]]] = field(default_factory=dict)  # By field: other messages that it may name.

    @property
    def is_for_everyone(self) -> bool:
        return self.kind.endswith(".published") or ".published" in self.about


def form_page(path: str) -> Callable[[Callable[..., Response]], Callable[..., Response]]:
    """The same address shows the form, previews it and records it."""
    return lambda handler: router.post(path, dependencies=OWN_FORM)(router.get(path)(handler))


@form_page("/record")
def record(
    request: Request, service: TheService, token: Clerk, posted: Posted, kind: Kind, contract: Word = ""
) -> Response:
    if kind not in SCHEMAS or kind == "message.retracted":
        raise NotFound("there is no such kind of message")
    initial, fact = {"date": clock.today(), **request.query_params}, SCHEMAS[kind].FACT
    if kind == "contract.signed":
        task = Task("record", kind, Form(kind, initial), "", asks_subject=True)
    else:
        view = service.contract(contract)
        case = view.dossier.case(max(clock.today(), view.dossier.signed.date))
        subjects = {ContractFact: contract, MeterFact: case.signed.metering_point, Publication: case.signed.product}
        subject = next((each for base, each in subjects.items() if issubclass(fact, base)), "")
        registers = tuple({each: None for x in case.supply.setups.values for each in REGISTERS[x.tariff_model]})
        task = Task("record", kind, Form(kind, initial, registers), subject, contract, asks_subject=not subject)
        for name, other in naming_fields(fact).items():
            task.offers[name] = [(each.id, f"{each.date}: {caption(each)}") for each in case.known.all(other)]
        for each in task.form.fields:
            if each.is_required and not each.value and len(task.offers.get(each.name, ())) == 1:
                each.value = task.offers[each.name][0][0]
    return work_on(request, acting(service, token), task, posted)


@form_page("/correct")
def correct(
    request: Request, service: TheService, token: Clerk, posted: Posted, contract: Word, id: Word, source: Word = ""
) -> Response:
    view = service.contract(contract)
    wrong = view.message(source or None, id)
    if posted is None and message_key(wrong["source"], id) in view.dossier.standing.superseded:
        raise Refused(f"{id} has been taken back already; correct what stands in its place")
    form, replaces = Form(wrong["type"], wrong["data"], tuple(wrong["data"].get("registers", ()))), _name(wrong)
    task = Task("correct", wrong["type"], form, wrong["subject"], contract, True, {"replaces": replaces}, about=id)
    return work_on(request, acting(service, token), task, posted)


@form_page("/take-back")
def take_back(
    request: Request, service: TheService, token: Clerk, posted: Posted, contract: Word, id: Word, source: Word = ""
) -> Response:
    wrong, kind = service.contract(contract).message(source or None, id), "message.retracted"
    form = Form(kind, {"date": clock.today()})
    task = Task(
        "take_back",
        kind,
        form,
        wrong["subject"],
        contract,
        data={"message": _name(wrong)},
        about=f"{wrong['type']} {id}",
    )
    return work_on(request, acting(service, token), task, posted)


def _name(message: Mapping[str, Any]) -> dict[str, str]:
    return {"source": message["source"], "id": message["id"]}


def work_on(
    request: Request,
    service: Service,
    task: Task,
    posted: dict[str, str] | None,
    store: Callable[[dict[str, Any]], results.Ingested] | None = None,
) -> Response:
    """Only what was previewed is recorded. Its id comes from the form and its content, so it is recorded once."""
    form, nonce, seen, preview = task.form, (posted or {}).get("nonce", "")[:16] or secrets.token_hex(4), "", None
    subject = Field("subject", "text", True, [], (posted or {}).get("subject", task.subject).strip())
    data = form.read(posted) | task.data if posted is not None else {}
    form.fields[:0] = [subject] * task.asks_subject
    if posted is not None and not form.has_errors:
        content = {"type": task.kind, "subject": subject.value if task.asks_subject else task.subject, "data": data}
        digest = sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()
        named = {
            "source": SOURCE,
            "id": sha256(f"{nonce}{digest}".encode()).hexdigest()[:12],
            "time": clock.now().isoformat(),
        }
        message = {"specversion": "1.0", **named, **task.envelope, **content}
        preview = service.preview(message, *filter(None, [task.contract_id]))
        if preview.state in ("parked", "rejected"):
            form.blame(preview.field or "subject", preview.reason or "")
        elif posted.get("seen") == digest and "record" in posted:
            taken = store(message) if store else service.ingest([message], origin=SOURCE)
            if not taken.problems:
                contract_id = task.contract_id or next((each.contract_id for each in preview.effects), "")
                contract_id = subject.value if task.kind == "contract.signed" else contract_id
                return RedirectResponse(contract_link(contract_id, recorded=1) if contract_id else "/inbox", 303)
            form.blame(taken.problems[0].field, taken.problems[0].reason)
        seen = digest
    values = {"task": task, "form": form, "nonce": nonce, "seen": seen, "preview": None if form.has_errors else preview}
    return page(request, "form.html", 422 if form.has_errors else 200, **values)
