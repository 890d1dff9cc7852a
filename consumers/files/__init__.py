"""File readers. Each only turns its input into the usual messages."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from zipfile import ZipFile

from consumers.files.archives import MAX_NESTING, Allowance, as_temporary_file, open_archive, unpacked
from consumers.files.bank.statements import read_statement
from consumers.files.context import Context
from consumers.files.json_messages import read_messages
from consumers.files.opening import Stream, as_utf8_if_unicode, name_of, opened, stream_of
from consumers.files.tables.columns import is_header
from consumers.files.tables.reader import read_tables
from consumers.files.tables.sheets import Sheet, text_rows
from consumers.files.tables.workbooks.excel import xls_sheets, xlsx_sheets
from consumers.files.tables.workbooks.ods import ods_sheets
from consumers.files.tables.workbooks.visible import StoredSheet, visible_sheets
from consumers.messages.incoming import Incoming
from infra.errors import BadInput
from infra.words.english import say

__all__ = ["Context", "name_of", "opened", "read_file"]

_EXPORT_START = b'{"record":"header"'
_ZIP_STARTS = (b"PK\x03\x04", b"PK\x05\x06")
_XLS_START = b"\xd0\xcf\x11\xe0"
# It starts with an object or an array, or a later line starts with an object.
_JSON = re.compile(rb'\s*(\{|\[\s*([{\[\]]|$))|.*^[ \t]*\{[ \t]*"', re.DOTALL | re.MULTILINE)

_FOLDER_OR_HIDDEN_FILE = re.compile(r"(^|/)(__MACOSX/|\.|Thumbs\.db)|/$")
_NOT_DATA = re.compile(r"\.(pdf|html?|xslt?|xsd|p7s|sig|png|jpe?g|docx?|md)$", re.IGNORECASE)


def read_file(path: Path, context: Context, progress: Callable[[int], None] | None = None) -> Iterator[Incoming]:
    with opened(path, progress, context.name) as (stream, name):
        yield from _read(stream, name, context, Allowance(), nesting=0)


def _read(stream: Stream, name: str, context: Context, allowance: Allowance, nesting: int) -> Iterator[Incoming]:
    """The format is told from the content."""
    head = stream.peek()
    if not head:
        context.notes.append(say("file_empty", name=name))
    elif head.startswith(_EXPORT_START):
        raise BadInput(say("file_is_an_export", name=name))
    elif head.startswith(_ZIP_STARTS):
        with as_temporary_file(stream, name) as file:
            archive = open_archive(file, name, allowance)
            yield from _read_archive(archive, name, context, allowance, nesting)
    elif head.startswith(_XLS_START):
        yield from _read_workbook(xls_sheets(stream, name), name, context)
    elif head.lstrip().startswith(b"<"):
        yield from read_statement(stream, name, context)
    elif not head.strip() or _JSON.match(head):
        context.taken_for.append((name, say("taken_for_messages")))
        yield from read_messages(stream, name)
    else:
        rows = text_rows(stream, name, lambda row: is_header(row, context.table))
        yield from read_tables([Sheet(name, rows)], name, context)


def _read_workbook(sheets: Iterator[StoredSheet], name: str, context: Context) -> Iterator[Incoming]:
    return read_tables(visible_sheets(sheets, name, context), name, context)


def _read_archive(
    archive: ZipFile, name: str, context: Context, allowance: Allowance, nesting: int
) -> Iterator[Incoming]:
    members = sorted({each for each in archive.namelist() if not _FOLDER_OR_HIDDEN_FILE.search(each)})
    is_xlsx = any(each.startswith("xl/") for each in members)
    is_ods = "content.xml" in members and "mimetype" in members
    if is_xlsx:
        yield from _read_workbook(xlsx_sheets(archive, name), name, context)
    elif is_ods:
        yield from _read_workbook(ods_sheets(archive, name), name, context)
    elif nesting == MAX_NESTING:
        raise BadInput(say("file_archives_nested", name=name, levels=MAX_NESTING))
    elif not members:
        context.notes.append(say("file_empty", name=name))
    else:
        for member in members:
            on_one_line = " ".join(member.split())
            member_name = f"{name}[{on_one_line[:200]}]"
            if _NOT_DATA.search(member):
                context.notes.append(say("file_member_not_read", name=member_name))
                continue
            stream = as_utf8_if_unicode(stream_of(unpacked(archive, member, name)))
            yield from _read(stream, member_name, context, allowance, nesting + 1)
