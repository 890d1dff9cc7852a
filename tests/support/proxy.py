"""A loopback proxy before the test broker, which puts Kafka's error codes into its answers and cuts connections."""

import asyncio
import struct
import threading
from collections import Counter
from contextlib import contextmanager, suppress

import aiokafka  # noqa: F401 (it defines the classes of response)
from aiokafka.protocol.api import Response
from aiokafka.protocol.types import Array

from tests.support import servers

PRODUCE, FETCH, LIST_OFFSETS, METADATA = range(4)
COMMIT, FETCH_COMMITTED, FIND_COORDINATOR, JOIN, HEARTBEAT, _, SYNC = range(8, 15)


def _descendants(kind):
    return [each for child in kind.__subclasses__() for each in (child, *_descendants(child))]


RESPONSES = {(each.API_KEY, each.API_VERSION): each for each in _descendants(Response)}


async def frame(reader):
    return await reader.readexactly(struct.unpack(">i", await reader.readexactly(4))[0])


def _with_fields(schema, values, changes, topic, inside):
    """Sets fields by name, in the parts of an answer that are about `topic`, or in all when that is None."""
    row = dict(zip(schema.names, values, strict=True))
    inside = inside or topic in (row.get("topic"), row.get("topics") if isinstance(row.get("topics"), str) else None)
    for (name, value), kind in zip(row.items(), schema.fields, strict=True):
        if isinstance(kind, Array) and hasattr(kind.array_of, "names") and value:
            row[name] = [_with_fields(kind.array_of, each, changes, topic, inside) for each in value]
        elif name in changes and inside:
            row[name] = changes[name](value) if callable(changes[name]) else changes[name]
    return tuple(row.values())


class Rule:
    def __init__(self, api, topic, times, changes):
        self.api, self.topic, self.times, self.changes, self.hits = api, topic, times, changes, 0


class Proxy:
    def __init__(self, port, broker):
        self.address, self._broker = f"127.0.0.1:{port}", broker
        self.rules, self.hits, self._open = [], Counter(), set()
        self.is_hung = False  # While it is set, the product's requests get no answer.
        self._loop = asyncio.new_event_loop()
        self._server = self._loop.run_until_complete(asyncio.start_server(self._relay, "127.0.0.1", port))
        threading.Thread(target=self._loop.run_forever, daemon=True).start()

    def answer(self, api, *, topic=None, times=10**9, **changes):
        self.rules.append(rule := Rule(api, topic, times, changes))
        return rule

    def lift(self):
        self.rules = []
        self.is_hung = False

    def cut(self):
        """Ends the product's connections, and says how many there were."""
        ends = list(self._open)
        for each in ends:
            self._loop.call_soon_threadsafe(each.transport.abort)
        return len(ends)

    def close(self):
        self.lift()
        self.cut()
        self._loop.call_soon_threadsafe(self._server.close)

    async def _relay(self, reader, writer):
        upstream_reader, upstream = await asyncio.open_connection(*self._broker.split(":"))
        with suppress(asyncio.IncompleteReadError, OSError):
            while True:
                request = await frame(reader)
                is_ours = request[10:16] == b"ugovor"
                self._open |= {writer} if is_ours else set()
                while is_ours and self.is_hung:
                    await asyncio.sleep(0.05)
                upstream.write(struct.pack(">i", len(request)) + request)
                reply = await frame(upstream_reader)
                reply = self._changed(struct.unpack(">hh", request[:4]), reply) if is_ours else reply
                writer.write(struct.pack(">i", len(reply)) + reply)
        self._open.discard(writer)
        writer.close()
        upstream.close()

    def _changed(self, api_and_version, reply):
        for rule in [each for each in self.rules if each.api == api_and_version[0] and each.hits < each.times]:
            response = RESPONSES[api_and_version].decode(reply[4:])
            schema, before = response.SCHEMA, tuple(getattr(response, name) for name in response.SCHEMA.names)
            after = schema.encode(_with_fields(schema, before, rule.changes, rule.topic, rule.topic is None))
            if after != schema.encode(before):
                rule.hits += 1
                self.hits[rule.api, rule.changes.get("error_code")] += 1
                return reply[:4] + after
        return reply


@contextmanager
def proxied_broker(partitions=2, name=None):
    port = servers.free_port()
    with servers.broker(advertised_port=port) as broker:
        proxy = Proxy(port, broker)
        try:
            yield servers.Topics(proxy.address, partitions, name), proxy
        finally:
            proxy.close()
