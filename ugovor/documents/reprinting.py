"""Printing again what was sent."""

from domain.events.invoices import Supplier
from domain.events.sending import DocumentSent
from infra.codec import Record
from infra.databases.base import Tx
from infra.errors import NotFound
from infra.tables import people
from infra.words.english import say
from projections.dossiers.dossier import Dossier
from projections.dossiers.issuer import Issuer
from projections.sending.contents import as_written, contents
from projections.sending.parcels import Parcel
from ugovor.documents.parts import parts_of
from ugovor.documents.pdf.letter import render_letter


def reprint(tx: Tx, dossier: Dossier, record: Record[DocumentSent], in_settings: Supplier) -> bytes:
    """`in_settings` is for a log that has no details of the supplier."""
    sent = record.fact
    if sent.document.GOES_TO != "customer":
        raise NotFound(say("reprint_has_no_pdf", id=sent.id, recipient=sent.document.GOES_TO, batch=str(sent.batch)))
    parcel = Parcel.that_went(dossier.contract_id, sent)
    issuer = Issuer(tx)
    rows = people.find(tx, "contract_id", [dossier.contract_id])
    found = contents(tx, dossier, as_written(dossier, parcel), rows, issuer, parcel)
    if not found.customer.name:
        raise NotFound(say("reprint_person_erased", id=sent.id))
    supplier = issuer.known_at(sent.known_at) or in_settings
    return render_letter(parts_of(found, supplier), supplier).pdf
