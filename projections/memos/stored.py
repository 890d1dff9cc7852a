"""The memos in the store. Those of another release count for nothing."""

from datetime import date

import msgspec

from infra.databases.base import Tx
from infra.runtime.release import release
from infra.tables import billing
from infra.tables.counters import counter, set_counter
from projections.memos.memo import Memo

_RELEASE = "billing release"
_read = msgspec.msgpack.Decoder(Memo).decode
packed = msgspec.msgpack.Encoder().encode


def are_this_releases(tx: Tx) -> bool:
    return counter(tx, _RELEASE) == release()


def start_anew(tx: Tx) -> None:
    billing.forget_all(tx)
    set_counter(tx, _RELEASE, release())


def memos(tx: Tx, contract_ids: list[str], on: date) -> dict[str, Memo]:
    """Those of runs up to that day."""
    found = billing.memos(tx, contract_ids, on)
    if not (found and are_this_releases(tx)):
        return {}
    readable = {}
    for contract_id, seen, each in found:
        try:
            readable[contract_id] = msgspec.structs.replace(_read(each), seen=seen)
        except (msgspec.DecodeError, TypeError):
            continue  # The contract is looked at whole.
    return readable
