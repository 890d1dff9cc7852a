"""Filling a batch's folder."""

from collections.abc import Iterator
from datetime import date
from itertools import chain, groupby
from pathlib import Path

from domain.events.documents import Payout, ResumptionRequest, SuspensionRequest, SuspensionWithdrawal
from domain.events.invoices import Supplier
from domain.values.addresses import postcode
from infra.databases.base import Tx
from infra.runtime import clock
from infra.store import Store
from infra.tables.batches import BatchRow
from projections.dossiers.chunks import in_chunks
from projections.dossiers.loading import Dossiers
from projections.sending.contents import Contents, contents_of_entries
from projections.sending.parcels import Entry
from ugovor.documents.batches.bank import Transfer, payment_order
from ugovor.documents.batches.operator import RequestRow, requests_csv
from ugovor.documents.batches.post import ListedLetter, letter_list
from ugovor.documents.parts import parts_of
from ugovor.documents.pdf.letter import render_letter

LETTER_COST = 5  # A letter takes this many times as long as other work on a contract.


def write_letters(store: Store, entries: list[Entry], folder: Path, supplier: Supplier) -> None:
    """One PDF for each envelope, named so that the files sort as the list does."""
    envelopes = (list(inside) for _, inside in groupby(entries, key=lambda entry: entry.envelope))
    letters = chain.from_iterable(in_chunks(store, envelopes, _letters, supplier, LETTER_COST))
    with letter_list(folder / "list.csv") as listing:
        for number, (listed, pdf) in enumerate(letters, 1):
            name = f"{number:07}-{listed.postcode or 'bez-postanskog-broja'}.pdf"
            (folder / name).write_bytes(pdf)
            listing.add(listed._replace(file=name))


def _letters(
    tx: Tx, dossiers: Dossiers, envelopes: list[list[Entry]], supplier: Supplier
) -> list[tuple[ListedLetter, bytes]]:
    by_identity = contents_of_entries(tx, dossiers, list(chain.from_iterable(envelopes)))
    letters = []
    for envelope in envelopes:
        inside = [by_identity[entry.identity] for entry in envelope]
        parts = [part for each in inside for part in parts_of(each, supplier)]
        rendered = render_letter(parts, supplier)
        customer = inside[0].customer
        listed = ListedLetter(
            file="",
            postcode=postcode(customer.postal_address),
            name=customer.name or "",
            address=customer.postal_address,
            customer_id=customer.customer_id,
            contract_ids=list(dict.fromkeys(entry.contract_id for entry in envelope)),
            kinds=[each.parcel.owed.document.kind for each in inside],
            pages=rendered.pages,
        )
        letters.append((listed, rendered.pdf))
    return letters


def write_requests(store: Store, batch: BatchRow, entries: list[Entry], folder: Path) -> None:
    rows = [request_row(each) for each in _all_contents(store, entries)]
    (folder / f"{batch.name}.csv").write_bytes(requests_csv(rows, date.fromisoformat(batch.written_on)))


def write_payouts(store: Store, batch: BatchRow, entries: list[Entry], folder: Path, supplier: Supplier) -> None:
    order = payment_order(
        [transfer(each) for each in _all_contents(store, entries)],
        supplier,
        message_id=f"{batch.name}-{batch.mark}",
        created_at=clock.now(),
        on=date.fromisoformat(batch.written_on),
    )
    (folder / f"{batch.name}.xml").write_bytes(order)


def _all_contents(store: Store, entries: list[Entry]) -> Iterator[Contents]:
    for chunk in in_chunks(store, sorted(entries, key=lambda entry: entry.contract_id), _contents, None):
        yield from chunk


def _contents(tx: Tx, dossiers: Dossiers, entries: list[Entry], _: None) -> list[Contents]:
    return list(contents_of_entries(tx, dossiers, entries).values())


def request_row(contents: Contents) -> RequestRow:
    request = contents.parcel.owed.document
    assert isinstance(request, SuspensionRequest | SuspensionWithdrawal | ResumptionRequest)
    customer = contents.customer
    return RequestRow(contents.parcel.contract_id, request, customer.supply_address or customer.address or "")


def transfer(contents: Contents) -> Transfer:
    payout = contents.parcel.owed.document
    assert isinstance(payout, Payout)
    return Transfer(
        contract_id=contents.parcel.contract_id,
        contract_reference=contents.reference,
        payout=payout,
        name=contents.customer.name or "",
        address=contents.customer.address or "",
        iban=contents.iban or "",
    )
