"""The lists of today's work, through the HTTP application."""

import statistics
import time
from random import Random
from unittest.mock import patch

import msgspec
from fastapi.testclient import TestClient

import ugovor
from infra.tables import batches, matters, people, sleep
from projections.today.sources import LISTS
from tests.support import work
from tests.support.console import sign_in
from tests.support.world import World
from ugovor.web import create_app

SHARES = {"complaints": 0.01, "readings": 0.02, "cuts": 0.05, "withdrawals": 0.005, "refunds": 0.01, "limitation": 0.02}
PARKED_SHARE = 0.03
_SYLLABLES = [first + second for first in (*"bcčćdđklmrsšž", "lj", "nj") for second in "aeiou"]


def lists(new_url, contracts, folder):
    """On ten times the contracts. Seven are whole; the others are rows written straight into the people table, the
    portfolio view and the lists, since reading a list replays no contract. The parked payments go through intake.
    """
    contracts, random = 10 * contracts, Random(1)
    with patch("infra.runtime.clock.today", lambda: work.TODAY), ugovor.connect(new_url()) as service:
        work.a_busy_day(World(service))
        service.ingest(
            work.parked(f"{random.randrange(1, 30_000) / 100:.2f}", _name(random), str(number))
            for number in range(int(contracts * PARKED_SHARE))
        )
        service.catch_up()
        with service._store.database.writing() as tx:
            _fill(tx, contracts, random)
        with service._store.database.writing() as tx:
            tx.run("{postgres} ANALYZE")
        client = TestClient(create_app(service), follow_redirects=False)
        sign_in(client, service.create_token("operator"))
        yield f"{contracts:,} contracts; each figure is a median of 5, as wall time (this process's CPU time)"
        yield "first page: {:.0f} ms ({:.0f})".format(*_milliseconds(client, "/"))
        for found in service.today().lists:
            times = {
                column + ending: _milliseconds(client, f"/today/{found.name}?sort={column}{ending}")
                for column in LISTS[found.name].columns
                for ending in ("", "&descending=1")
            }
            wall, cpu = (max(each) for each in zip(*times.values(), strict=True))
            slowest = max(times, key=times.get).partition("&")[0]
            yield f"{found.name}, {found.count:,} rows, at worst {wall:.0f} ms ({cpu:.0f}), by {slowest}"


def _name(random):
    return " ".join("".join(random.choices(_SYLLABLES, k=length)).capitalize() for length in (2, 4))


def _fill(tx, contracts, random):
    ids = [f"L-{number:07}" for number in range(contracts)]
    persons = [
        people.PersonRow(each, f"bench\n{each}", each, _name(random), phone=f"091 {random.randrange(10**7):07}")
        for each in ids
    ]
    tx.insert("people", ", ".join(people.PersonRow._fields), persons)
    sleep.replace(tx, "portfolio", (), [sleep.Sleep(each, 1, str(work.TODAY), "2017-05-01", "") for each in ids])
    rows = []
    for name, share in SHARES.items():
        whole = matters.in_list(tx, name)
        for person in random.sample(persons, int(contracts * share)):
            row = random.choice(whole)._replace(
                contract_id=person.contract_id,
                customer_id=person.customer_id,
                described_by=msgspec.json.encode([person.message_key]).decode(),
                day=f"2017-03-{random.randint(1, 31):02}",
                hundredths=100 * random.randrange(5, 900),
            )
            rows.append(row)
    random.shuffle(rows)
    matters.replace(tx, ids, rows)
    for way in ("post", "operator", "bank"):
        batches.put(tx, batches.BatchRow(f"{way}-1", way, 1, way, "open", "", "2017-03-28", "bench"))


def _milliseconds(client, path):
    walls, cpus = [], []
    for _ in range(5):
        wall, cpu = time.perf_counter(), time.process_time()
        reply = client.get(path)
        walls.append(time.perf_counter() - wall)
        cpus.append(time.process_time() - cpu)
        assert reply.status_code == 200 and 'id="behind"' not in reply.text
    return 1000 * statistics.median(walls), 1000 * statistics.median(cpus)
