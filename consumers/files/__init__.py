"""File readers. Each only turns its input into the usual messages."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from zipfile import ZipFile

from consumers.files.archives import MAX_NESTING, Allowance, open_archive, spooled, unpacked
from consumers.files.bank.statements import read_statement
from consumers.files.context import Context
from consumers.files.json_messages import read_messages
from consumers.files.opening import Stream, as_bytes_of_text, name_of, opened, stream_of
from consumers.files.tables.headers import is_header
from consumers.files.tables.reader import read_tables
from consumers.files.tables.sheets import text_rows
from consumers.files.tables.workbooks import ods_sheets, xls_sheets, xlsx_sheets
from consumers.messages.incoming import Incoming
from infra.errors import BadInput

__all__ = ["Context", "name_of", "opened", "read_file"]

_JSON = re.compile(rb'\s*(\{|\[\s*([{\[\]]|$))|.*^[ \t]*\{[ \t]*"', re.DOTALL | re.MULTILINE)


_OF_NO_USE = re.compile(r"(^|/)(__MACOSX/|\.|Thumbs\.db)|/$")
_NOT_DATA = re.compile(r"\.(pdf|html?|xslt?|xsd|p7s|sig|png|jpe?g|docx?|md)$", re.IGNORECASE)


def read_file(path: Path, context: Context, progress: Callable[[int], None] | None = None) -> Iterator[Incoming]:
    with opened(path, progress) as (stream, name):
        yield from _read(stream, name, context, Allowance(), 0)


def _read(stream: Stream, name: str, context: Context, allowance: Allowance, nesting: int) -> Iterator[Incoming]:
    """The format is told from the content."""
    head = stream.peek()
    if not head:
        context.notes.append(f"{name} is empty")
    elif head.startswith(b'{"record":"header"'):
        raise BadInput(f"{name} is an export of a log; `ugovor import` loads it into an empty store")
    elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with spooled(stream, name) as file:
            yield from _read_archive(open_archive(file, name, allowance), name, context, allowance, nesting)
    elif head.startswith(b"\xd0\xcf\x11\xe0"):
        yield from read_tables(xls_sheets(stream, name), name, context)
    elif head.lstrip().startswith(b"<"):
        yield from read_statement(stream, name, context)
    elif not head.strip() or _JSON.match(head):
        yield from read_messages(stream, name)
    else:
        yield from read_tables([(name, text_rows(stream, name, is_header))], name, context)


def _read_archive(
    archive: ZipFile, name: str, context: Context, allowance: Allowance, nesting: int
) -> Iterator[Incoming]:
    members = sorted({each for each in archive.namelist() if not _OF_NO_USE.search(each)})
    if any(each.startswith("xl/") for each in members):
        yield from read_tables(xlsx_sheets(archive, name), name, context)
    elif {"content.xml", "mimetype"} <= set(members):
        yield from read_tables(ods_sheets(archive, name), name, context)
    elif nesting == MAX_NESTING:
        raise BadInput(f"{name}: archives are nested deeper than {MAX_NESTING} levels")
    elif not members:
        context.notes.append(f"{name} is empty")
    else:
        for member in members:
            inner = f"{name}[{' '.join(member.split())[:200]}]"
            if _NOT_DATA.search(member):
                context.notes.append(f"{inner} was not read")
                continue
            stream = as_bytes_of_text(stream_of(unpacked(archive, member, name)))
            yield from _read(stream, inner, context, allowance, nesting + 1)
