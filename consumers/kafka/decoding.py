"""Keeps one undecodable record from costing the others.

aiokafka raises in the middle of a fetch, after it has moved past records that it never hands out. So for our own
consumer its batches are decoded here first, and what cannot be decoded becomes a record that says so.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress
from contextvars import ContextVar
from types import SimpleNamespace
from typing import Any

from aiokafka.consumer import fetcher
from aiokafka.record.default_records import _DefaultRecordBatchPy
from aiokafka.record.memory_records import MemoryRecords
from aiokafka.record.util import decode_varint

_IS_OURS = ContextVar("is_ours", default=False)
_OFFSET_AND_LENGTH = struct.Struct(">qi")


class Undecodable(bytes):
    """A record's value; or, where even that cannot be found, the bytes of its whole batch."""

    reason = ""


def decode_tolerantly() -> None:
    """For consumers that the calling task starts from here on, and for no others in this process."""
    _IS_OURS.set(True)
    fetcher.MemoryRecords = lambda raw: _Batches(raw) if _IS_OURS.get() else MemoryRecords(raw)


class _Batches:
    def __init__(self, raw: bytes) -> None:
        self._raw, self._at = raw or b"", 0

    def size_in_bytes(self) -> int:
        return len(self._raw)

    def _end(self) -> int:
        return self._at + _OFFSET_AND_LENGTH.size + max(int(_OFFSET_AND_LENGTH.unpack_from(self._raw, self._at)[1]), 0)

    def has_next(self) -> bool:
        return self._at + _OFFSET_AND_LENGTH.size <= len(self._raw) and self._end() <= len(self._raw)

    def next_batch(self) -> Any:
        raw, self._at = self._raw[self._at : self._end()], self._end()
        batch = MemoryRecords(raw).next_batch()
        return batch if batch.is_control_batch else _Decoded(batch, raw)


class _Decoded:
    def __init__(self, batch: Any, raw: bytes) -> None:
        self._batch, self._raw, self._is_intact = batch, raw, batch.validate_crc()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._batch, name)

    def validate_crc(self) -> bool:
        return True

    def __iter__(self) -> Iterator[Any]:
        # Each codec and each half of the parser fails in its own way.
        for decode in (lambda: self._batch, lambda: _one_by_one(self._raw)) if self._is_intact else ():
            with suppress(Exception):
                return iter(list(decode()))
        reason = f"the batch of records from offset {self._batch.base_offset} to here is damaged"
        return iter([_undecodable(self._batch.next_offset - 1, self._raw, reason)])


def _one_by_one(raw: bytes) -> Iterator[Any]:
    batch = iter(_DefaultRecordBatchPy(raw))
    for _ in range(batch._num_records):
        length, start = decode_varint(batch._buffer, batch._pos)
        try:
            yield batch._read_msg()
        except UnicodeDecodeError:
            at, fields = start, []
            for _ in ("attributes", "timestamp", "offset", "length of the key"):
                field, at = decode_varint(batch._buffer, at)
                fields.append(field)
            size, at = decode_varint(batch._buffer, at + max(fields[3], 0))
            batch._pos = start + length
            value = bytes(batch._buffer[at : at + max(size, 0)])
            yield _undecodable(
                batch.base_offset + fields[2], value, "the name of one of the record's headers is not UTF-8"
            )


def _undecodable(offset: int, content: bytes, reason: str) -> Any:
    value = Undecodable(content)
    value.reason = reason
    return SimpleNamespace(
        offset=offset, timestamp=0, timestamp_type=0, key=None, value=value, checksum=None, headers=()
    )
