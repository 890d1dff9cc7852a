"""Recording, correcting and taking back a message. Each form first shows what it would change."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request
from fastapi.responses import RedirectResponse, Response

from consumers.messages.schemas import SCHEMAS
from domain.case import Case
from domain.events.collection import SuspensionRequested
from domain.events.facts import ContractFact, Fact, MeterFact, Publication, message_key, naming_fields
from domain.values.tariff_models import REGISTERS
from infra.errors import NotFound, Refused
from infra.runtime import clock
from infra.words.english import say
from projections import results
from projections.contract.captions import dated_caption
from ugovor.console.forms import Field, Form
from ugovor.console.links import contract_link, link
from ugovor.console.pages import page
from ugovor.console.recording import SOURCE, digest_of, message_of
from ugovor.console.sessions import OWN_FORM, Clerk
from ugovor.http.access import TheService, acting
from ugovor.http.queries import Word
from ugovor.service import Service

router = APIRouter()
Kind = Annotated[str, Query(alias="type", max_length=64)]


async def _posted(request: Request) -> dict[str, str] | None:
    if request.method == "GET":
        return None
    return {name: value for name, value in (await request.form()).items() if isinstance(value, str)}


Posted = Annotated[dict[str, str] | None, Depends(_posted)]


@dataclass
class Task:
    """What a form's page is for. The `Task` of a long job is another thing."""

    action: str  # record, correct, take_back or mend.
    kind: str  # The type of the message that it records.
    form: Form
    subject: str
    contract_id: str = ""
    asks_subject: bool = False
    data: dict[str, Any] = field(default_factory=dict)  # Beside the form's.
    envelope: dict[str, Any] = field(default_factory=dict)
    about: str = ""  # The id of the message that it is about.
    about_type: str = ""  # That message's, where it is not `kind`.
    origin: str = ""  # Of the inbox entry that it mends.
    offers: dict[str, list[tuple[str, str]]] = field(default_factory=dict)  # By field: other messages that it may name.

    @property
    def is_for_everyone(self) -> bool:
        return self.kind.endswith(".published") or self.about_type.endswith(".published")


def form_page(path: str) -> Callable[[Callable[..., Response]], Callable[..., Response]]:
    """The same address shows the form, previews it and records it."""

    def add(handler: Callable[..., Response]) -> Callable[..., Response]:
        router.get(path)(handler)
        router.post(path, dependencies=OWN_FORM)(handler)
        return handler

    return add


@form_page("/record")
def record(
    request: Request, service: TheService, token: Clerk, posted: Posted, kind: Kind, contract: Word = ""
) -> Response:
    if kind not in SCHEMAS or kind == "message.retracted":
        raise NotFound(say("form_kind_unknown"))
    if kind == SuspensionRequested.TYPE:
        return RedirectResponse(link("/suspensions/request", contract=contract), 303)
    initial = {"date": clock.today(), **request.query_params}
    if kind == "contract.signed":
        task = Task("record", kind, Form(kind, initial), "", asks_subject=True)
    else:
        view = service.contract(contract)
        case = view.dossier.case(max(clock.today(), view.dossier.signed.date))
        fact = SCHEMAS[kind].FACT
        subject = _subject(fact, contract, case)
        form = Form(kind, initial, _registers(case))
        task = Task("record", kind, form, subject, contract, asks_subject=not subject)
        for name, other in naming_fields(fact).items():
            task.offers[name] = [(each.id, dated_caption(each)) for each in case.known.all(other)]
        _fill_in_single_offers(task)
    return work_on(request, acting(service, token), task, posted)


def _subject(fact: type[Fact], contract_id: str, case: Case) -> str:
    """Empty when the contract does not tell it, as for a rate."""
    if issubclass(fact, ContractFact):
        return contract_id
    if issubclass(fact, MeterFact):
        return case.signed.metering_point
    if issubclass(fact, Publication):
        return case.signed.product
    return ""


def _registers(case: Case) -> tuple[str, ...]:
    """Those of every tariff model that the contract has had."""
    registers: set[str] = set()
    for setup in case.supply.setups.values:
        registers.update(REGISTERS[setup.tariff_model])
    return tuple(sorted(registers))


