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

from infra.words.english import say

_IS_OURS = ContextVar("is_ours", default=False)
_OFFSET_AND_LENGTH = struct.Struct(">qi")


class Undecodable(bytes):
    """A record's value; or, where even that cannot be found, the bytes of its whole batch."""

    reason = ""


def decode_tolerantly() -> None:
    """For consumers that the calling task starts from here on, and for no others in this process."""
    _IS_OURS.set(True)
    fetcher.MemoryRecords = _batches_in


def _batches_in(raw: bytes) -> Any:
    return _Batches(raw) if _IS_OURS.get() else MemoryRecords(raw)


class _Batches:
    """Stands in for aiokafka's `MemoryRecords`."""

    def __init__(self, raw: bytes) -> None:
        self._raw = raw or b""
        self._start = 0  # Of the next batch.

    def size_in_bytes(self) -> int:
        return len(self._raw)

    def _end_of_next_batch(self) -> int:
        _, length = _OFFSET_AND_LENGTH.unpack_from(self._raw, self._start)
        return self._start + _OFFSET_AND_LENGTH.size + max(int(length), 0)

    def has_next(self) -> bool:
        has_a_header = self._start + _OFFSET_AND_LENGTH.size <= len(self._raw)
        return has_a_header and self._end_of_next_batch() <= len(self._raw)

    def next_batch(self) -> Any:
        end = self._end_of_next_batch()
        raw = self._raw[self._start : end]
        self._start = end
        batch = MemoryRecords(raw).next_batch()
        if not batch.is_control_batch:
            return _Decoded(batch, raw)
        if _DefaultRecordBatchPy(raw)._num_records == 0:
            return _Emptied(batch)
        return batch


class _Emptied:
    """A control batch whose marker the broker's cleaner has removed. Only its offset is left to pass."""

    is_control_batch = True
    producer_id = None  # Or aiokafka would look for the marker, and raise.

    def __init__(self, batch: Any) -> None:
        self.next_offset = batch.next_offset
        self.validate_crc = batch.validate_crc


class _Decoded:
    """Stands in for a batch of records, and never raises while they are read."""

    def __init__(self, batch: Any, raw: bytes) -> None:
        self._batch = batch
        self._raw = raw
        self._is_intact = batch.validate_crc()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._batch, name)

    def validate_crc(self) -> bool:
        return True  # Or aiokafka would raise. A damaged batch becomes an undecodable record instead.

    def __iter__(self) -> Iterator[Any]:
        if self._is_intact:
            # Each codec and each half of the parser fails in its own way.
            with suppress(Exception):
                return iter(list(self._batch))
            with suppress(Exception):
                return iter(list(_one_by_one(self._raw)))
        reason = say("kafka_records_damaged", offset=self._batch.base_offset)
        return iter([_undecodable(self._batch.next_offset - 1, self._raw, reason)])


def _one_by_one(raw: bytes) -> Iterator[Any]:
    """With the pure Python parser, which can be moved past a record whose header name is not UTF-8."""
    batch = iter(_DefaultRecordBatchPy(raw))
    for _ in range(batch._num_records):
        length, start = decode_varint(batch._buffer, batch._pos)
        try:
            yield batch._read_msg()
        except UnicodeDecodeError:
            offset_delta, value = _offset_delta_and_value(batch._buffer, start)
            batch._pos = start + length
            reason = say("kafka_header_not_utf8")
            yield _undecodable(batch.base_offset + offset_delta, value, reason)


def _offset_delta_and_value(buffer: bytearray, at: int) -> tuple[int, bytes]:
    """Reads the record that starts at `at`, up to its headers. A length of -1 stands for null."""
    _attributes, at = decode_varint(buffer, at)
    _timestamp_delta, at = decode_varint(buffer, at)
    offset_delta, at = decode_varint(buffer, at)
    key_length, at = decode_varint(buffer, at)
    at += max(key_length, 0)
    value_length, at = decode_varint(buffer, at)
    return offset_delta, bytes(buffer[at : at + max(value_length, 0)])


def _undecodable(offset: int, content: bytes, reason: str) -> Any:
    value = Undecodable(content)
    value.reason = reason
    return SimpleNamespace(
        offset=offset, timestamp=0, timestamp_type=0, key=None, value=value, checksum=None, headers=()
    )
