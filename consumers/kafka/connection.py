"""Reaching the broker: security, the topics, and errors that say what is wrong."""

import asyncio
import logging
import ssl
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Any

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.coordinator.assignors.roundrobin import RoundRobinPartitionAssignor
from aiokafka.errors import KafkaError, TopicAlreadyExistsError, for_code
from faststream import AckPolicy
from faststream.kafka import KafkaBroker
from faststream.kafka.security import parse_security
from faststream.security import BaseSecurity, SASLPlaintext, SASLScram256, SASLScram512

from infra.errors import BadInput, UgovorError
from infra.runtime.settings import Settings

JOIN_SECONDS = 30
RETENTION_DAYS = 90
_MECHANISMS: dict[str, Any] = {"PLAIN": SASLPlaintext, "SCRAM-SHA-256": SASLScram256, "SCRAM-SHA-512": SASLScram512}
# FastStream sets its logger's level itself, and would log two lines for each batch.
_ERRORS_ONLY = logging.getLogger("ugovor.broker")
_ERRORS_ONLY.addFilter(lambda record: record.levelno >= logging.ERROR)


class BrokerError(UgovorError):
    """The broker cannot be reached, or lacks a topic."""


def servers(settings: Settings) -> list[str]:
    if not settings.kafka_bootstrap:
        raise BadInput("set UGOVOR_KAFKA_BOOTSTRAP to the broker's host:port")
    return [each.strip() for each in settings.kafka_bootstrap.split(",")]


def security(settings: Settings) -> BaseSecurity:
    uses_tls = settings.kafka_security_protocol.endswith("SSL")
    tls = _tls(settings) if uses_tls else None
    if not settings.kafka_security_protocol.startswith("SASL"):
        if settings.kafka_sasl_username:
            raise BadInput("a SASL user name needs UGOVOR_KAFKA_SECURITY_PROTOCOL=SASL_SSL or SASL_PLAINTEXT")
        return BaseSecurity(ssl_context=tls, use_ssl=uses_tls)
    if not (settings.kafka_sasl_username and settings.kafka_sasl_password):
        raise BadInput("SASL needs UGOVOR_KAFKA_SASL_USERNAME and UGOVOR_KAFKA_SASL_PASSWORD")
    password = settings.kafka_sasl_password.get_secret_value()
    mechanism = _MECHANISMS[settings.kafka_sasl_mechanism]
    secured: BaseSecurity = mechanism(settings.kafka_sasl_username, password, ssl_context=tls, use_ssl=uses_tls)
    return secured


def _tls(settings: Settings) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=settings.kafka_ssl_cafile)
        if settings.kafka_ssl_certfile:
            password = settings.kafka_ssl_password.get_secret_value() if settings.kafka_ssl_password else ""
            context.load_cert_chain(settings.kafka_ssl_certfile, settings.kafka_ssl_keyfile, password)
    except OSError as error:
        raise BadInput(f"cannot load the files in UGOVOR_KAFKA_SSL_CAFILE, _CERTFILE or _KEYFILE: {error}") from None
    return context


def broker(settings: Settings) -> KafkaBroker:
    return KafkaBroker(
        servers(settings),
        security=security(settings),
        client_id="ugovor",
        acks="all",
        allow_auto_create_topics=False,
        request_timeout_ms=15_000,
        metadata_max_age_ms=20_000,  # A partition that is added gets a reader before it counts as stalled.
        logger=_ERRORS_ONLY,
        apply_types=False,
    )


@asynccontextmanager
async def connected(settings: Settings) -> AsyncIterator[KafkaBroker]:
    client = broker(settings)
    try:
        await asyncio.wait_for(client.connect(), JOIN_SECONDS)
        yield client
    finally:
        await _close(client)


def seconds_to_join(settings: Settings) -> float:
    """Joining the group may first have to wait for a dead member's session to end."""
    return JOIN_SECONDS + settings.kafka_session_timeout_ms / 1000


class Assignor:
    """The library's round robin. That leaves out a topic which the group's leader does not know, and this notes it."""

    def __init__(self) -> None:
        self.left_out_a_topic = False

    def __getattr__(self, name: str) -> Any:
        return getattr(RoundRobinPartitionAssignor, name)

    def assign(self, cluster: Any, members: dict[str, Any]) -> Any:
        for member in members.values():
            for topic in member.subscription:
                if not cluster.partitions_for_topic(topic):
                    self.left_out_a_topic = True
        return RoundRobinPartitionAssignor.assign(cluster, members)