def _fill_in_single_offers(task: Task) -> None:
    for each in task.form.fields:
        offers = task.offers.get(each.name, [])
        if each.is_required and not each.value and len(offers) == 1:
            message_id, _words = offers[0]
            each.value = message_id


@form_page("/correct")
def correct(
    request: Request, service: TheService, token: Clerk, posted: Posted, contract: Word, id: Word, source: Word = ""
) -> Response:
    view = service.contract(contract)
    wrong = view.message(source or None, id)
    if posted is None and message_key(wrong["source"], id) in view.dossier.standing.superseded:
        raise Refused(say("form_taken_back_already", id=id))
    form = Form(wrong["type"], wrong["data"], tuple(wrong["data"].get("registers", ())))
    task = Task(
        "correct",
        wrong["type"],
        form,
        wrong["subject"],
        contract,
        asks_subject=True,
        data={"replaces": _source_and_id(wrong)},
        about=id,
    )
    return work_on(request, acting(service, token), task, posted)


@form_page("/take-back")
def take_back(
    request: Request, service: TheService, token: Clerk, posted: Posted, contract: Word, id: Word, source: Word = ""
) -> Response:
    wrong = service.contract(contract).message(source or None, id)
    kind = "message.retracted"
    form = Form(kind, {"date": clock.today()})
    task = Task(
        "take_back",
        kind,
        form,
        wrong["subject"],
        contract,
        data={"message": _source_and_id(wrong)},
        about=id,
        about_type=wrong["type"],
    )
    return work_on(request, acting(service, token), task, posted)


def _source_and_id(message: Mapping[str, Any]) -> dict[str, str]:
    return {"source": message["source"], "id": message["id"]}


def work_on(
    request: Request,
    service: Service,
    task: Task,
    posted: dict[str, str] | None,
    store: Callable[[dict[str, Any]], results.Ingested] | None = None,
) -> Response:
    """Only what was previewed is recorded. Its id comes from the form and its content, so it is recorded once."""
    if task.kind == SuspensionRequested.TYPE:  # This form would record it without looking for obstacles to the cut.
        raise Refused(say("form_cut_elsewhere"))
    form = task.form
    if posted is None:
        _ask_for_subject(task, task.subject)
        return _form_response(request, task, _new_nonce())

    nonce = posted.get("nonce", "")[:16] or _new_nonce()
    data = form.read(posted) | task.data
    typed_subject = posted.get("subject", task.subject).strip()
    _ask_for_subject(task, typed_subject)
    if form.has_errors:
        return _form_response(request, task, nonce)

    subject = typed_subject if task.asks_subject else task.subject
    content = {"type": task.kind, "subject": subject, "data": data}
    digest = digest_of(content)
    message = message_of(content, nonce) | task.envelope
    contract_ids = [task.contract_id] if task.contract_id else []
    preview = service.preview(message, *contract_ids)
    if preview.state in ("parked", "rejected"):
        form.blame(preview.field or "subject", preview.reason or "")
    elif posted.get("seen") == digest and "record" in posted:
        taken = store(message) if store else service.ingest([message], origin=SOURCE)
        if not taken.problems:
            return RedirectResponse(_page_after(task, typed_subject, preview), 303)
        form.blame(taken.problems[0].field, taken.problems[0].reason)
    return _form_response(request, task, nonce, digest, preview)


def _new_nonce() -> str:
    return secrets.token_hex(4)


def _ask_for_subject(task: Task, value: str) -> None:
    if task.asks_subject:
        task.form.fields.insert(0, Field("subject", "text", is_required=True, choices=[], value=value.strip()))


def _page_after(task: Task, subject: str, preview: results.Preview) -> str:
    """That of the contract on which the message was recorded, or else the inbox."""
    if task.kind == "contract.signed":
        contract_id = subject
    elif task.contract_id:
        contract_id = task.contract_id
    elif preview.effects:
        contract_id = preview.effects[0].contract_id
    else:
        return "/inbox"
    return contract_link(contract_id, recorded=1)


def _form_response(
    request: Request, task: Task, nonce: str, seen: str = "", preview: results.Preview | None = None
) -> Response:
    """`seen` is the digest of what was previewed."""
    status = 200
    if task.form.has_errors:
        status = 422
        preview = None
    return page(request, "form.html", status, task=task, form=task.form, nonce=nonce, seen=seen, preview=preview)
