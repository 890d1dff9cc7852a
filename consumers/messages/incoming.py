"""A message as it arrives, and the limits on it."""

import json
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from secrets import token_hex
from typing import Any

import msgspec

from infra.runtime import clock
from infra.words.english import say

MAX_MESSAGE_BYTES = 1_000_000
MAX_KEPT_BYTES = 16_000_000  # How much of a larger message the inbox keeps.
MAX_DEPTH = 32
# A payment whose subject starts with this names its contract by payment reference.
BY_REFERENCE = "ref:"


class Incoming(msgspec.Struct, gc=False):
    raw: bytes
    origin: str
    fault: str | None = None  # Set by a reader that could not make a message of its input.
    field: str | None = None  # The field or column that `fault` is about.
    assigned_to: str | None = None  # The contract that a clerk chose for a payment.
    # The keys of other messages that report the same. If one stands, this is a duplicate.
    aliases: tuple[str, ...] = ()
    is_debit: bool = False  # A statement's debit is only compared with the known payouts, and never goes in.
    is_reversed_debit: bool = False  # The bank undid a debit. That is skipped unless it may have been a payout.
    batch: str = ""
    sent_by: str | None = None  # Who sent it, if not whoever acts now.
    parsed: Any = None  # From a reader that had to parse it anyway. The intake takes it over.


def as_incoming(item: object, origin: str) -> Incoming:
    if isinstance(item, Incoming):
        return item
    if isinstance(item, bytes | bytearray | memoryview):
        return Incoming(bytes(item), origin)
    if isinstance(item, str):
        return Incoming(item.encode(errors="surrogatepass"), origin)
    try:
        return Incoming(_dumps(item), origin)
    except RecursionError:
        return Incoming(b"", origin, say("json_too_deep", levels=MAX_DEPTH))
    except (TypeError, ValueError) as error:
        return Incoming(ascii(item).encode(), origin, say("json_unwritable", cause=str(error)))


def _dumps(item: object) -> bytes:
    try:
        raw = msgspec.json.encode(item)
        if b"null" not in raw:
            return raw
    except (TypeError, ValueError):
        pass
    # The fast encoder writes NaN as null, which would pass for a field left out.
    return json.dumps(item, default=_as_json_value).encode()


def _as_json_value(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return str(value)
    raise TypeError(f"it holds a {type(value).__name__}")


def in_one_batch(messages: Iterable[Incoming], batch: str) -> Iterator[Incoming]:
    for each in messages:
        if not each.batch:
            each.batch = batch
        yield each


def new_batch() -> str:
    return f"{clock.now():%y%m%d}-{token_hex(4)}"
