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

MAX_UNPACKED_BYTES = 64 * 2**30
MAX_UNPACKED_RATIO = 500
_CHUNK = 2**16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
Stream = io.BufferedReader


class _Chunks(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = chunks, b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not self._rest:
            chunk = next(self._chunks, None)
            if chunk is None:
                return 0
            self._rest = chunk
        part, self._rest = self._rest[: len(buffer)], self._rest[len(buffer) :]
        buffer[: len(part)] = part
        return len(part)


def stream_of(chunks: Iterator[bytes]) -> Stream:
    return io.BufferedReader(_Chunks(chunks), _CHUNK)


def name_of(path: Path) -> str:
    return "standard input" if str(path) == "-" else os.fsencode(path).decode(errors="replace")


@contextmanager
def opened(path: Path, progress: Callable[[int], None] | None = None) -> Iterator[tuple[Stream, str]]:
    name, packed = name_of(path), 0

    def counted(file: Any) -> Iterator[bytes]:
        nonlocal packed
        while chunk := file.read(_CHUNK):
            packed += len(chunk)
            if progress:
                progress(len(chunk))
            yield chunk

    def unpacked(file: gzip.GzipFile) -> Iterator[bytes]:
        while chunk := file.read(_CHUNK):
            if file.tell() > min(MAX_UNPACKED_BYTES, max(packed * MAX_UNPACKED_RATIO, 2**26)):
                raise BadInput(f"{name} unpacks to over {MAX_UNPACKED_RATIO} times its size, or to over 64 GB")
            yield chunk

    try:
        with ExitStack() as stack:
            stream = stream_of(counted(sys.stdin.buffer if str(path) == "-" else stack.enter_context(path.open("rb"))))
            if stream.peek().startswith(b"\x1f\x8b"):
                stream = stream_of(unpacked(gzip.GzipFile(fileobj=stream)))
            yield as_bytes_of_text(stream), name
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise BadInput(f"cannot read {name}: its gzip data is damaged or cut short ({error})") from None
    except OSError as error:
        raise BadInput(f"cannot read {name}: {error.strerror or error}") from None


def as_bytes_of_text(stream: Stream) -> Stream:
    head = stream.peek()[:64]
    if head.startswith(codecs.BOM_UTF8):
        stream.read(3)
        return stream
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), None) or _unmarked_utf16(head)
    return stream_of(_transcoded(stream, encoding)) if encoding else stream


def _unmarked_utf16(head: bytes) -> str | None:
    """In mostly Latin text, every other byte is zero."""
    even, odd, pairs = head[::2].count(0), head[1::2].count(0), len(head) // 2
    if pairs and min(even, odd) == 0 and max(even, odd) > pairs * 0.7:
        return "utf-16-le" if odd else "utf-16-be"
    return None


def _transcoded(stream: Stream, encoding: str) -> Iterator[bytes]:
    # A broken character becomes bytes that are not UTF-8, so that its line alone is rejected.
    codecs.register_error("ugovor-broken", lambda error: ("\ud800", getattr(error, "end", 0)))
    decoder = codecs.getincrementaldecoder(encoding)("ugovor-broken")
    while chunk := stream.read(_CHUNK):
        yield decoder.decode(chunk).encode(errors="surrogatepass")
    yield decoder.decode(b"", final=True).encode(errors="surrogatepass")