@asynccontextmanager
async def subscribed(settings: Settings, listener: Any, assignor: Any) -> AsyncIterator[Any]:
    """The subscriber's consumer. It has no handler: FastStream's own loop would carry on past an error."""
    client = broker(settings)
    subscriber = client.subscriber(
        *settings.input_topics,
        group_id=settings.kafka_group,
        listener=listener,
        partition_assignment_strategy=[assignor],
        ack_policy=AckPolicy.MANUAL,
        auto_offset_reset="none",
        isolation_level="read_committed",
        session_timeout_ms=settings.kafka_session_timeout_ms,
        heartbeat_interval_ms=min(settings.kafka_session_timeout_ms // 3, 1_000),
        max_partition_fetch_bytes=4 * 2**20,
        fetch_max_wait_ms=200,
    )
    try:
        await asyncio.wait_for(client.start(), seconds_to_join(settings))
        yield subscriber.consumer
    finally:
        await _close(client)


async def _close(client: KafkaBroker | AIOKafkaConsumer) -> None:
    """A client that has failed may fail again here, with the same error."""
    with suppress(Exception):
        await asyncio.wait_for(client.stop(), 10)


def all_topics(settings: Settings) -> list[str]:
    return [*settings.input_topics, settings.kafka_events_topic, settings.kafka_rejected_topic]


def _client_options(settings: Settings) -> dict[str, Any]:
    return {"bootstrap_servers": servers(settings), "request_timeout_ms": 10_000, **parse_security(security(settings))}


@asynccontextmanager
async def _admin(settings: Settings) -> AsyncIterator[AIOKafkaAdminClient]:
    admin = AIOKafkaAdminClient(**_client_options(settings))
    try:
        with _explained(settings):
            await admin.start()
            yield admin
    finally:
        await admin.close()


@asynccontextmanager
async def offsets_client(settings: Settings, group: str | None = None) -> AsyncIterator[AIOKafkaConsumer]:
    """A client that asks for offsets, and neither reads nor joins. Its ends include open transactions."""
    client = AIOKafkaConsumer(
        client_id="ugovor",
        group_id=group,
        enable_auto_commit=False,
        isolation_level="read_uncommitted",
        **_client_options(settings),
    )
    try:
        with _explained(settings):
            await client.start()
            yield client
    finally:
        await _close(client)


async def input_partitions(client: AIOKafkaConsumer, settings: Settings) -> list[TopicPartition]:
    """As the broker has them now."""
    await client._client.set_topics(settings.input_topics)
    await client._client.force_metadata_update()
    partitions = []
    for topic in settings.input_topics:
        numbers = client.partitions_for_topic(topic)
        if not numbers:
            raise BrokerError(f"the broker tells of no partitions of {topic}")
        partitions += [TopicPartition(topic, number) for number in sorted(numbers)]
    return partitions


@contextmanager
def _explained(settings: Settings) -> Iterator[None]:
    try:
        yield
    except (KafkaError, OSError, ValueError, KeyError) as error:  # A refused SCRAM login is a KeyError.
        raise BrokerError(
            f"cannot use the Kafka broker at {settings.kafka_bootstrap} over {settings.kafka_security_protocol} "
            f"({type(error).__name__}). Is it running, and are the address and credentials right?"
        ) from error


async def require_topics(settings: Settings) -> None:
    async with _admin(settings) as admin:
        present = set(await admin.list_topics())
    missing = [topic for topic in all_topics(settings) if topic not in present]
    if missing:
        raise BrokerError(f"the broker is missing the topics {', '.join(missing)}; `ugovor topics` creates them")


async def cleanup_policies(settings: Settings) -> dict[str, str]:
    """Of those input topics for which the broker tells it."""
    resources = [ConfigResource(ConfigResourceType.TOPIC, topic) for topic in settings.input_topics]
    async with _admin(settings) as admin:
        responses = await admin.describe_configs(resources)
    policies = {}
    for response in responses:
        for _code, _message, _type, topic, entries in response.resources:
            for name, value, *_ in entries:
                if name == "cleanup.policy" and value:
                    policies[topic] = value
    return policies


async def create_topics(
    settings: Settings, partitions: int, replicas: int, days: int = RETENTION_DAYS
) -> dict[str, bool]:
    """Each topic, and whether it was created now. Records are kept for `days`, or for ever when that is 0."""
    retention_ms = days * 86_400_000 if days else -1
    config = {"retention.ms": str(retention_ms), "cleanup.policy": "delete"}
    errors = []
    async with _admin(settings) as admin:
        present = set(await admin.list_topics())
        missing = [
            NewTopic(each, partitions, replicas, topic_configs=config)
            for each in all_topics(settings)
            if each not in present
        ]
        if missing:
            response = await admin.create_topics(missing)
            errors = response.topic_errors
    for topic, code, *_ in errors:
        if code not in (0, TopicAlreadyExistsError.errno):
            raise BrokerError(f"the broker would not create {topic}: {for_code(code).__name__}")
    return {topic: topic not in present for topic in all_topics(settings)}
