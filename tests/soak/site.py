"""The servers and processes of one soak, on ports and in folders of their own."""

import os
import signal
import sys
import time
from contextlib import contextmanager
from random import Random

import ugovor
from tests.soak.broker import broker_and_proxy
from tests.soak.database import Database
from tests.soak.evidence import write_evidence
from tests.soak.processes import Processes
from tests.soak.traffic import Traffic
from tests.soak.watch import STALL_SECONDS, Watch
from tests.support import servers

STEP_SECONDS = 90  # With the evidence and the clearing up, a stall ends the soak within two minutes.
_SETTINGS = {
    "UGOVOR_STALL_SECONDS": str(STALL_SECONDS),
    "UGOVOR_LOCK_SECONDS": "5",
    "UGOVOR_KAFKA_SESSION_TIMEOUT_MS": "2000",
    "UGOVOR_KAFKA_BATCH_SIZE": "100",
}


class Site:
    def __init__(self, seed, folder, stack):
        self.folder = folder
        server = stack.enter_context(servers.Postgres())
        server.skip_syncing()
        self.database = Database(server, folder)
        self.kafka, self.proxy = stack.enter_context(broker_and_proxy())
        env = {**os.environ, **self.kafka.env, **_SETTINGS, "UGOVOR_DATABASE_URL": self.database.url}
        self.processes = Processes(env, folder)
        stack.callback(self.processes.kill_all)
        self.traffic = Traffic(self.kafka, Random(seed))
        stack.callback(self.traffic.stop)
        self.watch = Watch(self.database, self.traffic, self.processes)
        stack.callback(self.watch.stop)
        self._billing = None

    def open(self):
        ugovor.connect(self.database.url).close()
        self.database.back_up()
        self.watch.start()
        self.traffic.send_contracts()
        self.processes.start_consumer()
        self.processes.start_consumer()
        self.wait_for(lambda: self.watch.has_stored(self.traffic.ends))
        self.database.back_up()
        self.traffic.start()

    def bill(self):
        """The billing run that is under way, or else a new one."""
        if self._billing is None or not self._billing.is_running:
            self._billing = self.processes.start("bill", "--on", str(self.traffic.day))
        return self._billing

    def run(self, *arguments):
        """To its end. On a busy machine the soak's short stated time would make `--until-idle` give up."""
        process = self.processes.start(*arguments, UGOVOR_STALL_SECONDS="60")
        self.wait_for(lambda: not process.is_running)
        if process.exit_code != 0:
            self.fail(f"{process.name} exited with {process.exit_code}")

    def wait_for(self, condition):
        """All waiting goes through here, so that these checks run throughout."""
        while True:
            if not self.watch.is_looking:
                self.fail("the soak's own watch has ended")
            if self.watch.complaint:
                self.fail(self.watch.complaint)
            for consumer in self.processes.consumers:
                if not consumer.is_running:
                    self.fail(f"{consumer.name} ended by itself, with {consumer.exit_code}")
            for consumer in self.processes.leaving:
                if consumer.exit_code not in (None, 0):
                    self.fail(f"{consumer.name} was told to stop, and exited with {consumer.exit_code}")
            if condition():
                return
            time.sleep(0.05)

    @contextmanager
    def step(self, name):
        """One that takes too long is a stall. The alarm also ends a call in which the soak itself hangs."""
        signal.signal(signal.SIGALRM, lambda *_: self.fail(f"stalled: {name} is not over after {STEP_SECONDS} s"))
        signal.alarm(STEP_SECONDS)
        try:
            yield
        finally:
            signal.alarm(0)

    def fail(self, reason):
        signal.alarm(0)
        write_evidence(self, reason)
        sys.exit(f"FAILED: {reason}\nThe stacks, health and logs are in {self.folder}")
