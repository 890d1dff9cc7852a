"""From bytes to a checked message, or to the reason why not. Nothing here needs the store."""

import json
import re
from base64 import b64decode
from codecs import BOM_UTF8
from collections.abc import Mapping
from hashlib import sha256
from typing import Any, Literal

import jiter
import msgspec
from msgspec import Struct
from msgspec.structs import replace
from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.json_schema import SkipJsonSchema

from consumers.messages.evidence import Evidence
from consumers.messages.fields import Moment, Name
from consumers.messages.incoming import BY_REFERENCE, MAX_DEPTH, MAX_MESSAGE_BYTES, Incoming, as_incoming
from consumers.messages.pydantic_errors import meaning_of
from consumers.messages.schemas import SCHEMAS
from consumers.messages.schemas.base import Details, FieldFault, OtherSource, Personal, check_currency
from domain.events.account import PaymentBooked, PaymentReversed, RefundRequested, RefundReturned
from domain.events.facts import ContractFact, Fact, MessageId, MeterFact, message_key
from domain.events.mistakes import MessageRetracted
from domain.values.phrases import Phrase, phrase
from domain.values.references import digits_of
from infra.codec import encode
from infra.words.english import Worded, said_by, say

# Digests have always held these, given or not. Any other detail counts only where it is given.
_DETAILS_IN_EVERY_DIGEST = dict.fromkeys(("name", "oib", "address", "email"))
# The errors of pydantic for which our own English is plainer.
_IN_OUR_WORDS = ("missing", "extra_forbidden", "string_pattern_mismatch", "model_type", "dict_type")


class Envelope(BaseModel):
    model_config = ConfigDict(strict=True)

    specversion: Literal["1.0"]
    id: Name
    source: Name
    type: Name
    subject: Name
    time: Moment | None = None
    ugovorhints: SkipJsonSchema[Any] = None  # From our own file readers; see `Message`.
    data: dict[str, Any]


class Message(Struct, gc=False):
    incoming: Incoming
    subject: str
    fact: Fact
    key: str
    digest: str
    person: Details | None = None
    reference: str | None = None
    note: str | None = None
    after: str | None = None  # The key of a message without which it must not go in.
    zero_may_be_blank: bool = False  # A table's second tariff of 0, which a single-tariff meter does not have.
    evidence: Evidence | None = None  # Of a payment from a table or a statement.

    @property
    def written_reference(self) -> str:
        """With the hyphens that the payer wrote."""
        if self.evidence and digits_of(self.evidence.written_reference) == self.reference:
            return self.evidence.written_reference
        return self.subject.removeprefix(BY_REFERENCE)


class Fault(Exception):
    """Why a message is rejected. It is published, so it never repeats the message's values."""

    def __init__(self, reason: str, field: str | None = None) -> None:
        super().__init__(reason)
        self.reason = reason
        self.field = field
        self.envelope: Envelope | None = None


def parse(incoming: Incoming) -> Message:
    if incoming.parsed:
        parsed: Message = incoming.parsed
        incoming.parsed = None
        return parsed
    if incoming.fault:
        raise Fault(incoming.fault, incoming.field)
    try:
        envelope = Envelope.model_validate(_with_base64_decoded(incoming, read_json(incoming.raw)))
    except ValidationError as error:
        raise _as_fault(error) from None
    try:
        return _message(incoming, envelope)
    except ValidationError as error:
        fault = _as_fault(error, "data")
    except FieldFault as error:
        fault = Fault(error.reason, f"data.{error.field}")
    except Fault as error:
        fault = error
    fault.envelope = envelope
    raise fault


