"""A Kafka record as a message: CloudEvents in structured mode, or in binary mode with `ce_` headers."""

from typing import Any

from consumers.kafka.decoding import Undecodable
from consumers.messages.incoming import Incoming
from consumers.messages.parsing import from_binary_mode
from infra.words.english import say


def incoming(record: Any) -> Incoming:
    origin = f"kafka:{record.topic}/{record.partition}@{record.offset}"
    if record.value is None:
        return Incoming(b"", origin, say("kafka_record_null"))
    if isinstance(record.value, Undecodable):
        return Incoming(bytes(record.value), origin, record.value.reason)
    given = record.headers or ()
    headers = {name.lower(): value for name, value in given if value is not None}
    attributes = {}
    for name, value in headers.items():
        if name.startswith("ce_") and name != "ce_data":
            attributes[name.removeprefix("ce_")] = value
    says_structured = headers.get("content-type", b"").lower().startswith(b"application/cloudevents")
    if says_structured or not attributes:
        return Incoming(record.value, origin)
    return from_binary_mode(attributes, record.value, origin)
