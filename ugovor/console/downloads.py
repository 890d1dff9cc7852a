"""The tables that programs get, in a clerk's language. In English they stay as they are."""

from collections.abc import Iterable, Sequence

from fastapi.responses import Response

from domain.values.phrases import phrase
from ugovor.http.downloads import table_file
from ugovor.words.languages import Wording

# The columns that hold codes, each with its family of words.
_FAMILIES = {"kind": "invoice_kind", "state": "suspension_state", "reason": "cut_for", "obstacles": "obstacle"}


def worded_table(wording: Wording, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Response:
    if wording.language == "en":
        return table_file(name, header, rows)
    headings = [_heading(wording, column) for column in header]
    return table_file(name, headings, (_row(wording, header, row) for row in rows))


def _heading(wording: Wording, column: str) -> str:
    """The register has a pair of columns for each VAT rate, such as `net_13` and `vat_13`."""
    part, _, percent = column.partition("_")
    if not percent[:1].isdecimal():
        return wording.word(column, "download_column")
    if part == "net":
        return wording.said(phrase("heading_of_net", percent=percent))
    return wording.said(phrase("heading_of_vat", percent=percent))


def _row(wording: Wording, header: Sequence[str], row: Sequence[object]) -> list[object]:
    return [_cell(wording, column, cell) for column, cell in zip(header, row, strict=True)]


def _cell(wording: Wording, column: str, cell: object) -> object:
    if column not in _FAMILIES or not cell:
        return cell
    return ", ".join(wording.word(code, _FAMILIES[column]) for code in str(cell).split())
