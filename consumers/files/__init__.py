"""File readers. Each only turns its input into the usual messages."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from consumers.files.bank_statements import read_statement
from consumers.files.context import Context
from consumers.files.json_messages import read_messages
from consumers.files.opening import name_of, opened
from consumers.files.tables import read_tables
from consumers.messages.incoming import Incoming
from infra.errors import BadInput

__all__ = ["Context", "name_of", "opened", "read_file"]

_JSON = re.compile(rb'\s*(\{|\[\s*([{\[\]]|$))|.*^[ \t]*\{[ \t]*"', re.DOTALL | re.MULTILINE)


def read_file(path: Path, context: Context, progress: Callable[[int], None] | None = None) -> Iterator[Incoming]:
    """The format is told from the content."""
    with opened(path, progress) as (stream, name):
        head = stream.peek()
        if not head:
            context.notes.append(f"{name} is empty")
        elif head.startswith(b'{"record":"header"'):
            raise BadInput(f"{name} is an export of a log; `ugovor import` loads it into an empty store")
        elif head.lstrip().startswith(b"<"):
            yield from read_statement(stream, name, context)
        elif not head.startswith(b"PK\x03\x04") and (not head.strip() or _JSON.match(head)):
            yield from read_messages(stream, name)
        else:
            yield from read_tables(stream, name, context)
