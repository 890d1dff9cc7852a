"""Zip archives, which workbooks are too, within limits that are checked before anything is unpacked."""

import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from consumers.files.opening import Stream
from infra.errors import BadInput

MAX_BYTES = 512 * 2**20
MAX_RATIO = 200
MAX_MEMBERS = 10_000
MAX_NESTING = 2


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
                raise BadInput(f"{name} is over the limit of 512 MB for a workbook or an archive")
            file.write(chunk)
        yield file


@contextmanager
def unless_damaged(name: str, what: str) -> Iterator[None]:
    """A damaged archive or workbook fails in many ways, in several libraries."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except BadInput:
        raise
    except Exception as error:
        raise BadInput(
            f"{name} is not a readable {what} ({type(error).__name__}); if it has no password, save it again"
        ) from None


def open_archive(file: IO[bytes], name: str, allowance: Allowance) -> zipfile.ZipFile:
    """The sizes that an archive states are safe to trust: `zipfile` reads no further than them."""
    if allowance.bytes is None:
        allowance.bytes = min(MAX_BYTES, max(file.tell() * MAX_RATIO, 2**24))
    with unless_damaged(name, "zip archive or workbook"):
        archive = zipfile.ZipFile(file)
    unpacked_bytes = sum(member.file_size for member in archive.infolist())
    allowance.bytes -= unpacked_bytes
    allowance.members -= len(archive.infolist())
    if allowance.members < 0:
        raise BadInput(f"{name} is over the limit of {MAX_MEMBERS} files in an archive")
    if allowance.bytes < 0:
        raise BadInput(
            f"{name} unpacks to {unpacked_bytes // 2**20} MB. The limit is 512 MB in all, and {MAX_RATIO} times the "
            "file's size. Take it in parts, or as CSV."
        )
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
