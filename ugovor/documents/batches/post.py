"""The list of a batch's letters, as CSV."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ugovor.documents.batches import csv_files


class ListedLetter(NamedTuple):
    file: str
    postcode: str
    name: str
    address: str
    customer_id: str
    contract_ids: list[str]
    kinds: list[str]
    pages: int


class LetterList:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        stream.write(csv_files.first_line(ListedLetter._fields))

    def add(self, letter: ListedLetter) -> None:
        cells = [" ".join(value) if isinstance(value, list) else value for value in letter]
        self._stream.write(csv_files.line(cells))


@contextmanager
def letter_list(file: Path) -> Iterator[LetterList]:
    with file.open("wb") as stream:
        yield LetterList(stream)
