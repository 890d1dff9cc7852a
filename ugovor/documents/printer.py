"""What a sending run needs in words and layouts: e-mails, and the files of a batch."""

from pathlib import Path

from msgspec import Struct

from domain.events.invoices import Supplier
from infra.runtime import clock
from infra.store import Store
from infra.tables.batches import BatchRow
from infra.words.english import say
from projections.sending.contents import Contents
from projections.sending.parcels import Entry
from ugovor.documents import email
from ugovor.documents.batches import bank, folders
from ugovor.documents.parts import parts_of
from ugovor.documents.pdf.letter import render_letter


class CroatianPrinter(Struct, frozen=True):
    supplier: Supplier

    def why_not_payable(self, contents: Contents) -> str | None:
        if reason := bank.why_supplier_cannot_pay(self.supplier):
            return reason
        if not contents.iban:
            return say("payout_iban_erased")
        return bank.why_not(folders.transfer(contents))

    def email(self, contents: Contents, recipient: str) -> bytes:
        parts = parts_of(contents, self.supplier)
        return email.compose(
            sender=self.supplier,
            recipient=recipient,
            message_id=contents.parcel.identity,
            contract_id=contents.parcel.contract_id,
            parts=parts,
            pdf=render_letter(parts, self.supplier).pdf,
            written_at=clock.now(),
        )

    def write_batch(self, store: Store, batch: BatchRow, entries: list[Entry], folder: Path) -> None:
        if batch.way == "post":
            folders.write_letters(store, entries, folder, self.supplier)
        elif batch.way == "operator":
            folders.write_requests(store, batch, entries, folder)
        else:
            folders.write_payouts(store, batch, entries, folder, self.supplier)
