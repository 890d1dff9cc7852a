"""A dry run's specimens: one document of each kind, for a person to look at before any goes."""

from pathlib import Path

from domain.events.invoices import Supplier
from infra.errors import BadInput
from infra.store import Store
from infra.words.english import say
from projections import results
from projections.dossiers.loading import Dossiers
from projections.sending.contents import Contents, contents_as_written
from projections.sending.parcels import Parcel
from ugovor.documents.batches import folders
from ugovor.documents.batches.operator import requests_csv
from ugovor.documents.email_text import body, subject
from ugovor.documents.parts import parts_of
from ugovor.documents.pdf.letter import render_letter
from ugovor.words import croatian as hr


def specimens(store: Store, parcels: list[Parcel], folder: Path, supplier: Supplier) -> list[results.Specimen]:
    with store.database.reading() as tx:
        found = contents_as_written(tx, Dossiers.of(store), parcels)
    try:
        for earlier in folder.glob("*.pdf"):
            earlier.unlink()
        return [_specimen(found[parcel.identity], folder, supplier) for parcel in parcels]
    except OSError as error:
        raise BadInput(say("sending_folder_unwritable", folder=str(folder), cause=str(error.strerror))) from None


def _specimen(contents: Contents, folder: Path, supplier: Supplier) -> results.Specimen:
    """A payout is only described, since a file that a bank would take is no specimen."""
    parcel = contents.parcel
    kind = parcel.owed.document.kind
    file = None
    if parcel.way == "bank":
        transfer = folders.transfer(contents)
        payout = transfer.payout
        money = hr.money(payout.amount, payout.currency)
        text = f"Povrat preplate: {money}, {transfer.name}, IBAN …{transfer.iban[-4:]}, HR01 {payout.reference}"
    elif parcel.way == "operator":
        text = requests_csv([folders.request_row(contents)], parcel.written_on).decode("utf-8-sig")
    else:
        parts = parts_of(contents, supplier)
        text = f"{subject(parts)}\n\n{body(parts, supplier)}"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        file = folder / f"{kind}.pdf"
        file.write_bytes(render_letter(parts, supplier, is_specimen=True).pdf)
    return results.Specimen(kind=kind, contract_id=parcel.contract_id, text=text, file=str(file) if file else None)
