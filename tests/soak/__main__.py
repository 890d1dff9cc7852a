"""Faults of every kind while payments, readings and billing runs flow. Run with `make soak`; pytest does not collect
it.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path
from random import Random

import psycopg
from aiokafka import errors

import ugovor
from infra.tables import outbox
from tests.support import proxy as api
from tests.support import servers, world

CONTRACTS = 60
_GROUP = ("GroupCoordinatorNotAvailable", "NotCoordinatorForGroup", "GroupAuthorizationFailed", "GroupLoadInProgress")
_MEMBER = (*_GROUP, "UnknownMemberId", "IllegalGeneration", "RebalanceInProgress")
_LEADER = ("NotLeaderForPartition", "UnknownTopicOrPartition", "TopicAuthorizationFailed", "KafkaStorage")
_LIGHT = (api.FETCH, api.PRODUCE, api.METADATA)
# Those that aiokafka 0.14 treats specially, by the request that can get them.
ERRORS = [
    (request, getattr(errors, f"{name}Error").errno)
    for request, names in {
        api.FETCH: (*_LEADER, "OffsetOutOfRange"),
        api.LIST_OFFSETS: (*_LEADER, "UnsupportedForMessageFormat"),
        api.PRODUCE: (*_LEADER, "RequestTimedOut", "NotEnoughReplicas", "MessageSizeTooLarge"),
        api.METADATA: ("LeaderNotAvailable", "UnknownTopicOrPartition", "TopicAuthorizationFailed", "InvalidTopic"),
        api.COMMIT: (
            *_MEMBER,
            "TopicAuthorizationFailed",
            "OffsetMetadataTooLarge",
            "InvalidCommitOffsetSize",
            "RequestTimedOut",
        ),
        api.FETCH_COMMITTED: (*_GROUP, "UnknownTopicOrPartition"),
        api.FIND_COORDINATOR: ("GroupCoordinatorNotAvailable", "GroupAuthorizationFailed"),
        api.JOIN: (*_GROUP, "UnknownMemberId", "InconsistentGroupProtocol", "InvalidSessionTimeout", "InvalidGroupId"),
        api.SYNC: _MEMBER,
        api.HEARTBEAT: _MEMBER,
    }.items()
    for name in names
]


class Soak:
    def __init__(self, seed, stack):
        self.random, self.faults, self.sent = Random(seed), Counter(), []
        self.stored = 0
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ugovor-soak-")))
        self.postgres = stack.enter_context(servers.Postgres())
        self.url = stack.enter_context(self.postgres.database())
        self.kafka, self.proxy = stack.enter_context(api.proxied_broker())
        self.env = {**os.environ, **self.kafka.env, "UGOVOR_DATABASE_URL": self.url, "UGOVOR_KAFKA_BATCH_SIZE": "20"}
        self.log = stack.enter_context((self.folder / "log").open("a"))
        self.day, self.billing, self.consumers, self.has_dump = date(2016, 4, 1), None, [], False
        stack.callback(self.stop)
        self.send("crm", [*world.tariffs(), *world.portfolio(CONTRACTS)])
        self.send("meter", [self.reading(number, date(2016, 3, 31)) for number in range(CONTRACTS)])
        assert self.start("consume", "--until-idle").wait(60) == 0
        self.consumers.append(self.start("consume"))

    def start(self, *arguments):
        return subprocess.Popen(
            [sys.executable, "-m", "ugovor", *arguments], env=self.env, stdout=self.log, stderr=self.log
        )

    def stop(self):
        for each in filter(None, [*self.consumers, self.billing]):
            each.kill()
            each.wait()
        self.consumers = []

    def send(self, topic, messages):
        self.sent += messages
        self.kafka.produce(topic, messages)

    def reading(self, number, day):
        days = (day - date(2016, 3, 31)).days
        return world.read(day, 7 * days, 3 * days, point=f"02{number:08}")

    def flow(self):
        self.day = min(self.day + timedelta(self.random.random() < 0.5), date(2022, 12, 1))
        numbers = self.random.sample(range(CONTRACTS), 4)
        self.send("payments", [world.paid(self.day, "1", f"C-{each:05}") for each in numbers])
        self.send("meter", [self.reading(numbers[0], self.day)])
        if self.random.random() < 0.08 and (self.billing is None or self.billing.poll() is not None):
            self.billing = self.start("bill", "--on", str(self.day))

    def fault(self):
        """An error code lies in wait for its request, and counts only once that has been answered with it."""
        assert all(each.poll() is None for each in self.consumers), "a consumer ended by itself"
        self.proxy.rules = [each for each in self.proxy.rules if not each.hits]
        light = _LIGHT if self.random.random() < 0.1 else _LIGHT[:2]  # Without any metadata, no work could flow.
        self.arm([each for each in ERRORS if each[0] in light])
        # One that stops the consumer waits until it has stored something since the last, so that work does flow.
        stored = (self.folder / "log").read_text().count("batch stored")
        if stored >= self.stored + 2:
            heavy = (
                [self.group_error] * 10
                + [self.kill, self.rebalance, self.restart, self.restore, self.restore]
                + [self.cut] * 5
            )
            self.random.choice(heavy)()
            self.stored = (self.folder / "log").read_text().count("batch stored")

    def arm(self, choices):
        request, code = min(
            self.random.sample(choices, len(choices)),
            key=lambda each: (
                self.proxy.hits[each] + 9 * any(x.api == each[0] for x in self.proxy.rules) * (1 + self.total())
            ),
        )
        if not any(each.api == request for each in self.proxy.rules):
            self.proxy.answer(request, times=1, error_code=code)
        return request

    def group_error(self):
        request = self.arm([each for each in ERRORS if each[0] not in _LIGHT])
        # These are asked only by a consumer that has to join again.
        if request in (api.JOIN, api.SYNC, api.FETCH_COMMITTED, api.FIND_COORDINATOR):
            cause = (
                errors.NotCoordinatorForGroupError
                if request == api.FIND_COORDINATOR
                else errors.RebalanceInProgressError
            )
            self.proxy.answer(api.HEARTBEAT, times=1, error_code=cause.errno)

    def kill(self):
        if self.billing and self.billing.poll() is None:
            self.billing.kill()
            self.faults["killed billing runs"] += 1
        victim = self.consumers.pop(0)
        victim.kill()
        victim.wait()
        self.consumers.append(self.start("consume"))
        self.faults["killed consumers"] += 1

    def rebalance(self):
        if len(self.consumers) == 1:
            self.consumers.append(self.start("consume"))
        else:
            self.consumers[0].terminate()
            self.consumers.pop(0).wait(120)
        self.faults["consumers joining or leaving"] += 1

    def restart(self):
        with self.postgres.stopped():
            self.faults["PostgreSQL restarts"] += 1

    def restore(self):
        if self.has_dump:
            self.postgres.restore(self.url, self.folder / "dump")
            self.faults["restores"] += 1
        else:
            self.postgres.dump(self.url, self.folder / "dump")
        self.has_dump = not self.has_dump

    def cut(self):
        if self.random.random() < 0.5:
            self.faults["cuts of the broker's connections"] += bool(self.proxy.cut())
            return
        with psycopg.connect(self.url, autocommit=True) as connection:
            ended = connection.execute(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'ugovor'"
            )
            self.faults["cuts of the database's connections"] += bool(ended.fetchall())

    def total(self):
        return self.faults.total() + self.proxy.hits.total()

    def check(self):
        self.proxy.lift()
        self.stop()
        for command in (("consume", "--until-idle"), ("bill", "--on", str(self.day)), ("consume", "--until-idle")):
            assert self.start(*command).wait(300) == 0, command
        with ugovor.connect(self.url) as service:
            assert service.inbox().messages == [] and service.verify().faults == []
            assert {each.kind for each in service.positions().incidents} <= {"store_behind"}
            answers = [service.show(f"C-{number:05}", self.day) for number in range(CONTRACTS)]
            facts = (x.fact for each in answers for x in service.contract(each.contract_id).dossier.own)
            recorded = Counter(x.id for x in facts if x.TYPE in ("payment.booked", "meter.read"))
            assert recorded == Counter(x["id"] for x in self.sent if x["type"] in ("payment.booked", "meter.read"))
            invoices = {(x.contract_id, y.number, str(y.amount)) for x in answers for y in x.invoices}
            assert sorted(int(number) for _, number, _ in invoices) == list(range(1, len(invoices) + 1))
            viewed = list(service.contracts())
            service.rebuild()
            assert viewed == list(service.contracts())
            with service._store.database.reading() as tx:
                assert outbox.count(tx) == 0
        by_id = {}
        for each in self.kafka.read("events"):
            if each["type"] == "invoice.issued":
                assert by_id.setdefault(each["id"], each) == each, "one id stands for two invoices"
        assert invoices <= {(x["subject"], x["data"]["number"], x["data"]["amount"]) for x in by_id.values()}
        return len(invoices)


def main():
    parser = argparse.ArgumentParser(prog="make soak ARGS=…")
    parser.add_argument("--faults", type=int, default=1_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--minutes", type=int, default=45, help="after which it gives up")
    arguments, started = parser.parse_args(), time.monotonic()
    for name in servers.product_variables():
        del os.environ[name]
    with ExitStack() as stack:
        soak, told = Soak(arguments.seed, stack), started
        try:
            while soak.total() < arguments.faults or any(not soak.proxy.hits[each] for each in ERRORS):
                assert time.monotonic() - started < 60 * arguments.minutes, (soak.faults, soak.proxy.hits)
                soak.flow()
                soak.fault()
                time.sleep(0.2)
                if time.monotonic() > told + 30:
                    told, unseen = time.monotonic(), sum(not soak.proxy.hits[each] for each in ERRORS)
                    print(f"{soak.total()} faults so far; {unseen} error codes to go", flush=True)
            print(
                f"{soak.total()} faults: {soak.proxy.hits.total()} error answers of {len(ERRORS)} kinds, "
                f"{dict(soak.faults)}",
                flush=True,
            )
            invoices = soak.check()
        except BaseException:
            print((soak.folder / "log").read_text()[-6_000:], file=sys.stderr)
            raise
    print(
        f"{len(soak.sent)} messages counted once; {invoices} invoices without a gap, all published; "
        f"{time.monotonic() - started:.0f} s"
    )


if __name__ == "__main__":
    main()
