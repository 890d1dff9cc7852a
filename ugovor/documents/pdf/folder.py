"""The PDFs of many invoices, into a folder. A file has its name only once it is whole, so the work can be resumed."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from domain.events.invoices import Supplier
from infra.databases.base import Tx
from infra.errors import BadInput
from infra.store import Store
from projections import results
from projections.contract.printed_invoice import printed_invoice
from projections.contract.run_documents import printed_slip
from projections.dossiers.chunks import in_chunks
from projections.dossiers.issuer import Issuer
from projections.dossiers.loading import Dossiers
from projections.portfolio.register import with_dossiers
from ugovor.documents.pdf.invoice import render
from ugovor.documents.pdf.slip import render_slip

COST = 6  # An invoice takes this many times as long as other work on a contract.


class Wanted(NamedTuple):
    """Only its contract tells whether an invoice has a slip, so one that the folder has is looked at too."""

    number: str
    lacks_invoice: bool
    lacks_slip: bool


def print_all(
    store: Store, numbers: Iterable[str], folder: Path, supplier: Supplier, progress: Callable[[int], None] | None
) -> results.Printed:
    """`supplier` is for a log that has no details of its own."""
    written = 0
    already = 0
    try:
        folder.mkdir(parents=True, exist_ok=True)
        wanted = (_wanted(folder, number) for number in numbers)
        for chunk in in_chunks(store, wanted, documents, supplier, COST):
            for files in chunk:
                for name, document in files.items():
                    if document is None:
                        already += 1
                    else:
                        _write(folder / name, document)
                        written += 1
            if progress:
                progress(len(chunk))
    except OSError as error:
        raise BadInput(f"cannot write into {folder}: {error.strerror}") from None
    return results.Printed(written=written, already=already)


def _invoice_file(number: str) -> str:
    return f"racun-{number}.pdf"


def _slip_file(number: str) -> str:
    return f"uplatnica-{number}.pdf"


def _wanted(folder: Path, number: str) -> Wanted:
    has_invoice = _is_whole(folder / _invoice_file(number))
    has_slip = _is_whole(folder / _slip_file(number))
    return Wanted(number, lacks_invoice=not has_invoice, lacks_slip=not has_slip)


def _write(file: Path, document: bytes) -> None:
    partial = file.with_name(f".{file.stem}.part")
    partial.write_bytes(document)
    partial.replace(file)


def _is_whole(file: Path) -> bool:
    """A power cut can leave a file that has its name and not its bytes."""
    return file.is_file() and file.read_bytes().rstrip().endswith(b"%%EOF")


def documents(tx: Tx, dossiers: Dossiers, wanted: list[Wanted], supplier: Supplier) -> list[dict[str, bytes | None]]:
    """For each invoice, its files by name. Those that the folder has are None."""
    issuer = Issuer(tx)
    loaded = with_dossiers(tx, dossiers, [each.number for each in wanted])
    rendered = []
    for each, (number, dossier, rows) in zip(wanted, loaded, strict=True):
        files: dict[str, bytes | None] = {_invoice_file(number): None}
        if each.lacks_invoice:
            printed = printed_invoice(dossier, number, rows, issuer)
            files[_invoice_file(number)] = render(printed, printed.supplier or supplier)
        if slip := printed_slip(dossier, number, rows, issuer):
            files[_slip_file(number)] = render_slip(slip, slip.supplier or supplier) if each.lacks_slip else None
        rendered.append(files)
    return rendered
