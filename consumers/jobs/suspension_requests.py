"""Asking for cuts. Each is decided and recorded under the log's lock, so no payment can come in between."""

from collections.abc import Iterator, Sequence
from datetime import date
from secrets import token_hex

from consumers.files.context import as_message
from consumers.intake.batch import take
from consumers.intake.items import check
from consumers.messages.incoming import Incoming, new_batch
from domain.collection.obstacles import suspension_permit
from domain.collection.requests import open_requests
from domain.events.collection import SuspensionRequested
from domain.events.facts import ContractFact, MeterFact
from infra.errors import UnknownContract
from infra.store import Store
from infra.words.english import said_by, say
from projections import results
from projections.dossiers.chunks import each_dossier
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.results import RefusedRequest

CONTRACTS_AT_ONCE = 50  # Other writers wait meanwhile.
SOURCE = "clerk"


def request(store: Store, contract_ids: Sequence[str], on: date, *, dry_run: bool) -> results.SuspensionRequests:
    wanted = list(dict.fromkeys(contract_ids))
    batch = new_batch()
    refused: dict[str, RefusedRequest] = {}
    for first in range(0, len(wanted), CONTRACTS_AT_ONCE):
        some = wanted[first : first + CONTRACTS_AT_ONCE]
        refused |= _request_some(store, some, on, batch, dry_run=dry_run)
    return results.SuspensionRequests(
        on=on,
        requested=[each for each in wanted if each not in refused],
        refused=[refused[each] for each in wanted if each in refused],
    )


def _request_some(
    store: Store, contract_ids: list[str], on: date, batch: str, *, dry_run: bool
) -> dict[str, RefusedRequest]:
    """Returns those that it refused."""

    def verdict(dossier: Dossier) -> tuple[str, RefusedRequest | None]:
        return dossier.contract_id, next(_refusals(dossier, on), None)

    def failed(contract_id: str, error: Exception) -> tuple[str, RefusedRequest | None]:
        if isinstance(error, UnknownContract):
            return contract_id, RefusedRequest(contract_id=contract_id, code="unknown_contract", message=said_by(error))
        message = say("cut_request_unreadable", cause=str(error))
        return contract_id, RefusedRequest(contract_id=contract_id, code="history_unreadable", message=message)

    def unknown(contract_id: str) -> tuple[str, RefusedRequest | None]:
        return failed(contract_id, UnknownContract(say("cut_request_contract_unknown", contract=contract_id)))

    with store.appending() as appender:
        # Each counts as unknown until its dossier is found.
        verdicts = dict(unknown(each) for each in contract_ids)
        storable = [each for each in contract_ids if "\0" not in each]  # PostgreSQL cannot be asked for the others.
        verdicts.update(each_dossier(appender.tx, Dossiers.of(store), storable, verdict, failed))
        if not dry_run:
            permitted = [each for each in contract_ids if verdicts[each] is None]
            items = [check(_message(each, on, batch)) for each in permitted]
            take(appender, items)
            assert all(item.state == "applied" for item in items), "each is for a known contract, under a new id"
    return {contract_id: refusal for contract_id, refusal in verdicts.items() if refusal}


def _refusals(dossier: Dossier, on: date) -> Iterator[RefusedRequest]:
    """A request that is dated back must not get past what has been reported of a later day, such as a payment."""
    contract_id = dossier.contract_id
    days = {on}
    for record in dossier.own:
        if record.fact.date > on and isinstance(record.fact, ContractFact | MeterFact):
            days.add(record.fact.date)
    for day in sorted(days):
        case = dossier.case(day)
        if obstacles := suspension_permit(case).obstacles:
            message = say("all_obstacles", obstacles=[each.message for each in obstacles])
            if day != on:
                message = say("obstacles_on_a_later_day", day=day, obstacles=message)
            fields = {"contract_id": contract_id, "code": obstacles[0].code, "message": message, "obstacles": obstacles}
            yield RefusedRequest.model_validate(fields)
        if requests := open_requests(case):
            message = say("cut_already_requested", day=requests[0].date)
            yield RefusedRequest(contract_id=contract_id, code="already_requested", message=message)


def _message(contract_id: str, on: date, batch: str) -> Incoming:
    identity = f"suspend-{token_hex(8)}"
    message = as_message("by hand", SuspensionRequested.TYPE, contract_id, {"date": on}, source=SOURCE, id=identity)
    message.batch = batch
    return message
