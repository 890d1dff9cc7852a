"""The HUB-3A payment barcode that Croatian banking apps scan."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby

from pdf417gen.compaction.byte import compact_bytes
from pdf417gen.encoding import encode_rows, get_padding
from pdf417gen.error_correction import compute_error_correction_code_words

from domain.events.invoices import Supplier
from projections.contract.slips import Slip

COLUMNS = 9
ERROR_LEVEL = 4
_BYTES_IN_SIXES = 924  # PDF417's two code words for "bytes follow".
_ANY_BYTES = 901
IBAN_LENGTH = 21
_NOT_ALLOWED = re.compile(r"[^0-9A-Za-zČĆĐŠŽčćđšž ,.:+?'/()-]")


def payment_text(slip: Slip, supplier: Supplier) -> str:
    street, _, place = (slip.payer.address or "").partition(",")
    fields = (
        ("HRVHUB30", 8),
        (slip.currency, 3),
        (f"{int(slip.amount * 100):015}", 15),
        (slip.payer.name or "", 30),
        (street, 27),
        (place, 27),
        (supplier.name, 25),
        (supplier.street, 25),
        (supplier.place, 27),
        (supplier.iban, IBAN_LENGTH),
        ("HR01", 4),
        (slip.reference, 22),
        ("ELEC", 4),
        (slip.purpose, 35),
    )
    return "".join(f"{_allowed(text)[:length].strip()}\n" for text, length in fields)


def _allowed(text: str) -> str:
    """Other accents are dropped; anything else, a line break above all, becomes a space."""
    composed = unicodedata.normalize("NFC", text)
    plainer = _NOT_ALLOWED.sub(lambda found: unicodedata.normalize("NFKD", found[0])[0], composed)
    return " ".join(_NOT_ALLOWED.sub(" ", plainer).split())


def _rows(data: bytes) -> Iterator[list[int]]:
    """The standard asks for byte compaction throughout, while the library's own `encode` would mix modes."""
    mode = _BYTES_IN_SIXES if len(data) % 6 == 0 else _ANY_BYTES
    words = [mode, *compact_bytes(data)]
    correction_words = 2 ** (ERROR_LEVEL + 1)
    words += get_padding(len(words), correction_words, COLUMNS)
    words = [len(words) + 1, *words]  # The first word is their number, itself included.
    words += compute_error_correction_code_words(words, ERROR_LEVEL)
    rows = [words[at : at + COLUMNS] for at in range(0, len(words), COLUMNS)]
    yield from encode_rows(rows, COLUMNS, ERROR_LEVEL)


def modules(text: str) -> list[str]:
    """Each row, with `1` for a black module and `0` for a white one."""
    rows = []
    for codes in _rows(text.encode()):
        rows.append("".join(f"{code:b}" for code in codes))
    return rows


def bars(text: str) -> Iterator[tuple[int, int, int]]:
    """Row, first module and width of each black bar."""
    for row, colours in enumerate(modules(text)):
        at = 0
        for colour, run in groupby(colours):
            width = len(list(run))
            if colour == "1":
                yield row, at, width
            at += width


def size(black: list[tuple[int, int, int]]) -> tuple[int, int]:
    """The modules across and the rows down that these bars take up."""
    last_row, start, width = black[-1]
    return start + width, last_row + 1