def _with_base64_decoded(incoming: Incoming, message: Any) -> Any:
    """The message's bytes are rewritten too, so that the inbox can show them and erasure can search them."""
    if not isinstance(message, dict) or message.get("data_base64") is None:
        return message
    if message.pop("data", None) is not None:
        raise Fault(say("check_data_twice"), "data_base64")
    try:
        without_spaces = "".join(message.pop("data_base64").split())
        data = b64decode(without_spaces, validate=True).removeprefix(BOM_UTF8)
    except (AttributeError, ValueError):
        raise Fault(say("check_not_base64"), "data_base64") from None
    try:
        message["data"] = read_json(data)
    except Fault as fault:
        incoming.raw = as_incoming({**message, "data": data.decode(errors="replace")}, "").raw
        raise Fault(fault.reason, "data_base64") from None
    incoming.raw = as_incoming(message, "").raw
    return message


def _message(incoming: Incoming, envelope: Envelope) -> Message:
    schema = SCHEMAS.get(envelope.type)
    if schema is None:
        raise Fault(say("check_unknown_type", type=repr(envelope.type[:60])), "type")
    data = schema.model_validate(envelope.data)
    subject = envelope.subject
    fields = data.fact_fields(subject)
    note = vars(data).get(schema.FACT.FREE_TEXT)
    fields.pop(schema.FACT.FREE_TEXT, None)
    fields["replaces"] = _message_id(fields["replaces"], envelope.source)
    fact = schema.FACT(source=envelope.source, id=envelope.id, **fields)
    person = data.customer if isinstance(data, Personal) else None
    digest = _digest(subject, fact, person, note)
    reference = None
    if subject.startswith(BY_REFERENCE) and not isinstance(fact, MessageRetracted):
        is_from_the_bank = isinstance(fact, PaymentBooked | PaymentReversed | RefundReturned) or incoming.is_debit
        if not is_from_the_bank:
            raise Fault(say("check_subject_by_reference", prefix=BY_REFERENCE), "subject")
        reference = digits_of(subject.removeprefix(BY_REFERENCE))
    else:
        check_money(fact)
    if envelope.time:
        fact = replace(fact, time=envelope.time)
    message = Message(incoming, subject, fact, fact.key, digest, person, reference, note)
    if isinstance(envelope.ugovorhints, dict):
        _apply_hints(message, envelope.ugovorhints)
    return message


def _message_id(named: str | OtherSource | None, own_source: str) -> MessageId | None:
    if named is None:
        return None
    if isinstance(named, str):
        return MessageId(own_source, named)
    return MessageId(named.source, named.id)


def _apply_hints(message: Message, hints: dict[str, Any]) -> None:
    if "after" in hints:
        message.after = message_key(message.fact.source, str(hints["after"]))
    message.zero_may_be_blank = hints.get("zero_may_be_blank") is True
    if "evidence" in hints:
        message.evidence = _evidence(hints["evidence"])


def _evidence(hint: Any) -> Evidence:
    try:
        return msgspec.convert(hint, Evidence)
    except msgspec.ValidationError:
        raise Fault(say("check_hints"), "ugovorhints") from None


def _digest(subject: str, fact: Fact, person: Details | None, note: str | None) -> str:
    """Of what the message means: neither its spelling nor the time of this attempt to send it."""
    details = None
    if person:
        details = _DETAILS_IN_EVERY_DIGEST | person.given()
    content: list[object] = [fact.TYPE, subject, fact, details]
    if note and isinstance(fact, RefundRequested):
        # The digest stays in the log, and a whole IBAN could be found from it by trying a bank's accounts.
        content.append(note[:4] + note[-4:])
    elif note:
        content.append(note)
    return sha256(encode(content)).hexdigest()[:32]


def check_money(fact: Fact) -> None:
    """Money on a contract or a metering point is in the currency of its day. Prices have rules of their own."""
    if isinstance(fact, ContractFact | MeterFact):
        check_currency(getattr(fact, "currency", None), fact.date)


def edited(raw: bytes, data: Mapping[str, Any] = {}, **attributes: str) -> bytes:
    """A valid message with other values for some attributes, and for some fields of its data."""
    message = read_json(raw)
    return as_incoming({**message, **attributes, "data": {**message["data"], **data}}, "").raw


