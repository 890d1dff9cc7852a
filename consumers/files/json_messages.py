"""Messages as JSON Lines, as a JSON array, or as indented objects one after another."""

import re
from collections.abc import Iterator
from itertools import chain

from consumers.files.opening import Stream, stream_of
from consumers.messages.incoming import MAX_KEPT_BYTES, Incoming
from infra.errors import BadInput

_ARRAY = re.compile(rb"\s*\[\s*([{\]]|$)|\s*\[[ \t]*[\r\n]")
_INDENTED = re.compile(rb'\s*\{[^\n]*[ \t\r]*\n[ \t]+"')
_TOKEN = re.compile(rb'"(?:[^"\\\n]++|\\.)*+("?)|[\[\]{},]')
_CHUNK = 2**18


def read_messages(stream: Stream, name: str) -> Iterator[Incoming]:
    head = stream.peek()
    if b"\r" in head and b"\n" not in head and b"}\r{" in head:
        stream = stream_of(chunk.replace(b"\r", b"\n") for chunk in _chunks(stream))
    if _ARRAY.match(head) or _INDENTED.match(head):
        return _values(stream, name, in_array=bool(_ARRAY.match(head)))
    return _lines(stream, name, 0)


def read_array(body: bytes, name: str) -> Iterator[Incoming]:
    return _values(stream_of(iter([body])), name, in_array=True)


def _chunks(stream: Stream) -> Iterator[bytes]:
    return iter(lambda: stream.read(_CHUNK), b"")


def _lines(stream: Stream, name: str, number: int) -> Iterator[Incoming]:
    while line := stream.readline(MAX_KEPT_BYTES):
        number += 1
        rest = line
        while len(rest) == MAX_KEPT_BYTES and not rest.endswith(b"\n"):
            rest = stream.readline(MAX_KEPT_BYTES)
        # A mark turns up mid-file when files are joined, and Ctrl-Z ends files from DOS.
        if line := line.removeprefix(b"\xef\xbb\xbf").strip(b" \t\r\n\x1a"):
            yield Incoming(line, f"{name}:{number}")


def _values(stream: Stream, name: str, *, in_array: bool) -> Iterator[Incoming]:
    """Finds where each value ends without parsing it, so that one bad message does not spoil the rest."""
    buffer, start, at, line, depth, level = b"", 0, 0, 1, 0, int(in_array)
    last_line = same_line = 0

    def take(end: int, resume: int) -> Iterator[Incoming]:
        nonlocal start, line, last_line, same_line
        text = buffer[start:end]
        first_line = line + text.count(b"\n", 0, len(text) - len(text.lstrip()))
        start, line = resume, line + text.count(b"\n")
        if text.strip():
            last_line, same_line = first_line, same_line + 1 if first_line == last_line else 1
            yield Incoming(text.strip(), f"{name}:{first_line}" + (f" item {same_line}" if same_line > 1 else ""))

    for chunk in chain(_chunks(stream), [b""]):
        buffer, at, start = buffer[start:] + chunk, at - start, 0
        for token in _TOKEN.finditer(buffer, at):
            if token[1] == b"" and chunk and token.end() >= len(buffer) - 1:
                break  # The string goes on in the next chunk.
            at, mark = token.end(), buffer[token.start()]
            if mark in b"[{":
                depth += 1
                if depth == level:
                    yield from take(token.start(), at)
            elif mark in b"]}" and (depth > level or (in_array and mark == ord("]"))):
                depth -= 1
                if depth < level:
                    yield from take(token.start(), at)
                    yield from _lines(stream_of(chain([buffer[at:]], _chunks(stream))), name, line - 1)
                    return
                if depth == 0:
                    yield from take(at, at)
            elif mark == ord(",") and depth == level:
                yield from take(token.start(), at)
        if len(buffer) - start > MAX_KEPT_BYTES:
            raise BadInput(f"{name}:{line}: no message ends within 16 MB from here; the rest was not read")
    yield from take(len(buffer), len(buffer))
    if in_array and depth == level:
        yield Incoming(b"", f"{name}:{line}", "the array is not closed: the file may be cut short")
