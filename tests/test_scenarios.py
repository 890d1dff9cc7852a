from pathlib import Path

import pytest

from tests.support.phrases import badly_worded
from ugovor.scenarios import play, read_book

BOOKS = [read_book(path) for path in sorted(Path(__file__).with_name("scenarios").glob("*.json"))]


@pytest.mark.parametrize(
    ("book", "scenario"), [pytest.param(book, each, id=each.title) for book in BOOKS for each in book.scenarios]
)
def test_scenario(service, book, scenario, monkeypatch):
    """Its answers are as expected, and can be worded in Croatian."""
    answers = []
    show = service.show

    def show_and_keep(*arguments):
        answers.append(show(*arguments))
        return answers[-1]

    monkeypatch.setattr(service, "show", show_and_keep)
    assert list(play(service, book, scenario)) == []
    assert badly_worded(answers) == []
