"""What a team would write with the same library, and the most that its recorder can do."""

import time
from datetime import date
from decimal import Decimal
from random import Random
from uuid import NAMESPACE_URL, uuid5

from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event
from eventsourcing.persistence import StoredEvent
from psycopg.conninfo import conninfo_to_dict

CONTRACTS, EVENTS_EACH = 4_000, 25


class Contract(Aggregate):
    @staticmethod
    def create_id(number):
        return uuid5(NAMESPACE_URL, f"/contracts/{number}")

    @event("Signed")
    def __init__(self, number):
        self.paid, self.readings = Decimal(), []

    @event("Paid")
    def pay(self, day, amount):
        self.paid += amount

    @event("MeterRead")
    def read(self, day, vt, nt):
        self.readings.append((day, vt, nt))

    def take(self, turn):
        self.pay(str(date.min), Decimal("44.47")) if turn % 2 else self.read(str(date.min), 1171, 1070)


def application(url):
    if url.startswith("sqlite"):
        return Application(
            {"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": url.removeprefix("sqlite:///")}
        )
    given = {"port": "5432", "password": "unused", **conninfo_to_dict(url)}
    names = {f"POSTGRES_{name.upper()}": given[name] for name in ("dbname", "host", "port", "user", "password")}
    return Application({"PERSISTENCE_MODULE": "eventsourcing.postgres", **names})


def measure(url):
    with application(url) as app:
        for first in range(0, CONTRACTS, 40):
            contracts = [Contract(number) for number in range(first, first + 40)]
            for turn in range(EVENTS_EACH - 1):
                for each in contracts:
                    each.take(turn)
            app.save(*contracts)
        ids = [Contract.create_id(number) for number in Random(1).sample(range(CONTRACTS), CONTRACTS)]

        started = time.perf_counter()
        for each in ids:
            app.repository.get(each)
        replay = CONTRACTS * EVENTS_EACH / (time.perf_counter() - started)

        started = time.perf_counter()
        for turn, each in enumerate(ids):
            contract = app.repository.get(each)
            contract.take(turn)
            app.save(contract)
        usual = CONTRACTS / (time.perf_counter() - started)

        (row,) = app.recorder.select_events(ids[0], desc=True, limit=1)
        rows = [StoredEvent(each, version, row.topic, row.state) for version in range(100, 110) for each in ids]
        started = time.perf_counter()
        for first in range(0, len(rows), 1_000):
            app.recorder.insert_events(rows[first : first + 1_000])
        return {"baseline": usual, "replay": replay, "ceiling": len(rows) / (time.perf_counter() - started)}
