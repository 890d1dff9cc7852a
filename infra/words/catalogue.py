"""Putting a phrase into words.

An entry is a sentence with its values in braces. After a colon, a number may have the forms of its noun, and several
values their separator: `{days:dan|dana|dana}`, `{numbers: i }`. `{what!c}` starts with a capital.
A part in double square brackets is left out when its first value is empty or 0: `[[, invoice {number}]]`.
"""

import re
import tomllib
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any, Literal

from domain.values.phrases import Day, Number, Phrase, Several, Value, Word

Language = Literal["en", "hr"]
_EMPTY = ("", 0, Number(Decimal()))


@cache
def entries(language: Language) -> dict[str, str]:
    """By code. A table in a file is a family of words, whose codes are `family.word`."""
    found: dict[str, str] = {}
    for file in sorted(Path(__file__).with_name(language).glob("*.toml")):
        found.update(entries_in(file))
    return found


def entries_in(file: Path) -> Iterator[tuple[str, str]]:
    for code, entry in tomllib.loads(file.read_text("utf-8")).items():
        if isinstance(entry, dict):
            yield from ((f"{code}.{word}", text) for word, text in entry.items())
        else:
            yield code, entry


@cache
def _pieces(language: Language, code: str, empty: tuple[str, ...]) -> list[tuple[str, Any, Any, Any]]:
    def unless_empty(part: re.Match[str]) -> str:
        return "" if names_in(part[1])[0] in empty else part[1]

    entry = re.sub(r"\[\[(.*?)\]\]", unless_empty, entries(language)[code])
    return list(Formatter().parse(entry))


def names_in(entry: str) -> list[str]:
    return [name for _, name, _, _ in Formatter().parse(entry) if name]


class Catalogue:
    """As it stands, it writes days and numbers for programs. The console's has them as people write them."""

    def __init__(self, language: Language) -> None:
        self.language = language

    def day(self, value: date) -> str:
        return value.isoformat()

    def number(self, value: Decimal | int) -> str:
        return f"{Decimal(value):f}"

    def words(self, phrase: Phrase) -> str:
        values = dict(phrase.values)
        empty = tuple(name for name, value in phrase.values if value in _EMPTY)
        text = ""
        for before, name, after_colon, conversion in _pieces(self.language, phrase.code, empty):
            text += before
            if name is None:
                continue
            written = self._written(values[name], after_colon)
            if conversion == "c":
                written = written[:1].upper() + written[1:]
            text += written
        return text

    def _written(self, value: Value, after_colon: str = "") -> str:
        match value:
            case Phrase():
                return self.words(value)
            case Word():
                return entries(self.language).get(f"{value.family}.{value.code}", value.code)
            case Day():
                return self.day(value.value)
            case Several():
                return (after_colon or ", ").join(self._written(each) for each in value.values)
            case Number():
                return self._with_its_noun(value.value, after_colon)
            case int() if after_colon:
                return self._with_its_noun(value, after_colon)
        return str(value)

    def _with_its_noun(self, number: Decimal | int, forms: str) -> str:
        if not forms:
            return self.number(number)
        return f"{self.number(number)} {forms.split('|')[self._plural_form(abs(Decimal(number)))]}"

    def _plural_form(self, number: Decimal) -> int:
        """English has two forms. Croatian has three: as for 1, as for 2, and as for 5."""
        if self.language == "en":
            return 0 if number == 1 else 1
        if number != int(number):
            return 1
        if number % 100 in (11, 12, 13, 14):
            return 2
        if number % 10 == 1:
            return 0
        return 1 if number % 10 in (2, 3, 4) else 2
