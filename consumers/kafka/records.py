"""A Kafka record as a message: CloudEvents in structured mode, or in binary mode with `ce_` headers."""

import json
from typing import Any

from consumers.incoming import Incoming
from consumers.messages import Fault, read_json


def incoming(record: Any) -> Incoming:
    origin = f"kafka:{record.topic}/{record.partition}@{record.offset}"
    if record.value is None:
        return Incoming(b"", origin, "the record has a null value")
    headers = {name.lower(): value for name, value in record.headers or () if value is not None}
    attributes = {name[3:]: value for name, value in headers.items() if name.startswith("ce_") and name != "ce_data"}
    if not attributes or headers.get("content-type", b"").lower().startswith(b"application/cloudevents"):
        return Incoming(record.value, origin)
    return _from_binary_mode(attributes, record.value, origin)


def _from_binary_mode(attributes: dict[str, bytes], data: bytes, origin: str) -> Incoming:
    """Kept in structured form, so that it can be read and retried like any other."""
    envelope = json.dumps({name: value.decode(errors="surrogateescape") for name, value in attributes.items()})
    message = Incoming(b'%b, "data": %b}' % (envelope[:-1].encode(), data.removeprefix(b"\xef\xbb\xbf")), origin)
    try:
        read_json(data)  # On its own, so that it cannot add attributes to the envelope.
    except Fault as fault:
        message.fault, message.field = fault.reason, "data"
    return message
