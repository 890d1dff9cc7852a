"""What `--table` can name: a few tables by their everyday names, and any message type that fits in a row."""

from functools import cache
from typing import Any, Literal, NamedTuple, get_type_hints

from consumers.messages.fields import Money
from consumers.messages.json_schemas import message_schema
from consumers.messages.schemas import SCHEMAS
from domain.events.facts import ContractFact, MeterFact
from domain.values.phrases import Phrase, Word, phrase
from infra.errors import BadInput
from infra.words.english import say

EverydayName = Literal[
    "payments", "balances", "reminders", "refunds", "credits", "write-offs", "protections", "suspensions", "resumptions"
]
TYPES = {
    "payments": "payment.booked",
    "balances": "balance.brought_forward",
    "reminders": "reminder.sent",
    "refunds": "refund.paid",
    "credits": "credit.granted",
    "write-offs": "debt.written_off",
    "protections": "protection.started",
    "suspensions": "supply.suspended",
    "resumptions": "supply.resumed",
}
_OTHER_NAMES = {"payouts": "refunds", "write_offs": "write-offs", "writeoffs": "write-offs"}
_NAMES_BY_TYPE = {message_type: name for name, message_type in TYPES.items()}
_TOLD_BY_ITS_HEADER = ("instalment.brought_forward",)

Shape = Literal["day", "money", "number", "integer", "yes or no", "choice", "text"]
_SHAPES: dict[str, Shape] = {"number": "number", "integer": "integer", "boolean": "yes or no", "string": "text"}


class Field(NamedTuple):
    shape: Shape
    is_required: bool
    choices: tuple[str | int, ...]


class Bulk(NamedTuple):
    """A table in which each row is one message, with a column for its subject and for each of its fields."""

    name: str
    type: str
    subject: Literal["contract", "metering_point"]
    fields: dict[str, Field]


def table_name(given: object) -> str:
    """The everyday name where there is one, and else the message type."""
    name = str(given).lower()
    name = _OTHER_NAMES.get(name) or _NAMES_BY_TYPE.get(name) or name
    if name not in TYPES and bulk_table(name) is None:
        types = [each for each in sorted(SCHEMAS) if each not in _NAMES_BY_TYPE and bulk_table(each)]
        raise BadInput(say("file_unknown_table", names=list(TYPES), types=types))
    return name


def of_table(name: str) -> Phrase | Word:
    """What follows "a table of"."""
    if name in SCHEMAS:
        return phrase("table_of_type", code=name, type=Word("message_type", name))
    return Word("table_of", name)


@cache
def bulk_table(name: str | None) -> Bulk | None:
    """None for the tables with readers of their own, and for a type that needs a list or an object."""
    if name is None or name in ("payments", "balances", *_TOLD_BY_ITS_HEADER):
        return None
    message_type = TYPES.get(name, name)
    schema = SCHEMAS.get(message_type)
    if schema is None or not issubclass(schema.FACT, ContractFact | MeterFact):
        return None
    data = message_schema(message_type)["properties"]["data"]
    annotations = get_type_hints(schema, include_extras=True)
    fields = {}
    for field, node in data["properties"].items():
        if field == "replaces":  # Every table reads it in the same way.
            continue
        plain_node = _first_variant(node)
        shape = _shape(plain_node)
        if annotations[field] in (Money, Money | None):
            shape = "money"
        is_required = field in data["required"]
        if shape:
            fields[field] = Field(shape, is_required, tuple(plain_node.get("enum", ())))
        elif is_required:
            return None
    if issubclass(schema.FACT, MeterFact):
        return Bulk(name, message_type, "metering_point", fields)
    return Bulk(name, message_type, "contract", fields)


def _first_variant(node: dict[str, Any]) -> dict[str, Any]:
    while "anyOf" in node:
        node = node["anyOf"][0]
    return node


def _shape(node: dict[str, Any]) -> Shape | None:
    if "enum" in node:
        return "choice"
    if node.get("format") == "date":
        return "day"
    return _SHAPES.get(node.get("type", ""))
