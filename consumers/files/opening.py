"""Opening a file or standard input, so that readers see neither gzip, a byte-order mark nor UTF-16."""

import codecs
import gzip
import io
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from infra.errors import BadInput
from infra.words.english import say

MAX_UNPACKED_BYTES = 64 * 2**30
MAX_UNPACKED_RATIO = 500
_BYTES_ALLOWED_AT_ANY_RATIO = 64 * 2**20
_CHUNK = 2**16
_GZIP_START = b"\x1f\x8b"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
Stream = io.BufferedReader


class _Chunks(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._rest = b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._rest:
            chunk = next(self._chunks, None)
            if chunk is None:
                return 0
            self._rest = chunk
        part = self._rest[: len(buffer)]
        self._rest = self._rest[len(buffer) :]
        buffer[: len(part)] = part
        return len(part)


def stream_of(chunks: Iterator[bytes]) -> Stream:
    return io.BufferedReader(_Chunks(chunks), _CHUNK)


def chunks_of(stream: Stream, size: int) -> Iterator[bytes]:
    while chunk := stream.read(size):
        yield chunk


def name_of(path: Path) -> str:
    if str(path) == "-":
        return "standard input"
    return os.fsencode(path).decode(errors="replace")


@contextmanager
def opened(
    path: Path, progress: Callable[[int], None] | None = None, name: str | None = None
) -> Iterator[tuple[Stream, str]]:
    name = name or name_of(path)
    bytes_read = 0

    def counted(file: Any) -> Iterator[bytes]:
        nonlocal bytes_read
        while chunk := file.read(_CHUNK):
            bytes_read += len(chunk)
            if progress:
                progress(len(chunk))
            yield chunk

    def unpacked(file: gzip.GzipFile) -> Iterator[bytes]:
        while chunk := file.read(_CHUNK):
            allowed_by_ratio = max(bytes_read * MAX_UNPACKED_RATIO, _BYTES_ALLOWED_AT_ANY_RATIO)
            if file.tell() > min(MAX_UNPACKED_BYTES, allowed_by_ratio):
                raise BadInput(say("file_gzip_too_large", name=name, ratio=MAX_UNPACKED_RATIO))
            yield chunk

    try:
        with ExitStack() as stack:
            if str(path) == "-":
                file = sys.stdin.buffer
            else:
                file = stack.enter_context(path.open("rb"))
            stream = stream_of(counted(file))
            if stream.peek().startswith(_GZIP_START):
                stream = stream_of(unpacked(gzip.GzipFile(fileobj=stream)))
            yield as_utf8_if_unicode(stream), name
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise BadInput(say("file_gzip_damaged", name=name, error=str(error))) from None
    except OSError as error:
        raise BadInput(say("file_unreadable", name=name, error=error.strerror or str(error))) from None


def as_utf8_if_unicode(stream: Stream) -> Stream:
    """UTF-16 and UTF-32 become UTF-8, and a byte-order mark is dropped. Anything else stays as it is."""
    head = stream.peek()[:64]
    if head.startswith(codecs.BOM_UTF8):
        stream.read(len(codecs.BOM_UTF8))
        return stream
    encoding = _marked_encoding(head) or _unmarked_utf16(head)
    if encoding is None:
        return stream
    return stream_of(_transcoded(stream, encoding))


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    return None


def _unmarked_utf16(head: bytes) -> str | None:
    """In mostly Latin text, every other byte is zero."""
    characters = len(head) // 2
    if characters == 0:
        return None
    zeros_first = head[::2].count(0)
    zeros_second = head[1::2].count(0)
    if zeros_first == 0 and zeros_second > characters * 0.7:
        return "utf-16-le"
    if zeros_second == 0 and zeros_first > characters * 0.7:
        return "utf-16-be"
    return None


def _transcoded(stream: Stream, encoding: str) -> Iterator[bytes]:
    # A broken character becomes bytes that are not UTF-8, so that its line alone is rejected.
    codecs.register_error("ugovor-broken", lambda error: ("\ud800", getattr(error, "end", 0)))
    decoder = codecs.getincrementaldecoder(encoding)("ugovor-broken")
    for chunk in chunks_of(stream, _CHUNK):
        yield decoder.decode(chunk).encode(errors="surrogatepass")
    yield decoder.decode(b"", final=True).encode(errors="surrogatepass")
