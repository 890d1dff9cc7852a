"""Tansu cannot itself require TLS or PLAIN logins, so a gateway in front of it does."""

import asyncio
import json
import ssl
import struct
from contextlib import suppress

import pytest
import trustme

import ugovor
from consumers.kafka import connection
from infra.runtime.settings import Settings
from tests.support import servers
from tests.support.proxy import frame
from tests.support.world import signed

API_VERSIONS, SASL_HANDSHAKE, SASL_AUTHENTICATE = 18, 17, 36


async def relay(reader, writer, broker):
    upstream_reader, upstream = await asyncio.open_connection(*broker.split(":"))
    logged_in = False
    with suppress(asyncio.IncompleteReadError, OSError):
        while True:
            request = await frame(reader)
            (key, version), reply = struct.unpack(">hh", request[:4]), request[4:8]
            if key == SASL_HANDSHAKE:
                reply += struct.pack(">hih", 0, 1, 5) + b"PLAIN"
            elif key == SASL_AUTHENTICATE:
                logged_in = request.endswith(b"\0ugovor\0secret")
                reply += struct.pack(">hhi", 0 if logged_in else 58, -1, 0) + bytes(8 if version else 0)
            elif logged_in or key == API_VERSIONS:
                upstream.write(struct.pack(">i", len(request)) + request)
                reply = await frame(upstream_reader)
            else:
                break
            writer.write(struct.pack(">i", len(reply)) + reply)
    writer.close()
    upstream.close()


async def test_tls_and_sasl(tmp_path, sqlite_url):
    authority, context, port = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), servers.free_port()
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    good = {
        "kafka_bootstrap": f"127.0.0.1:{port}",
        "kafka_security_protocol": "SASL_SSL",
        "kafka_sasl_username": "ugovor",
        "kafka_sasl_password": "secret",
        "kafka_ssl_cafile": tmp_path / "ca.pem",
    }
    with servers.broker(advertised_port=port) as broker, ugovor.connect(sqlite_url) as service:
        gateway = await asyncio.start_server(lambda *ends: relay(*ends, broker), "127.0.0.1", port, ssl=context)
        for wrong in ({"kafka_sasl_password": "guess"}, {"kafka_ssl_cafile": None}):
            with pytest.raises(connection.BrokerError, match="credentials"):
                await connection.create_topics(Settings(**good | wrong), 1, 1)
        await connection.create_topics(Settings(**good), 1, 1)
        async with connection.broker(Settings(**good)) as producer:
            await producer.publish(json.dumps(signed()).encode(), "ugovor.crm")
        assert (await asyncio.wait_for(service.consume(until_idle=True, settings=Settings(**good)), 60)).applied == 1
        gateway.close()
