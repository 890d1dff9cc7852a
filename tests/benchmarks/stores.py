"""Large stores in minutes: a thousand generated contracts, copied under new ids with their events interleaved."""

from datetime import date, timedelta
from decimal import Decimal
from functools import cache
from random import Random

import msgspec
from eventsourcing.persistence import StoredEvent

import ugovor
from infra import event_log
from infra.codec import event_hash
from infra.tables.reindex import reindex
from ugovor.example import generator

TEMPLATE = 1_000
MONTHS_FOR_25_EVENTS = 9
NEXT_BILLING_DAY = date(2026, 12, 5)


def households(count, months):
    """As `fill` copies them."""
    for number in range(count):
        household = generator.Household.of(1, number % TEMPLATE, generator.first_day(months))
        household.number = number
        yield household


def traffic(count, months, rounds, first_day):
    """Readings and payments as JSON. Each round has one for each contract, in random order."""
    for day in (first_day + timedelta(each) for each in range(rounds)):
        for household in Random(day.toordinal()).sample(list(households(count, months)), count):
            is_reading = (household.number + day.day) % 2
            message = household.reading(day) if is_reading else household.payment(day, Decimal("44.47"))
            yield msgspec.json.encode(message | {"id": f"{day}-{message['id']}"})


@cache
def _template(months, extra_events):
    with ugovor.connect("sqlite:///:memory:") as service:
        generator.generate(service, TEMPLATE, months)
        service.ingest(traffic(TEMPLATE, months, extra_events, date(2026, 3, 1)))
        with service._store.database.reading() as tx:
            return event_log.rows_after(tx, 0, 10**9)


def fill(url, contracts, months, extra_events=0):
    rows, heads, position = _template(months, extra_events), {}, 0
    with ugovor.connect(url) as service:
        for first in range(0, len(rows), TEMPLATE):
            # Recorded time may not go backwards, so each batch is copied whole before the next.
            batches = {}
            for row in rows[first : first + TEMPLATE]:
                batches.setdefault(row[4].partition(b'"recorded_at":')[2][:29], []).append(row)
            copies = [
                _copy(row, copy, heads)
                for batch in batches.values()
                for copy in range(contracts // TEMPLATE)
                for row in batch
                if copy == 0 or row[1].startswith("contract/")
            ]
            with service._store.database.writing() as tx:
                tx.append([StoredEvent(*each) for each in copies], position + 1)
                reindex(tx, [(number, *each) for number, each in enumerate(copies, position + 1)])
            position += len(copies)


def _copy(row, copy, heads):
    _, stream, version, topic, state = row
    stream, body = stream.replace("G-0000", f"G-{copy:04}"), state[state.index(b'"recorded_at"') :]
    if topic.startswith("invoice"):
        body = body.replace(b'"00000', b'"%05d' % copy)
    else:
        body = body.replace(b"-0000", b"-%04d" % copy).replace(b"0300000", b"03%05d" % copy)
    rest = b'"previous":"%b",%b' % (heads.get(stream, b""), body)
    heads[stream] = event_hash(stream, version, topic, rest).encode()
    return stream, version, topic, b'{"hash":"%b",%b' % (heads[stream], rest)


def size(url):
    """Its events, and its bytes."""
    with ugovor.connect(url) as service, service._store.database.reading() as tx:
        in_sqlite = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        return event_log.last_position(tx), tx.value(
            in_sqlite if url.startswith("sqlite") else "SELECT pg_database_size(current_database())"
        )
