"""All that a parcel shows, with the personal data that the log lacks."""

from collections.abc import Sequence

from msgspec import Struct

from domain.case import Case
from domain.events.documents import ComplaintAnswer, Invoices, Letter, OwnSlip, Payout
from infra.databases.base import Tx
from infra.tables import notes, people
from infra.tables.people import PersonRow
from projections import results
from projections.contract.printed_invoice import PrintedInvoice, printed_invoice
from projections.contract.run_documents import PrintedSlip, printed_slip
from projections.customers import person
from projections.dossiers.chunks import each_taken_over
from projections.dossiers.dossier import Dossier
from projections.dossiers.issuer import Issuer
from projections.dossiers.loading import Dossiers
from projections.sending.parcels import Entry, Parcel, held_parcels
from projections.sending.printed_letter import PrintedLetter

Printed = PrintedInvoice | PrintedSlip | PrintedLetter


class Contents(Struct, frozen=True):
    parcel: Parcel
    customer: results.Person
    reference: str  # The contract's, for paying.
    printed: list[Printed]  # None of it for the operator or the bank.
    iban: str | None  # Of a payout.


def contents(
    tx: Tx, dossier: Dossier, case: Case, rows: Sequence[PersonRow], issuer: Issuer, parcel: Parcel
) -> Contents:
    """`case` is the one from which the parcel was worked out."""
    document = parcel.owed.document
    customer = person(case, rows, parcel.owed.customer_id)
    printed: list[Printed] = []
    iban = None
    if isinstance(document, Invoices):
        printed += [printed_invoice(dossier, number, rows, issuer, as_sent=case) for number in document.numbers]
    elif isinstance(document, OwnSlip):
        slip = printed_slip(dossier, document.numbers[-1], rows, issuer, as_sent=case)
        assert slip, "the same case says that it is owed"
        printed.append(slip)
    elif isinstance(document, Payout):
        iban = _note(tx, document.request.key)
    elif isinstance(document, Letter):
        letter = PrintedLetter(
            document=document,
            written_on=parcel.written_on,
            contract_id=case.contract_id,
            metering_point=case.signed.metering_point,
            reference=case.payment_reference,
            customer=customer,
            note=_note(tx, document.answer.key) if isinstance(document, ComplaintAnswer) else None,
        )
        printed.append(letter)
    return Contents(parcel, customer, case.payment_reference, printed, iban)


def _note(tx: Tx, key: str) -> str | None:
    return notes.find(tx, [key]).get(key)


def as_written(dossier: Dossier, parcel: Parcel) -> Case:
    return dossier.known_at(parcel.known_at).case_on_any_day(parcel.written_on)


def contents_as_written(tx: Tx, dossiers: Dossiers, parcels: Sequence[Parcel]) -> dict[str, Contents]:
    """By identity. What has been recorded since a parcel was written changes nothing in it."""
    by_contract: dict[str, list[Parcel]] = {}
    for parcel in parcels:
        by_contract.setdefault(parcel.contract_id, []).append(parcel)
    issuer = Issuer(tx)
    rows = people.find(tx, "contract_id", list(by_contract))

    def of_one_contract(dossier: Dossier) -> list[Contents]:
        its_parcels = by_contract[dossier.contract_id]
        return [contents(tx, dossier, as_written(dossier, each), rows, issuer, each) for each in its_parcels]

    def unreadable(_: str, error: Exception) -> list[Contents]:
        raise error

    found = each_taken_over(tx, dossiers, list(by_contract), of_one_contract, unreadable)
    return {each.parcel.identity: each for its_contents in found for each in its_contents}


def contents_of_entries(tx: Tx, dossiers: Dossiers, entries: Sequence[Entry]) -> dict[str, Contents]:
    held = held_parcels(tx, sorted({entry.contract_id for entry in entries}))
    wanted = {entry.identity for entry in entries}
    parcels = []
    for its_parcels in held.values():
        parcels += [parcel for parcel in its_parcels if parcel.identity in wanted]
    return contents_as_written(tx, dossiers, parcels)
