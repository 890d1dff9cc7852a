"""Messages as JSON Lines, as a JSON array, or as indented objects one after another."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain

from consumers.files.opening import Stream, chunks_of, stream_of
from consumers.messages.incoming import MAX_KEPT_BYTES, Incoming
from infra.errors import BadInput
from infra.words.english import say

_ARRAY_START = re.compile(rb"\s*\[\s*([{\]]|$)|\s*\[[ \t]*[\r\n]")
_INDENTED_OBJECT_START = re.compile(rb'\s*\{[^\n]*[ \t\r]*\n[ \t]+"')
# A string, which may lack its closing quote; or a bracket, a brace or a comma.
_TOKEN = re.compile(rb'"(?:[^"\\\n]++|\\.)*+(?P<closing_quote>"?)|[\[\]{},]')
_CHUNK = 2**18


def read_messages(stream: Stream, name: str) -> Iterator[Incoming]:
    head = stream.peek()
    lines_end_in_carriage_returns = b"}\r{" in head and b"\n" not in head
    if lines_end_in_carriage_returns:
        stream = stream_of(chunk.replace(b"\r", b"\n") for chunk in chunks_of(stream, _CHUNK))
    if _ARRAY_START.match(head):
        return _values(stream, name, in_array=True)
    if _INDENTED_OBJECT_START.match(head):
        return _values(stream, name, in_array=False)
    return _lines(stream, name, first_number=1)


def read_array(body: bytes, name: str) -> Iterator[Incoming]:
    return _values(stream_of(iter([body])), name, in_array=True)


def _lines(stream: Stream, name: str, first_number: int) -> Iterator[Incoming]:
    number = first_number
    while line := _line_within_the_limit(stream):
        # A byte-order mark turns up mid-file when files are joined, and Ctrl-Z ends files from DOS.
        message = line.removeprefix(codecs.BOM_UTF8).strip(b" \t\r\n\x1a")
        if message:
            yield Incoming(message, f"{name}:{number}")
        number += 1


def _line_within_the_limit(stream: Stream) -> bytes:
    """The rest of a longer line is read and dropped."""
    line = stream.readline(MAX_KEPT_BYTES)
    rest = line
    while len(rest) == MAX_KEPT_BYTES and not rest.endswith(b"\n"):
        rest = stream.readline(MAX_KEPT_BYTES)
    return line


class _Buffer:
    """The part of a file that has been read, and from which messages are cut off one by one."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.data = b""
        self.start = 0  # Where the next message starts.
        self.scanned = 0  # Where the search for tokens goes on.
        self.line = 1  # The line at `start`.
        self._line_of_last_message = 0
        self._messages_on_that_line = 0

    def add(self, chunk: bytes) -> None:
        self.data = self.data[self.start :] + chunk
        self.scanned -= self.start
        self.start = 0

    def cut(self, end: int, next_start: int) -> Iterator[Incoming]:
        """The message that ends at `end`, unless there is only white space."""
        text = self.data[self.start : end]
        leading_space = len(text) - len(text.lstrip())
        first_line = self.line + text.count(b"\n", 0, leading_space)
        self.start = next_start
        self.line += text.count(b"\n")
        if text.strip():
            yield Incoming(text.strip(), self._next_origin(first_line))

    def _next_origin(self, line: int) -> str:
        if line == self._line_of_last_message:
            self._messages_on_that_line += 1
            return f"{self._name}:{line} item {self._messages_on_that_line}"
        self._line_of_last_message = line
        self._messages_on_that_line = 1
        return f"{self._name}:{line}"


def _values(stream: Stream, name: str, *, in_array: bool) -> Iterator[Incoming]:
    """Finds where each value ends without parsing it, so that one bad message does not spoil the rest."""
    buffer = _Buffer(name)
    depth = 0
    depth_between_messages = 1 if in_array else 0
    for chunk in chain(chunks_of(stream, _CHUNK), [b""]):
        buffer.add(chunk)
        more_may_follow = bool(chunk)
        for token in _TOKEN.finditer(buffer.data, buffer.scanned):
            is_open_string = token["closing_quote"] == b""
            if is_open_string and more_may_follow and token.end() >= len(buffer.data) - 1:
                break  # The string goes on in the next chunk.
            buffer.scanned = token.end()
            sign = token[0]
            if sign in (b"[", b"{"):
                depth += 1
                if depth == depth_between_messages:  # The array opens.
                    yield from buffer.cut(token.start(), token.end())
            elif sign in (b"]", b"}") and depth > depth_between_messages:
                depth -= 1
                if depth == 0:  # Outside an array, no comma follows a message.
                    yield from buffer.cut(token.end(), token.end())
            elif sign == b"]" and in_array:  # The array closes. What follows it is read as JSON Lines.
                yield from buffer.cut(token.start(), token.end())
                rest = stream_of(chain([buffer.data[token.end() :]], chunks_of(stream, _CHUNK)))
                yield from _lines(rest, name, buffer.line)
                return
            elif sign == b"," and depth == depth_between_messages:
                yield from buffer.cut(token.start(), token.end())
        if len(buffer.data) - buffer.start > MAX_KEPT_BYTES:
            raise BadInput(say("file_message_never_ends", name=name, line=buffer.line))
    yield from buffer.cut(len(buffer.data), len(buffer.data))
    if in_array and depth == depth_between_messages:
        yield Incoming(b"", f"{name}:{buffer.line}", say("file_array_not_closed"))
