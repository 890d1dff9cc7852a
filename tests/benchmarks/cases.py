"""Each case yields lines of its report."""

import statistics
import threading
import time
from contextlib import ExitStack
from datetime import date, timedelta
from decimal import Decimal
from random import Random

import confluent_kafka
import msgspec

import ugovor
from consumers.intake import ingestion
from consumers.messages.incoming import as_incoming
from domain.metering.curves import vt_quarters
from domain.values.calendar import Period
from infra import event_log
from infra.runtime import clock
from infra.tables import people, sleep
from tests.benchmarks import baseline, commands, stores
from tests.benchmarks.stores import MONTHS_FOR_25_EVENTS as SHORT
from tests.benchmarks.stores import NEXT_BILLING_DAY
from tests.support import servers, world
from ugovor.example import generator

MESSAGES = 100_000


def ingest_rate(url, contracts, first_day=date(2026, 11, 6)):
    messages = list(stores.traffic(contracts, SHORT, max(min(MESSAGES // contracts, 3), 1), first_day))
    with ugovor.connect(url) as service:
        started = time.perf_counter()
        assert service.ingest(messages).applied == len(messages)
        return len(messages) / (time.perf_counter() - started)


def ingest(new_url, contracts, folder):
    """Ingest, a publication and Kafka, on 25-event histories."""
    url = new_url()
    stores.fill(url, contracts, SHORT)
    library = baseline.measure(new_url())
    usual, rate = library["baseline"], ingest_rate(url, contracts)
    yield f"baseline {usual:,.0f} messages/s; ceiling {library['ceiling']:,.0f} events/s"
    yield f"ingest {rate:,.0f} messages/s: {rate / usual:.1f} times the baseline"
    seconds, longest_wait = _publication(url)
    yield f"publication {seconds:.1f} s, against {contracts / rate:.1f} s for as many messages"
    yield f"other messages waited up to {longest_wait:.2f} s meanwhile"
    (folder / "messages").write_bytes(b"\n".join(stores.traffic(contracts, SHORT, 1, date(2026, 11, 12))))
    yield f"ingest from a file: {commands.run(url, 'ingest', folder / 'messages').megabytes:.0f} MB"
    commands.run(url, "bill", "--on", NEXT_BILLING_DAY)
    for consumers in (1,) if url.startswith("sqlite") else (1, 2):
        logged, viewed = _from_kafka(url, contracts, consumers, folder)
        rates = f"{logged:,.0f}/s into the log, {viewed:,.0f}/s into the views"
        yield f"Kafka, {consumers} consuming: {rates} ({viewed / usual:.1f} times the baseline)"


def _publication(url):
    waits, done = [0.0], threading.Event()

    def keep_sending():
        while not done.wait(0.2):
            started = time.perf_counter()
            ingestion.ingest(other._store, [as_incoming(world.paid("2026-11-20", "1", "G-0000000"), "bench")])
            waits.append(time.perf_counter() - started)

    with ugovor.connect(url) as service, ugovor.connect(url) as other:
        sender, started = threading.Thread(target=keep_sending), time.perf_counter()
        sender.start()
        service.ingest([generator.price_list(date(2026, 11, 25))])
        seconds = time.perf_counter() - started
        done.set()
        sender.join()
    return seconds, max(waits)


def _from_kafka(url, contracts, consumers, folder):
    """From the first record produced. A round that is not timed forms the group and starts the workers."""
    with ugovor.connect(url) as service, servers.broker() as address, ExitStack() as running:
        kafka, database = servers.Topics(address, partitions=4), service._store.database
        service.overview()
        with database.writing("views") as tx:
            tx.run("DELETE FROM outbox")

        def is_viewed():
            with database.reading() as tx:
                is_followed = sleep.followed_to(tx, "portfolio") == event_log.last_position(tx)
                return is_followed and not sleep.awake(tx, "portfolio", clock.today(), 1)

        def a_round(day):
            messages = list(stores.traffic(contracts, SHORT, 1, day))
            keys = [msgspec.json.decode(each)["subject"] for each in messages]
            last, started = service.count_events() + len(messages), time.perf_counter()
            for key, message in zip(keys, messages, strict=True):
                producer.produce(f"{kafka.name}.meter", message, key)
            producer.flush()
            servers.wait_for(lambda: service.count_events() >= last, 3_600)
            logged = time.perf_counter() - started
            servers.wait_for(is_viewed, 3_600)
            return len(messages) / logged, len(messages) / (time.perf_counter() - started)

        for _ in range(consumers):
            running.enter_context(kafka.consumer(url, folder / "log"))
        time.sleep(10 * (consumers - 1))  # So that the second has joined too.
        producer = confluent_kafka.Producer(
            {"bootstrap.servers": address, "queue.buffering.max.messages": 0, "linger.ms": 50, "log_level": 0}
        )
        _, *timed = (a_round(date(2026, 12, 2 + 4 * consumers + each)) for each in range(4))
        return map(statistics.median, zip(*timed, strict=True))


def history(new_url, contracts, folder):
    """Whole commands on two-year histories."""
    url = new_url()
    stores.fill(url, contracts, 24)
    replay, events, size = baseline.measure(new_url())["replay"], *stores.size(url)
    yield f"{events:,} events, {size / events:.0f} bytes each with indexes"
    cost = commands.run(url, "bill", "--on", NEXT_BILLING_DAY)
    yield f"bill {contracts / cost.seconds:,.0f} contracts/s, {cost.megabytes:.0f} MB"
    events, cost = stores.size(url)[0], commands.run(url, "rebuild")
    yield f"rebuild {events / cost.seconds:,.0f} events/s (bare replay {replay:,.0f}), {cost.megabytes:.0f} MB"
    rebuilt, cost = cost, commands.run(url, "books", "--from", "2026-11-01", "--to", "2026-11-30")
    yield (
        f"a month's books {cost.seconds:.1f} s, against {rebuilt.seconds:.1f} s for the rebuild; "
        f"{cost.megabytes:.0f} MB"
    )
    for command in (["verify"], ["export", "-"]):
        cost = commands.run(url, *command)
        yield f"{command[0]} {events / cost.seconds:,.0f} events/s, {cost.megabytes:.0f} MB"


def memory(new_url, contracts, folder):
    """Each job with its workers, on contracts in their third month: on half as many, and on twice as many."""
    (folder / "list").write_bytes(msgspec.json.encode(generator.price_list(date(2026, 10, 5), "0.1 0.11 0.05")))
    jobs = {
        "bill": ["bill", "--on", NEXT_BILLING_DAY],
        "views": ["rebuild"],
        "books": ["books", "--from", "2026-11-01", "--to", "2026-11-30"],
        "replay": ["replay"],
        "what-if": ["replay", "--with", folder / "list", "--on", "2026-12-06"],
        "verify": ["verify"],
    }
    peaks = {name: [] for name in jobs}
    for count in (max(contracts // 2_000, 2) * 1_000, 2 * contracts):
        stores.fill(url := new_url(), count, 2)
        for name, arguments in jobs.items():
            peaks[name].append(f"{commands.run(url, *arguments).megabytes:.0f} MB at {count:,}")
    yield from (f"{name}: {', '.join(each)}" for name, each in peaks.items())


def growth(new_url, contracts, folder):
    """The cost of a message on a tenth of the contracts, with 25 and with 250 events each."""
    for extra in (0, 225):
        url, fewer = new_url(), max(contracts // 10, stores.TEMPLATE)
        stores.fill(url, fewer, SHORT, extra)
        yield f"{fewer:,} contracts of {25 + extra} events: {ingest_rate(url, fewer):,.0f} messages/s"


def show(new_url, contracts, folder):
    """One contract of ten years, then with three years of curves."""
    url, random = new_url(), Random(1)

    def milliseconds():
        def once():
            started = time.perf_counter()
            service.show("C-1", date(2026, 4, 20))
            return time.perf_counter() - started

        return 1000 * statistics.median(once() for _ in range(31))

    with ugovor.connect(url) as service:
        service.ingest([*world.tariffs(), *generator.tariffs(), world.signed(), world.read("2016-03-31", 0, 0)])
        for number, month in enumerate(Period(date(2016, 4, 1), date(2026, 3, 31)).by_month(), 1):
            service.ingest([world.read(month.last, 200 * number, 100 * number)] * (number % 6 == 0))
            owed = service.bill(month.last + timedelta(5)).amount
            service.ingest([world.paid(month.last + timedelta(15), max(owed, Decimal()))])
        seconds = commands.median_seconds(url, "show", "C-1")
        yield f"show {milliseconds():.1f} ms in process, {seconds:.2f} s as a process"
        days, before = Period(date(2023, 4, 1), date(2026, 3, 31)), stores.size(url)[1]
        service.ingest(
            world.at_point("meter.curve", x, kwh=[random.randrange(400) / 1000 for _ in vt_quarters(x)])
            for x in days.each_day()
        )
        added = stores.size(url)[1] - before
        yield f"show with curves {milliseconds():.1f} ms; {added / days.days:.0f} bytes a curve"


def pdfs(new_url, contracts, folder):
    """The invoices of one run on a thousand contracts."""
    url, day = new_url(), NEXT_BILLING_DAY
    stores.fill(url, stores.TEMPLATE, 24)
    commands.run(url, "bill", "--on", day)
    cost = commands.run(url, "invoices", "--from", day, "--to", day, "--pdf", folder / "pdf")
    yield f"{len(list((folder / 'pdf').iterdir())) / cost.seconds:.0f} PDFs/s, {cost.megabytes:.0f} MB"


def takeover(new_url, contracts, folder):
    """One table of contracts, each with a balance."""
    header = "contract,date,customer_id,name,oib,address,metering_point,product,starts_on,tariff_model,estimate_jt,"
    rows = (
        f"C-{n},10.02.2019.,K-{n},Probni Kupac {n},10,Probna "
        f"{n},{n + 1},hepi,1.3.2019.,plavi,200,31.12.2025.,8{n % 99}.50\n"
        for n in range(contracts)
    )
    (folder / "contracts.csv").write_text(f"{header}settled_to,balance\n{''.join(rows)}")
    cost = commands.run(new_url(), "ingest", folder / "contracts.csv")
    yield f"a table of contracts with balances: {cost.seconds:.1f} s, {cost.megabytes:.0f} MB"


def search(new_url, contracts, folder):
    """The index is filled directly, with names as common as real ones. Only the first thousand contracts are whole."""
    url, random = new_url(), Random(1)
    syllables = [
        a + b
        for a in ["b", "c", "č", "d", "đ", "g", "h", "j", "k", "l", "m", "n", "p", "r", "s", "š", "t", "v", "z", "ž"]
        for b in "aeiou"
    ]
    first, last, streets = (
        ["".join(random.choices(syllables, k=k)) + end for _ in range(n)]
        for k, end, n in ((2, "n", 2_000), (3, "ić", 60_000), (3, "ska", 20_000))
    )

    def person(number):
        name, surname, street = (each[int(len(each) * random.random() ** 4)] for each in (first, last, streets))
        town = random.choice(["Zagreb", "Zagreb", "Split", "Rijeka", "Osijek"])
        return {"name": f"{name} {surname}", "oib": world.PERSON["oib"], "address": f"{street} {number % 150}, {town}"}

    with ugovor.connect(url) as service:
        whole = [world.signed(f"C-{n}", customer=person(n), metering_point=str(n)) for n in range(1_000)]
        service.ingest([*world.tariffs(), *whole])
        for start in range(1_000, contracts, 20_000):
            with service._store.database.writing() as tx:
                people.add(
                    tx,
                    [
                        people.PersonRow(f"C-{n}", "", f"K-{n}", **person(n))
                        for n in range(start, min(start + 20_000, contracts))
                    ],
                )
        with service._store.database.writing() as tx:
            tx.run("{postgres} ANALYZE")
        texts = [
            whole[7]["data"]["customer"]["name"],
            last[0],
            f"{first[0]} zagreb",
            "zagreb",
            "zagreb split",
            "k-c-77",
            "qq",
        ]
        for text in texts:
            seconds = []
            for _ in range(3):
                started = time.perf_counter()
                service.search(text)
                seconds.append(time.perf_counter() - started)
            yield f"{text!r}: {1000 * statistics.median(seconds):.0f} ms"
