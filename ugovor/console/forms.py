"""A form made from a message's schema, and a message's data made from the form. The intake does all the checking."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from consumers.files.tables import cells
from consumers.messages.json_schemas import message_schema
from domain.values.money import currency_on
from domain.values.phrases import phrase
from infra.words.english import say

Control = Literal["date", "number", "integer", "choice", "checkbox", "text", "long", "numbers"]
_MAX_UNFOLDED = 8  # A form with more fields folds the optional ones away.
_ROWS_UNFOLDED = 6  # Of a list, such as a plan's parts.
_MONEY_FIELDS = {"amount", "cost", "per_kwh", "per_month", "per_kw"}
_OWN_LABELS = {("payment.booked", "confirmed"): "not_brought_forward"}  # By the type and the field.


@dataclass
class Field:
    name: str  # Its path, with dots.
    control: Control
    is_required: bool
    choices: list[Any]
    value: str
    can_be_empty: bool = False
    is_folded: bool = False
    error: str = ""
    row: int = 0  # In a list, from 1.
    starts_row: bool = False
    own_label: str = ""  # The code of its label, where its name means something else in other types.

    @property
    def label_codes(self) -> list[str]:
        if self.own_label:
            return [self.own_label]
        return [each for each in self.name.split(".") if each != "customer"]


class Form:
    def __init__(self, kind: str, initial: Mapping[str, Any], registers: tuple[str, ...] = ()) -> None:
        """`registers` are those to offer for a reading; all when there are none."""
        schema = message_schema(kind)["properties"]["data"]
        self._registers = registers if kind == "meter.read" else ()
        self.unknown = sorted(initial.keys() - schema["properties"].keys())
        # A new message is in the currency of its day. One that states a currency keeps it, in plain sight.
        self._has_currency = "currency" in schema["properties"] and "currency" not in initial
        if self._has_currency:
            del schema["properties"]["currency"]
        self._needs_currency = self._has_currency and "currency" in schema.get("required", ())
        schema["properties"].pop("replaces")
        schema["properties"].pop("message", None)
        self._filled_rows: dict[str, list[str]] = {}  # Their numbers, by the name of each list.
        self.fields = list(self._fields("", schema, initial, is_required=True))
        self.fields.sort(key=lambda each: each.control == "long")
        for each in self.fields:
            each.own_label = _OWN_LABELS.get((kind, each.name), "")
        self._initial = {each.name: each.value for each in self.fields}
        self.error = ""
        self.error_field = ""  # What `error` blames, which has no control in the form.
        if len(self.fields) > _MAX_UNFOLDED:
            for each in self.fields:
                is_an_early_row = 0 < each.row <= _ROWS_UNFOLDED
                each.is_folded = not (each.is_required or each.value or is_an_early_row)

    def _fields(self, name: str, node: dict[str, Any], initial: Any, *, is_required: bool) -> Iterator[Field]:
        default = node.get("default")
        node = _variant(node, initial)
        if node.get("items", {}).get("type") == "object":
            yield from self._rows(name, node, initial)
            return
        if node.get("type") != "object":
            control = _control(node)
            value = default if initial is None else initial
            can_be_empty = not is_required and default is None
            yield Field(name, control, is_required, node.get("enum", []), _text(value, control), can_be_empty)
            return
        keys = self._allowed_keys(node)
        parts = node.get("properties") or dict.fromkeys(keys, node["additionalProperties"])
        for key, part in parts.items():
            needed = is_required and key in node.get("required", keys)
            given = initial.get(key) if isinstance(initial, Mapping) else None
            yield from self._fields(f"{name}.{key}".lstrip("."), part, given, is_required=needed)

    def _rows(self, name: str, node: dict[str, Any], initial: Any) -> Iterator[Field]:
        """A page cannot add a row, since it runs no script. So it offers as many as the list may have."""
        self._filled_rows[name] = []
        rows = list(initial) if isinstance(initial, list | tuple) else []
        rows += [None] * (node["maxItems"] - len(rows))
        for number, given in enumerate(rows, 1):
            fields = list(self._fields(f"{name}.{number}", node["items"], given, is_required=False))
            fields[0].starts_row = True
            for each in fields:
                each.row = number
                yield each

    def _allowed_keys(self, node: dict[str, Any]) -> list[str]:
        """Of a mapping, such as the one from registers to kWh."""
        keys: list[str] = node.get("propertyNames", {}).get("enum", [])
        if "jt" in keys and self._registers:
            return [key for key in keys if key in self._registers]
        return keys

    def read(self, posted: Mapping[str, str]) -> dict[str, Any]:
        data: dict[str, Any] = {}
        for field in self.fields:
            field.value = posted.get(field.name, "").strip()
            if field.value or field.control == "checkbox":
                *groups, key = field.name.split(".")
                place = data
                for group in groups:
                    place = place.setdefault(group, {})
                place[key] = self._typed(field)
        for name in self._filled_rows:
            rows = data.get(name, {})
            self._filled_rows[name] = list(rows)
            data[name] = list(rows.values())
        has_money = not _MONEY_FIELDS.isdisjoint(data)
        if self._needs_currency or (self._has_currency and has_money):
            with suppress(ValueError):
                day = date.fromisoformat(data.get("effective_on") or data.get("date", ""))
                data["currency"] = currency_on(day)
        return data

    def _typed(self, field: Field) -> Any:
        text = field.value
        if field.control == "checkbox":
            return bool(text)
        if field.control == "numbers":
            return text.replace(",", ".").split()
        has_integer_choices = field.choices and isinstance(field.choices[0], int)
        if field.control == "integer" or has_integer_choices:
            is_integer = text.isascii() and text.isdecimal() and len(text) < 10
            return int(text) if is_integer else text
        if field.control == "number" and text != self._initial[field.name]:
            try:
                return _number(text)
            except cells.BadCell as bad:
                field.error = _in_a_forms_words(bad.said())
        return text

    def blame(self, path: str | None, reason: str) -> None:
        """At the field that the intake names, or at the first of its group."""
        name = self._with_row_number((path or "").removeprefix("data."))
        for field in self.fields:
            if field.name == name or field.name.startswith(f"{name}."):
                field.error = field.error or reason
                return
        self.error = reason
        self.error_field = name

    def _with_row_number(self, path: str) -> str:
        """The intake counts a list from 0, and never saw the rows that were left empty."""
        steps = path.split(".")
        if len(steps) > 1 and steps[0] in self._filled_rows:
            steps[1] = self._filled_rows[steps[0]][int(steps[1])]
        return ".".join(steps)

    @property
    def has_errors(self) -> bool:
        return bool(self.error) or any(each.error for each in self.fields)


def _number(text: str) -> str:
    digits = cells.number(text.lstrip("-−"), None)
    if text.startswith(("-", "−")):
        return f"-{digits}"
    return digits


def _in_a_forms_words(error: str) -> str:
    """The error about a table's cell may advise a flag of the command line, which a form does not have."""
    fault = error.partition(";")[0]
    if "--" in error:
        advised = f"{fault}; write no mark for thousands, and not exactly three decimals"
        return say("reworded", english=advised, meaning=phrase("form_number_ambiguous"))
    return say("reworded", english=fault, meaning=phrase("form_number_malformed"))


def _text(value: Any, control: Control) -> str:
    if control == "checkbox":
        return "true" if value is True else ""
    if value is None:
        return ""
    if isinstance(value, list):
        return " ".join(map(str, value))
    return str(value)


def _variant(node: dict[str, Any], initial: Any) -> dict[str, Any]:
    """Of a field that can take several shapes, the one that its value has, or else the first."""
    while variants := node.get("anyOf") or node.get("oneOf"):
        objects = [each for each in variants if each.get("type") == "object"]
        node = objects[0] if objects and isinstance(initial, Mapping) else variants[0]
    return node


def _control(node: dict[str, Any]) -> Control:
    if "enum" in node:
        return "choice"
    if node.get("format") == "date":
        return "date"
    by_type: dict[str, Control] = {"boolean": "checkbox", "number": "number", "integer": "integer", "array": "numbers"}
    if node["type"] in by_type:
        return by_type[node["type"]]
    return "long" if node.get("maxLength", 0) > 500 else "text"
