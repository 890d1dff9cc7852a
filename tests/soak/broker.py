"""The broker behind its proxy, kept from a fault of Tansu's own.

When a group's leader leaves while the group is forming, Tansu 0.6 goes on waiting for that leader, and no client can
ever join again. So the broker is never told of a member's leaving, and drops it when its session times out.
"""

import struct
from contextlib import closing, contextmanager

from tests.support import servers
from tests.support.proxy import Proxy

_LEAVE_GROUP = struct.pack(">h", 13)
_GROUP = "soak"


class _Requests:
    """Stands in for a client's stream, from which the proxy reads a request's length and then the request."""

    def __init__(self, reader):
        self._reader = reader

    async def readexactly(self, size):
        data = await self._reader.readexactly(size)
        if data.startswith(_LEAVE_GROUP):
            return data.replace(_GROUP.encode(), _GROUP.upper().encode(), 1)  # It leaves a group that it is not in.
        return data


class _ProxyWithoutLeaving(Proxy):
    async def _relay(self, reader, writer):
        await super()._relay(_Requests(reader), writer)


@contextmanager
def broker_and_proxy():
    port = servers.free_port()
    with servers.broker(advertised_port=port) as broker, closing(_ProxyWithoutLeaving(port, broker)) as proxy:
        yield servers.Topics(proxy.address, name=_GROUP), proxy
