"""The PDFs of many invoices, into a folder. A file has its name only once it is whole, so the work can be resumed."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from domain.events.invoices import Supplier
from infra.databases.base import Tx
from infra.errors import BadInput
from infra.store import Store
from projections import results
from projections.contract.printed_invoice import printed_invoice
from projections.dossiers.issuer import Issuer
from projections.dossiers.loading import Dossiers
from projections.portfolio.chunks import in_chunks
from projections.portfolio.register import with_dossiers
from ugovor.documents.pdf.invoice import render

COST = 40  # An invoice takes this many times as long as other work on a contract.


def print_all(
    store: Store, numbers: Iterable[str], folder: Path, supplier: Supplier, progress: Callable[[int], None] | None
) -> results.Printed:
    """`supplier` is for a log that has no details of its own."""
    written = 0
    already = 0
    report = progress or (lambda _: None)

    def missing() -> Iterator[str]:
        nonlocal already
        for number in numbers:
            if _is_whole(folder / f"racun-{number}.pdf"):
                already += 1
                report(1)
            else:
                yield number

    try:
        folder.mkdir(parents=True, exist_ok=True)
        for chunk in in_chunks(store, missing(), documents, supplier, COST):
            for number, document in chunk:
                partial = folder / f".racun-{number}.part"
                partial.write_bytes(document)
                partial.replace(folder / f"racun-{number}.pdf")
            written += len(chunk)
            report(len(chunk))
    except OSError as error:
        raise BadInput(f"cannot write into {folder}: {error.strerror}") from None
    return results.Printed(written=written, already=already)


def _is_whole(file: Path) -> bool:
    """A power cut can leave a file that has its name and not its bytes."""
    return file.is_file() and file.read_bytes().rstrip().endswith(b"%%EOF")


def documents(tx: Tx, dossiers: Dossiers, numbers: list[str], supplier: Supplier) -> list[tuple[str, bytes]]:
    issuer = Issuer(tx)
    rendered = []
    for number, dossier, rows in with_dossiers(tx, dossiers, numbers):
        printed = printed_invoice(dossier, number, rows, issuer)
        rendered.append((printed.invoice.id, render(printed, printed.supplier or supplier)))
    return rendered
