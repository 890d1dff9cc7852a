"""What a rule has to say, as a code and its values. A catalogue for each language has the words: see `infra/words`."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from msgspec import Struct

from domain.values.calendar import FOREVER, Period


class Day(Struct, frozen=True, tag="day", array_like=True, gc=False):
    value: date


class Number(Struct, frozen=True, tag="number", array_like=True, gc=False):
    value: Decimal


class Word(Struct, frozen=True, tag="word", array_like=True, gc=False):
    """One of a family of codes, such as the ground `notice`. One that the catalogue lacks stands for itself."""

    family: str
    code: str


class Several(Struct, frozen=True, tag="several", array_like=True, gc=False):
    values: tuple["Value", ...]


class Phrase(Struct, frozen=True, tag="phrase", array_like=True, gc=False):
    """Invoices and the inbox store phrases, so a code that was released keeps its entry and its values' names."""

    code: str
    values: tuple[tuple[str, "Value"], ...] = ()


# A `str` is a name, an id or a user's text, and is shown as it is. So is an `int`, such as a count or a line's number.
Value = str | int | Day | Number | Word | Several | Phrase
Given = Value | date | Decimal | Period | Iterable["Given"]


def phrase(code: str, /, **values: Given) -> Phrase:
    return Phrase(code, _as_values(values))


def one_of(family: str, code: str, values: Mapping[str, Given]) -> Phrase:
    """One of a family of sentences, such as the caption of a type of message."""
    return Phrase(f"{family}.{code}", _as_values(values))


def _as_values(values: Mapping[str, Given]) -> tuple[tuple[str, Value], ...]:
    return tuple((name, _as_value(given)) for name, given in values.items())


def _as_value(given: Given) -> Value:
    if isinstance(given, str | int | Day | Number | Word | Several | Phrase):
        return given
    if isinstance(given, date):
        return Day(given)
    if isinstance(given, Decimal):
        return Number(given)
    if isinstance(given, Period):
        if given.last == FOREVER:
            return phrase("days_from", first=given.first)
        return phrase("days", first=given.first, last=given.last)
    return Several(tuple(_as_value(each) for each in given))