def from_binary_mode(attributes: dict[str, bytes], data: bytes, origin: str) -> Incoming:
    """Kept in structured form, so that it can be read and retried like any other."""
    envelope = json.dumps({name: value.decode(errors="surrogateescape") for name, value in attributes.items()})
    unclosed = envelope.removesuffix("}").encode()
    message = Incoming(b'%b, "data": %b}' % (unclosed, data.removeprefix(BOM_UTF8)), origin)
    try:
        read_json(data)  # On its own, so that it cannot add attributes to the envelope.
    except Fault as fault:
        message.fault = fault.reason
        message.field = "data"
    return message


def read_json(raw: bytes) -> Any:
    if len(raw) > MAX_MESSAGE_BYTES:
        raise Fault(say("json_too_large", limit=MAX_MESSAGE_BYTES))
    raw = raw.removeprefix(BOM_UTF8)
    try:
        value = jiter.from_json(raw, allow_inf_nan=True, catch_duplicate_keys=True, float_mode="decimal")
    except ValueError as error:
        raise Fault(_why_not_json(raw, str(error))) from None
    # Going through every value is slow, and the bytes show when there is no need.
    may_hold_nul = b"\\u0000" in raw
    may_be_too_deep = raw.count(b"{") + raw.count(b"[") > MAX_DEPTH
    if may_hold_nul or may_be_too_deep:
        _check_depth_and_nul(value, ())
    return value


def _why_not_json(raw: bytes, error: str) -> str:
    if not raw.strip():
        return say("json_empty")
    try:
        raw.decode()
    except UnicodeDecodeError as undecodable:
        return say("json_not_utf8", byte=undecodable.start + 1)
    if error.startswith("recursion limit"):
        return say("json_too_deep", levels=MAX_DEPTH)
    if error.startswith("Internal"):
        return say("json_number_out_of_range")
    where = error.replace("at line 1 column", "at column")
    return say("reworded", english=f"not valid JSON: {where[-120:]}", meaning=_meaning_of_broken_json(error))


def _meaning_of_broken_json(error: str) -> Phrase:
    if error.startswith("Detected duplicate key"):
        return phrase("json_key_twice")
    if place := re.search(r"at line (\d+) column (\d+)$", error):
        return phrase("json_broken_at", line=int(place[1]), column=int(place[2]))
    return phrase("json_broken")


def _check_depth_and_nul(value: Any, path: tuple[Any, ...]) -> None:
    if isinstance(value, dict | list):
        if len(path) >= MAX_DEPTH:
            raise Fault(say("json_too_deep", levels=MAX_DEPTH))
        children = value.items() if isinstance(value, dict) else enumerate(value)
        for key, child in children:
            _check_depth_and_nul(key, path)
            _check_depth_and_nul(child, (*path, key))
    elif isinstance(value, str) and "\0" in value:
        raise Fault(say("check_nul"), _field_name(path))


def _field_name(path: tuple[Any, ...]) -> str | None:
    """A part in brackets, such as `[id]`, names a choice in the schema and no field of the message."""
    names = [str(part)[:60] for part in path if not str(part).startswith("[")]
    return ".".join(names) or None


def _as_fault(error: ValidationError, *within: str) -> Fault:
    errors = error.errors(include_url=False, include_input=False)
    # A misspelt field is also a missing one; its own name is the more helpful.
    unknown_fields = [each for each in errors if each["type"] == "extra_forbidden"]
    first = unknown_fields[0] if unknown_fields else errors[0]
    cause = first.get("ctx", {}).get("error")
    path = (*within, *first["loc"])
    if isinstance(cause, FieldFault):
        return Fault(cause.reason, _field_name((*path, cause.field)))
    if not path:
        return Fault(say("json_not_an_object"))
    if cause:
        return Fault(said_by(cause), _field_name(path))
    if first["type"] in _IN_OUR_WORDS:
        return Fault(Worded(meaning_of(first)), _field_name(path))
    pydantic_wording = first["msg"].replace("Input should", "must").replace("String should", "must")
    return Fault(say("reworded", english=pydantic_wording, meaning=meaning_of(first)), _field_name(path))
