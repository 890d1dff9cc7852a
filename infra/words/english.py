"""English for programs, which still knows its phrase, so that a page can word it in another language."""

from typing import Self

from domain.values.phrases import Given, Phrase, phrase
from infra.words.catalogue import Catalogue

_FOR_PROGRAMS = Catalogue("en")


def english(said: Phrase) -> str:
    return _FOR_PROGRAMS.words(said)


class Worded(str):
    """Text that is made from it, as by an f-string, is only English. So nest it in another phrase instead."""

    phrase: Phrase

    def __new__(cls, said: Phrase) -> Self:
        text = super().__new__(cls, english(said))
        text.phrase = said
        return text

    def __getnewargs__(self) -> tuple[Phrase]:  # type: ignore[override]
        return (self.phrase,)


def say(code: str, /, **values: Given) -> Worded:
    """For refusals and notes, as in `raise NotFound(say("no_inbox_entry", entry=7))`."""
    return Worded(phrase(code, **{name: _its_phrase(value) for name, value in values.items()}))


def _its_phrase(value: Given) -> Given:
    if isinstance(value, Worded):
        return value.phrase
    if isinstance(value, list | tuple):
        return [_its_phrase(each) for each in value]
    return value


def said_by(error: BaseException) -> str:
    """Its text, which `str` would part from its phrase."""
    if error.args and isinstance(error.args[0], Worded):
        return error.args[0]
    return str(error)
