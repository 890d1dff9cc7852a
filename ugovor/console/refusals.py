"""A refusal on a page: its reason, the field that it blames, and where its message came from."""

import re
from functools import cache

from markupsafe import Markup

from consumers.messages.schemas import SCHEMAS
from domain.values.phrases import phrase
from infra.words.catalogue import entries
from infra.words.english import Worded
from ugovor.console.forms import Form
from ugovor.words.languages import Wording

_CODE = Markup("<code>{}</code>")
_DONE_BY_HAND = re.compile(r", (?=(?:assigned|mended|split) by hand(?:,|$))")
# Such as `readings.csv:12`: a name, then perhaps a row or message, and an entry within it.
_PLACE = re.compile(r"(?P<name>.*?)(?::(?P<number>[0-9]{1,12}))?(?:(?:: entry| item) (?P<entry>[0-9]{1,12}))?", re.S)


class Refusals:
    """What a producer, a file or an older release wrote is data, and a Croatian page shows it only as code."""

    def __init__(self, wording: Wording) -> None:
        self._wording = wording
        self._is_english = wording.language == "en"

    def reason(self, text: str, field: str | None = None) -> Markup:
        said = Markup.escape(self._wording.said(text))
        if not self._is_english and not isinstance(text, Worded):
            general = self._wording.words(phrase("refusal_without_phrase"))
            said = Markup(" ").join([general, _CODE.format(text)])
        if not field:
            return said
        if self._is_english:
            return Markup(" ").join([_CODE.format(field), said])
        return Markup(": ").join([self._field(field), said])

    def origin(self, origin: str) -> Markup:
        if self._is_english:
            return Markup.escape(origin)
        place, *done_by_hand = _DONE_BY_HAND.split(origin)
        parts = self._place(place) + [self._wording.word(each, "inbox_origin") for each in done_by_hand]
        return Markup(", ").join(parts)

    def _field(self, path: str) -> Markup:
        labels: list[str] = []
        for name in path.removeprefix("data.").split("."):
            if name in _labelled_fields():
                labels.append(self._wording.label(name))
            elif f"envelope_field.{name}" in entries("en"):
                labels.append(self._wording.word(name, "envelope_field"))
            elif labels and re.fullmatch("[0-9]{1,6}", name):
                labels[-1] += f" {int(name) + 1}"  # A message counts a list from 0.
            else:
                return _CODE.format(path)
        return Markup(", ").join(labels)

    def _place(self, place: str) -> list[str]:
        found = _PLACE.fullmatch(place)
        assert found, "the pattern takes any text"
        name = found["name"]
        is_our_own = f"inbox_origin.{name}" in entries("en")
        parts = [self._wording.word(name, "inbox_origin") if is_our_own else _CODE.format(name)]
        if found["number"] and is_our_own:
            parts.append(self._wording.words(phrase("inbox_origin_message", number=found["number"])))
        elif found["number"]:
            parts.append(self._wording.words(phrase("inbox_origin_row", number=found["number"])))
        if found["entry"]:
            parts.append(self._wording.words(phrase("inbox_origin_entry", number=found["entry"])))
        return parts


@cache
def _labelled_fields() -> set[str]:
    names = {"customer", "currency"}  # A form has no control for these.
    for kind in SCHEMAS:
        for field in Form(kind, {}).fields:
            names.update(name for name in field.name.split(".") if not name.isdecimal())
    return names
