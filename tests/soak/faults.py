"""What befalls the processes and the servers. A fault that lasts ends with its round."""

import time
from collections import Counter
from itertools import cycle

from tests.soak.database import holds_a_lock
from tests.soak.watch import ALLOWANCE_SECONDS, STALL_SECONDS

LONG_SECONDS = STALL_SECONDS + ALLOWANCE_SECONDS + 2  # Long enough to catch health out.
SHORT_SECONDS = 1
_AGES = ("the empty store", "the latest", "before the first payment", "any age")


class Faults:
    def __init__(self, site, random):
        self._site = site
        self._database = site.database
        self._processes = site.processes
        self._random = random
        self._deck = []
        self._ages_under_running = cycle(reversed(_AGES))
        self._ages_for_new = cycle(_AGES)
        self._ends_at = 0.0
        self.counts = Counter()
        self.restored = Counter()
        self.caught_with_a_lock = 0

    def strike(self, round_):
        """Two at once, from a deck that holds every kind. `round_` is an ExitStack. Returns the names of the two."""
        if not self._deck:
            self._deck = self._random.sample(self._KINDS, len(self._KINDS))
        kinds = [self._deck.pop(), self._deck.pop()]
        # Those that last come second, so that the others do not use up their time or undo them.
        for kind in sorted(kinds, key=self._KINDS.index):
            kind(self, round_)
        return [kind.__name__ for kind in kinds]

    def are_over(self):
        return time.monotonic() > self._ends_at

    def _last_a_while(self):
        seconds = self._random.choice([SHORT_SECONDS, LONG_SECONDS])
        self._ends_at = max(self._ends_at, time.monotonic() + seconds)

    def _a_consumer(self):
        return self._random.choice(self._processes.consumers)

    def cut_the_broker(self, round_):
        if self._site.proxy.cut():
            self.counts["cuts of the broker's connections"] += 1

    def cut_the_database(self, round_):
        if self._database.cut_connections():
            self.counts["cuts of the database's connections"] += 1

    def kill_a_consumer(self, round_):
        self._processes.kill_consumer(self._a_consumer())
        self._processes.start_consumer()
        self.counts["killed consumers"] += 1

    def replace_a_consumer(self, round_):
        consumer = self._a_consumer()
        self._site.wait_for(lambda: consumer.log.stat().st_size)  # Before it logs, it may not yet handle SIGTERM.
        self._processes.stop_consumer(consumer)
        self._processes.start_consumer()
        self.counts["consumers leaving and joining"] += 1

    def restart_the_database(self, round_):
        with self._database.server.stopped():
            self.counts["PostgreSQL restarts"] += 1

    def restore(self, round_):
        with self._database.restoring(self._a_backup(self._ages_under_running)):
            self.counts["restores under running consumers"] += 1

    def restore_for_new_consumers(self, round_):
        """They remember no position, and the first starts while there is no database."""
        for consumer in list(self._processes.consumers):
            self._processes.kill_consumer(consumer)
        with self._database.restoring(self._a_backup(self._ages_for_new)):
            first = self._processes.start_consumer()
            self._processes.start_consumer()
            self._site.wait_for(lambda: first.log.stat().st_size)
        self.counts["restores with new consumers"] += 1

    def _a_backup(self, ages):
        backups = self._database.backups
        age = next(ages)
        self.restored[age] += 1
        by_age = {
            "the empty store": backups[0],
            "before the first payment": backups[1],
            "the latest": backups[-1],
            "any age": self._random.choice(backups),
        }
        return by_age[age]

    def kill_a_billing_run(self, round_):
        billing = self._site.bill()
        self._freeze_with_a_lock(billing)
        if billing.is_running:
            billing.kill()
            self.counts["killed billing runs"] += 1

    def freeze_a_billing_run(self, round_):
        self._freeze(self._site.bill(), round_, "frozen billing runs")

    def freeze_a_consumer(self, round_):
        self._freeze(self._a_consumer(), round_, "frozen consumers")

    def _freeze(self, process, round_, name):
        self._freeze_with_a_lock(process)
        round_.callback(process.thaw)
        if process.is_running:
            self._last_a_while()
            self.counts[name] += 1

    def _freeze_with_a_lock(self, process):
        """That is when it can hold up the others. Where no such moment comes soon, any moment does."""
        give_up_at = time.monotonic() + 10
        with self._database.connect() as connection:
            while process.is_running and time.monotonic() < give_up_at:
                if holds_a_lock(connection, process):
                    process.freeze()
                    if holds_a_lock(connection, process):
                        self.caught_with_a_lock += 1
                        return
                    process.thaw()
                time.sleep(0.005)
        process.freeze()

    def hang_commits(self, round_):
        self._database.wait_for_standby("gone")
        round_.callback(self._end_hung_commits)
        self._last_a_while()

    def _end_hung_commits(self):
        if self._database.has_a_hung_commit():
            self.counts["hung commits"] += 1
        self._database.wait_for_standby("")

    def hang_the_broker(self, round_):
        self._site.proxy.is_hung = True
        round_.callback(self._end_hung_broker)
        self._last_a_while()
        self.counts["hangs of the broker"] += 1

    def _end_hung_broker(self):
        self._site.proxy.is_hung = False

    # An even number of them, and those that last at the end.
    _KINDS = (
        cut_the_broker,
        cut_the_database,
        kill_a_consumer,
        replace_a_consumer,
        restart_the_database,
        restore,
        restore_for_new_consumers,
        kill_a_billing_run,
        freeze_a_billing_run,
        freeze_a_consumer,
        freeze_a_consumer,
        hang_commits,
        hang_commits,
        hang_the_broker,
    )
