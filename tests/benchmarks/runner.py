"""One lived-in store under one release. Each line of its input names a method, and a line of JSON answers.

It also runs under the yardstick's source.
"""

import json
import pickle
import sys
import time
from contextlib import ExitStack, contextmanager
from datetime import date
from decimal import Decimal
from pathlib import Path
from random import Random

import confluent_kafka
import msgspec

import ugovor
from domain.values.calendar import days_after
from infra import event_log
from infra.runtime import clock
from infra.tables import portfolio as portfolio_table
from tests.benchmarks import lived_in
from tests.support import servers

try:
    from infra.tables import sleep
except ImportError:  # The yardstick has no such table.
    sleep = None


def _seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


class Runner:
    def __init__(self, service, portfolio, stack):
        self._service = service
        self._database = service._store.database
        self._portfolio = portfolio
        self._stack = stack
        self._months = iter([lived_in.WARM_UP, *lived_in.MEASURED])
        self._locked_seconds = 0
        self._time_the_lock()
        workers = service._store.workers
        if workers.count:  # By themselves they start only for a larger portfolio.
            list(workers.map(print, []))

    def _time_the_lock(self):
        writing = self._database.writing

        @contextmanager
        def timed(lock="log", **options):
            with writing(lock, **options) as tx:
                started = time.perf_counter()
                yield tx
            if lock == "log":
                self._locked_seconds += time.perf_counter() - started

        self._database.writing = timed

    def make(self, folder):
        seconds = _seconds(lambda: self._portfolio.make_history(self._service))
        self._service.export(Path(folder, "log.jsonl"))
        Path(folder, "waiting.pickle").write_bytes(pickle.dumps(self._portfolio.waiting))
        return seconds

    def load(self, folder, analyze):
        """The log alone: whatever a release derives from it, its first run has to make."""
        is_postgres = self._database.url.startswith("postgres")
        if is_postgres and not analyze:
            with self._database.writing() as tx:
                for (table,) in tx.rows("SELECT relid::regclass::text FROM pg_stat_user_tables"):
                    tx.run(f"ALTER TABLE {table} SET (autovacuum_enabled = false)")
        self._service.import_log(Path(folder, "log.jsonl"))
        self._portfolio.waiting = pickle.loads(Path(folder, "waiting.pickle").read_bytes())
        if analyze:
            self.analyze()
        return {"events": self._service.count_events(), "troubled": self._portfolio.share_with_trouble()}

    def analyze(self):
        with self._database.writing(is_long=True) as tx:
            tx.run("{postgres} ANALYZE")

    def analyzed_tables(self):
        with self._database.reading() as tx:
            return tx.value("SELECT count(*) FROM pg_stat_user_tables WHERE analyze_count + autoanalyze_count > 0")

    def month(self):
        """The next month's messages, its run, and the payments."""
        self._month = next(self._months)
        started = time.perf_counter()
        messages = self._portfolio.before_billing(self._service, self._month)
        messages_a_second = messages / (time.perf_counter() - started)
        position = self._service.count_events()
        run = self._bill(lived_in.billing_day(self._month))
        assert run["issued"], "the monthly run billed nothing"
        self._portfolio.after_billing(self._service, self._month, position)
        return run | {"messages_a_second": messages_a_second}

    def bill_again(self, days_later):
        return self._bill(days_after(lived_in.billing_day(self._month), days_later))

    def _bill(self, day):
        self._locked_seconds = 0
        started = time.perf_counter()
        run = self._service.bill(day)
        return {
            "seconds": time.perf_counter() - started,
            "locked": self._locked_seconds,
            "issued": run.issued,
            "looked_at": run.looked_at,
            "unbilled": run.unbilled,
        }

    def rebuild(self):
        return _seconds(self._service.rebuild)

    def show(self):
        contracts = [home.contract_on(clock.today()) for home in self._portfolio.homes[:100]]
        return _seconds(lambda: [self._service.show(each) for each in contracts])

    def _traffic(self, day_of_december):
        """A reading or a payment for each home, in random order: its subject, and its JSON."""
        day = date(2026, 12, day_of_december)
        for home in Random(day.day).sample(self._portfolio.homes, self._portfolio.size):
            if (home.household.number + day.day) % 2 and not home.has_left_by(day):
                message = home.household.reading(day)
            else:
                message = home.household.payment(day, Decimal("44.47")) | {"subject": home.contract_on(day)}
                message["data"]["date"] = day
            yield message["subject"], msgspec.json.encode(message | {"id": f"traffic-{day}-{message['subject']}"})

    def ingest(self, day_of_december):
        messages = [message for _, message in self._traffic(day_of_december)]
        return _seconds(lambda: lived_in.ingest(self._service, messages))

    def start_consuming(self, address, log):
        self._service.overview()
        with self._database.writing("views") as tx:
            tx.run("DELETE FROM outbox")
        self._topics = servers.Topics(address, partitions=4)
        self._consumer = self._stack.enter_context(self._topics.consumer(self._database.url, log))
        self._log = Path(log)
        self._producer = confluent_kafka.Producer({"bootstrap.servers": address, "linger.ms": 50, "log_level": 0})

    def consume(self, day_of_december):
        """The seconds from the first record produced until all are in the log, and until all are in the views."""
        messages = list(self._traffic(day_of_december))
        last = self._service.count_events() + len(messages)
        started = time.perf_counter()
        for subject, message in messages:
            self._producer.produce(f"{self._topics.name}.meter", message, subject)
        self._producer.flush()
        self._wait_for(lambda: self._service.count_events() >= last)
        logged = time.perf_counter() - started
        self._wait_for(self._is_viewed)
        return {"logged": logged, "viewed": time.perf_counter() - started}

    def stop_consuming(self):
        self._stack.close()
        del self._producer

    def _wait_for(self, condition):
        def is_met():
            assert self._consumer.poll() is None, self._log.read_text()
            return condition()

        servers.wait_for(is_met, 600, every=0.02)

    def _is_viewed(self):
        with self._database.reading() as tx:
            if sleep:
                followed_to = sleep.followed_to(tx, "portfolio")
                behind = sleep.awake(tx, "portfolio", clock.today(), 1)
            else:
                followed_to = tx.tracked(portfolio_table.FOLLOWER)
                behind = portfolio_table.stale(tx, clock.today(), 1)
            return followed_to == event_log.last_position(tx) and not behind


def main():
    assert Path(ugovor.__file__).is_relative_to(Path.cwd()), "another release's source was imported"
    with ugovor.connect() as service, ExitStack() as stack:
        runner = Runner(service, lived_in.Portfolio(**json.loads(sys.argv[1])), stack)
        for line in sys.stdin:
            method, *arguments = json.loads(line)
            print(json.dumps(getattr(runner, method)(*arguments)), flush=True)


if __name__ == "__main__":
    main()
