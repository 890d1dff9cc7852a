"""Which of a batch's documents have become wrong since it was written. This part can run on any worker."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

from msgspec import Struct

from consumers.jobs.sending.deciding import latest_day_known
from domain.case import Case
from domain.collection.requests import open_requests
from domain.documents.outdated import Outdated, why_outdated
from domain.documents.owed import owed_documents
from domain.documents.sent import Sent
from domain.events.account import RefundPaid
from domain.events.documents import Payout, Reminder, SuspensionWithdrawal
from domain.events.sending import DocumentSent
from domain.values.phrases import Phrase, phrase
from infra.databases.base import Tx
from infra.tables import people
from infra.tables.people import PersonRow
from infra.words.english import Worded
from projections import results
from projections.customers import person
from projections.dossiers.chunks import each_taken_over
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.dossiers.stored_takeover import NeedsWholeHistory
from projections.sending.beginning import sending_began
from projections.sending.contents import as_written
from projections.sending.parcels import Parcel, held_parcels

Fault = Outdated | Literal["address_changed", "too_late", "already_booked", "history_unreadable"]
_MESSAGES: dict[Fault, Phrase] = {
    "no_longer_owed": phrase("wrong_document_no_longer_owed"),
    "sum_lowered": phrase("wrong_document_sum_lowered"),
    "changed": phrase("wrong_document_changed"),
    "address_changed": phrase("wrong_document_address_changed"),
    "too_late": phrase("wrong_document_too_late"),
    "already_booked": phrase("wrong_document_already_booked"),
    "history_unreadable": phrase("wrong_document_unreadable"),
}


class Check(Struct, frozen=True):
    batch: str
    on: date
    today: date


class Checked(Struct):
    parcels: list[Parcel]
    wrong: list[results.WrongDocument] = []
    already_on_record: set[str] = set()  # The identities of those whose fact is on record already.


def check_all(tx: Tx, dossiers: Dossiers, contract_ids: list[str], check: Check) -> Checked:
    held = held_parcels(tx, contract_ids, check.batch)
    rows = people.find(tx, "contract_id", contract_ids)
    since = sending_began(tx) or date.min
    checked = Checked([parcel for parcels in held.values() for parcel in parcels])

    def faults(dossier: Dossier) -> list[tuple[Parcel, Fault]]:
        dossier.require_unsent_invoices(since)
        if dossier.takeover and any(x.written_on <= dossier.takeover.quiet_day for x in held[dossier.contract_id]):
            raise NeedsWholeHistory  # What has happened since it was written may be closed.
        case = dossier.case_on_any_day(latest_day_known(dossier, check.on, check.today))
        owed_now = owed_documents(case, Sent(case.known, since))
        found: list[tuple[Parcel, Fault]] = []
        for parcel in held[dossier.contract_id]:
            is_booked = _is_booked_already(case, parcel)
            if is_booked or _withdraws_what_is_closed(case, parcel):
                checked.already_on_record.add(parcel.identity)
            if is_booked:
                found.append((parcel, "already_booked"))
            elif outdated := why_outdated(parcel.owed, owed_now):
                found.append((parcel, outdated))
            elif parcel.way == "post" and _has_moved(dossier, case, rows, parcel):
                found.append((parcel, "address_changed"))
            elif _comes_too_late(case, parcel, check.on):
                found.append((parcel, "too_late"))
        return found

    def unreadable(contract_id: str, error: Exception) -> list[tuple[Parcel, Fault]]:
        return [(parcel, "history_unreadable") for parcel in held[contract_id]]

    for of_one_contract in each_taken_over(tx, dossiers, contract_ids, faults, unreadable):
        for parcel, fault in of_one_contract:
            kind = parcel.owed.document.kind
            message = Worded(_MESSAGES[fault])
            checked.wrong.append(
                results.WrongDocument(contract_id=parcel.contract_id, kind=kind, code=fault, message=message)
            )
    return checked


def _withdraws_what_is_closed(case: Case, parcel: Parcel) -> bool:
    if not isinstance(parcel.owed.document, SuspensionWithdrawal):
        return False
    return all(request.date > parcel.written_on for request in open_requests(case))


def _is_booked_already(case: Case, parcel: Parcel) -> bool:
    """Someone reported this payout before its batch was confirmed. Booked twice, it would become a debt."""
    payout = parcel.owed.document
    if not isinstance(payout, Payout):
        return False
    ours = {each.records for each in case.known.all(DocumentSent)}
    by_hand = [each for each in case.known.all(RefundPaid) if each.id not in ours and each.date >= parcel.written_on]
    return any((each.amount, each.currency) == payout.money for each in by_hand)


def _comes_too_late(case: Case, parcel: Parcel, posted_on: date) -> bool:
    document = parcel.owed.document
    return isinstance(document, Reminder) and case.known.received(posted_on, "post") > document.pay_by


def _has_moved(dossier: Dossier, case: Case, rows: Sequence[PersonRow], parcel: Parcel) -> bool:
    customer_id = parcel.owed.customer_id
    address = person(case, rows, customer_id).postal_address
    if not address:  # They have been erased.
        return True
    if len([row for row in rows if row.contract_id == parcel.contract_id]) == 1:  # Most have only their signing's.
        return False
    return person(as_written(dossier, parcel), rows, customer_id).postal_address != address
