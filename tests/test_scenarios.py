from pathlib import Path

import pytest

from ugovor.scenarios import play, read_book

BOOKS = [read_book(path) for path in sorted(Path(__file__).with_name("scenarios").glob("*.json"))]


@pytest.mark.parametrize(
    ("book", "scenario"), [pytest.param(book, each, id=each.title) for book in BOOKS for each in book.scenarios]
)
def test_scenario(service, book, scenario):
    assert list(play(service, book, scenario)) == []
