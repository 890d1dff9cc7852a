"""Zip archives, which workbooks are too, within limits that are checked before anything is unpacked."""

import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Literal

from consumers.files.opening import Stream
from domain.values.phrases import Word
from infra.errors import BadInput
from infra.words.english import say

MAX_BYTES = 512 * 2**20
MAX_RATIO = 200
_BYTES_ALLOWED_AT_ANY_RATIO = 16 * 2**20
MAX_MEMBERS = 10_000
MAX_NESTING = 2
Format = Literal["zip archive", "zip archive or workbook", "workbook", "xlsx workbook", "xls workbook"]


class Allowance:
    """What one file may unpack to, with all the archives inside it."""

    def __init__(self) -> None:
        self.bytes: int | None = None  # Set from the size of the outermost archive.
        self.members = MAX_MEMBERS


@contextmanager
def as_temporary_file(stream: Stream, name: str) -> Iterator[IO[bytes]]:
    with tempfile.TemporaryFile() as file:
        while chunk := stream.read(2**20):
            if file.tell() > MAX_BYTES:
                raise BadInput(say("file_archive_too_large", name=name))
            file.write(chunk)
        yield file


@contextmanager
def unless_damaged(name: str, what: Format) -> Iterator[None]:
    """A damaged archive or workbook fails in many ways, in several libraries."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except BadInput:
        raise
    except Exception as error:
        raise BadInput(
            say("file_damaged", name=name, what=Word("file_format", what), error=type(error).__name__)
        ) from None


def open_archive(file: IO[bytes], name: str, allowance: Allowance) -> zipfile.ZipFile:
    """The sizes that an archive states are safe to trust: `zipfile` reads no further than them."""
    if allowance.bytes is None:
        packed_bytes = file.tell()  # It has just been written, so it stands at its end.
        allowed_by_ratio = max(packed_bytes * MAX_RATIO, _BYTES_ALLOWED_AT_ANY_RATIO)
        allowance.bytes = min(MAX_BYTES, allowed_by_ratio)
    with unless_damaged(name, "zip archive or workbook"):
        archive = zipfile.ZipFile(file)
    unpacked_bytes = sum(member.file_size for member in archive.infolist())
    allowance.bytes -= unpacked_bytes
    allowance.members -= len(archive.infolist())
    if allowance.members < 0:
        raise BadInput(say("file_too_many_members", name=name, limit=MAX_MEMBERS))
    if allowance.bytes < 0:
        raise BadInput(say("file_unpacks_too_large", name=name, megabytes=unpacked_bytes // 2**20, ratio=MAX_RATIO))
    return archive


def unpacked(archive: zipfile.ZipFile, member: str, name: str) -> Iterator[bytes]:
    with unless_damaged(name, "zip archive"):
        file = archive.open(member)
    with file:
        while True:
            with unless_damaged(name, "zip archive"):
                chunk = file.read(2**16)
            if not chunk:
                return
            yield chunk
