"""The message formats for producers: JSON Schema per type, and an AsyncAPI document."""

from typing import Any

from consumers.messages.parsing import Envelope
from consumers.messages.schemas import SCHEMAS
from domain.events.catalogue import DEFAULT_INTEREST, VAT
from domain.events.facts import ContractFact, Fact, MeterFact, Publication
from domain.events.mistakes import TakeBack
from infra.runtime.settings import Settings

_DAY = {"type": "string", "format": "date"}
_TEXT = {"type": "string"}
_TEXT_OR_NULL = {"type": ["string", "null"]}
_AMOUNT = {"type": "string", "pattern": r"^-?[0-9]+\.[0-9]{2}$"}
_END_DATE_FIELDS = {"contract_id": _TEXT, "ends_on": _TEXT_OR_NULL, "before": _TEXT_OR_NULL, "ground": _TEXT_OR_NULL}
OUTGOING: dict[str, dict[str, Any]] = {
    "invoice.issued": {
        **dict.fromkeys(("contract_id", "number", "kind", "currency"), _TEXT),
        **dict.fromkeys(("issued_on", "due_on", "first_day", "last_day"), _DAY),
        **dict.fromkeys(("total", "amount"), _AMOUNT),
    },
    "end_date.set": _END_DATE_FIELDS,
    "end_date.changed": _END_DATE_FIELDS,
    "finding.raised": dict.fromkeys(("contract_id", "code", "message", "article"), _TEXT),
    "finding.cleared": dict.fromkeys(("contract_id", "code", "raised"), _TEXT),
    "duty.due": {**dict.fromkeys(("contract_id", "code", "article", "text"), _TEXT), "due_on": _DAY},
    "suspension.permitted": {
        **dict.fromkeys(("contract_id", "reminder", "currency", "article"), _TEXT),
        "overdue": _AMOUNT,
    },
    "suspension.no_longer_permitted": {
        **dict.fromkeys(("contract_id", "permitted"), _TEXT),
        "obstacles": {"type": "array", "items": _TEXT},
    },
    "message.rejected": {"inbox_id": {"type": "integer"}, "origin": _TEXT, "field": _TEXT_OR_NULL, "reason": _TEXT},
}
# The first class that fits wins.
_SUBJECTS = (
    (TakeBack, "That of the message which it takes back"),
    (MeterFact, "The metering point"),
    (ContractFact, "The contract"),
    (Publication, "The product"),
    (Fact, f"The rate's name, such as {VAT} or {DEFAULT_INTEREST}"),
)


def _inlined(node: Any, definitions: dict[str, Any]) -> Any:
    """With each `$ref` replaced by its definition, and without pydantic's titles."""
    if isinstance(node, list):
        return [_inlined(each, definitions) for each in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        return _inlined(definitions[node["$ref"].rpartition("/")[2]], definitions)
    return {key: _inlined(value, definitions) for key, value in node.items() if key not in ("$defs", "title")}


def _envelope(kind: str, data: dict[str, Any]) -> dict[str, Any]:
    schema: dict[str, Any] = _inlined(Envelope.model_json_schema(), {})
    schema["properties"] |= {"type": {"const": kind}, "data": data}
    return {"title": kind, **schema}


def message_schema(kind: str) -> dict[str, Any]:
    """It stands alone, without references."""
    data = SCHEMAS[kind].model_json_schema()
    schema = _envelope(kind, _inlined(data, data.get("$defs", {})))
    subject = next(text for base, text in _SUBJECTS if issubclass(SCHEMAS[kind].FACT, base))
    schema["properties"]["subject"]["description"] = subject
    return {**schema, "description": data["description"]}


def json_schemas() -> dict[str, dict[str, Any]]:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return {kind: dialect | message_schema(kind) for kind in sorted(SCHEMAS)}


def asyncapi(settings: Settings, version: str) -> dict[str, Any]:
    payloads = {kind: message_schema(kind) for kind in sorted(SCHEMAS)}
    for kind, fields in OUTGOING.items():
        payloads[kind] = _envelope(kind, {"type": "object", "properties": fields, "required": list(fields)})
    topics = {topic: ("receive", sorted(SCHEMAS)) for topic in settings.input_topics}
    topics[settings.kafka_events_topic] = ("send", [kind for kind in OUTGOING if kind != "message.rejected"])
    topics[settings.kafka_rejected_topic] = ("send", ["message.rejected"])
    channels = {}
    operations = {}
    for topic, (action, kinds) in topics.items():
        messages = {kind: {"$ref": f"#/components/messages/{kind}"} for kind in kinds}
        channels[topic] = {"address": topic, "messages": messages}
        operations[f"{action}.{topic}"] = {"action": action, "channel": {"$ref": f"#/channels/{topic}"}}
    about = "CloudEvents 1.0 in JSON, structured or binary, keyed by subject. Every input topic takes every type."
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "ugovor", "version": version, "description": about},
        "defaultContentType": "application/cloudevents+json",
        "channels": channels,
        "operations": operations,
        "components": {"messages": {kind: {"name": kind, "payload": payload} for kind, payload in payloads.items()}},
    }
