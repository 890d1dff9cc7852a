"""A form made from a message's schema, and a message's data made from the form. The intake does all the checking."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from consumers.files import cells
from consumers.messages.json_schemas import message_schema
from domain.values.money import currency_on

Control = Literal["date", "number", "integer", "choice", "checkbox", "text", "long", "numbers"]
_FEW = 8  # A form with more fields folds the optional ones away.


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


class Form:
    def __init__(self, kind: str, initial: Mapping[str, Any], registers: tuple[str, ...] = ()) -> None:
        """`registers` are those to offer for a reading; all when there are none."""
        schema = message_schema(kind)["properties"]["data"]
        self._registers = registers if kind == "meter.read" else ()
        self.unknown = sorted(initial.keys() - schema["properties"].keys())
        # A new message is in the currency of its day. One that states a currency keeps it, in plain sight.
        self._has_currency = "currency" not in initial and schema["properties"].pop("currency", None) is not None
        self._needs_currency = self._has_currency and "currency" in schema.get("required", ())
        schema["properties"].pop("replaces")
        schema["properties"].pop("message", None)
        self.fields = list(self._fields("", schema, initial, is_required=True))
        self.fields.sort(key=lambda each: each.control == "long")
        self._initial, self.error = {each.name: each.value for each in self.fields}, ""
        for each in self.fields if len(self.fields) > _FEW else ():
            each.is_folded = not (each.is_required or each.value)

    def _fields(self, name: str, node: dict[str, Any], initial: Any, *, is_required: bool) -> Iterator[Field]:
        default, node = node.get("default"), _variant(node, initial)
        if node.get("type") != "object":
            value = default if initial is None else initial
            yield Field(
                name,
                _control(node),
                is_required,
                node.get("enum", []),
                _text(value, _control(node)),
                not is_required and default is None,
            )
            return
        keys = node.get("propertyNames", {}).get("enum", [])
        keys = [x for x in keys if x in self._registers] if "jt" in keys and self._registers else keys
        for key, part in (node.get("properties") or dict.fromkeys(keys, node["additionalProperties"])).items():
            needed = is_required and (key in node.get("required", keys))
            given = initial.get(key) if isinstance(initial, Mapping) else None
            yield from self._fields(f"{name}.{key}".lstrip("."), part, given, is_required=needed)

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
        if self._needs_currency or (
            self._has_currency and data.keys() & {"amount", "cost", "per_kwh", "per_month", "per_kw"}
        ):
            with suppress(ValueError):
                data["currency"] = currency_on(date.fromisoformat(data.get("effective_on") or data.get("date", "")))
        return data

    def _typed(self, field: Field) -> Any:
        text = field.value
        if field.control == "checkbox":
            return bool(text)
        if field.control == "numbers":
            return text.replace(",", ".").split()
        if field.control == "integer" or (field.choices and isinstance(field.choices[0], int)):
            return int(text) if text.isascii() and text.isdecimal() and len(text) < 10 else text
        if field.control == "number" and text != self._initial[field.name]:
            try:
                return "-" * text.startswith(("-", "−")) + cells.number(text.lstrip("-−"), None)
            except cells.BadCell as bad:
                field.error = str(bad).partition(";")[
                    0
                ] + "; write no mark for thousands, and not exactly three decimals" * ("--" in str(bad))
        return text

    def blame(self, path: str | None, reason: str) -> None:
        """At the field that the intake names, or at the first of its group."""
        name = (path or "").removeprefix("data.")
        field = next((each for each in self.fields if f"{each.name}.".startswith(f"{name}.")), None)
        if field:
            field.error = field.error or reason
        else:
            self.error = f"{name} {reason}".strip()

    @property
    def has_errors(self) -> bool:
        return bool(self.error) or any(each.error for each in self.fields)


def _text(value: Any, control: Control) -> str:
    if control == "checkbox":
        return "true" * (value is True)
    return "" if value is None else " ".join(map(str, value)) if isinstance(value, list) else str(value)


def _variant(node: dict[str, Any], initial: Any) -> dict[str, Any]:
    """Of a field that can take several shapes, the one that its value has, or else the first."""
    while variants := node.get("anyOf") or node.get("oneOf"):
        node = next((x for x in variants if x.get("type") == "object" and isinstance(initial, Mapping)), variants[0])
    return node


def _control(node: dict[str, Any]) -> Control:
    if "enum" in node:
        return "choice"
    if node.get("format") == "date":
        return "date"
    by_type: dict[str, Control] = {"boolean": "checkbox", "number": "number", "integer": "integer", "array": "numbers"}
    return by_type.get(node["type"], "long" if node.get("maxLength", 0) > 500 else "text")
