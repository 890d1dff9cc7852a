"""File readers. Each only turns its input into the usual messages."""

from collections.abc import Callable, Iterator
from pathlib import Path

from consumers.files.json_messages import read_messages
from consumers.files.opening import opened
from consumers.incoming import Incoming


def read_file(path: Path, progress: Callable[[int], None] | None = None) -> Iterator[Incoming]:
    with opened(path, progress) as (stream, name):
        yield from read_messages(stream, name)
