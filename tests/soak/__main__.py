"""Rounds of faults. After each, the consumers must get back to work by themselves before the next begins."""

import argparse
import os
import shutil
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from random import Random

from tests.soak.error_answers import ERRORS, ErrorAnswers
from tests.soak.faults import Faults
from tests.soak.outcome import check_outcome
from tests.soak.processes import Consumer
from tests.soak.sending import run as sending
from tests.soak.site import Site
from tests.soak.watch import ALLOWANCE_SECONDS, JOBS, STALL_SECONDS
from tests.support import servers

ROUNDS_FOR_A_BACKUP = 3
UNHEALTHY_SECONDS = 20  # Health may lag behind the work, but one that never recovered would pass the watch.


class Soak:
    def __init__(self, site, seed):
        self.site = site
        self.faults = Faults(site, Random(seed))
        self.errors = ErrorAnswers(site.proxy, Random(seed))
        self.rounds = 0
        self.longest_recovery = 0.0

    def total(self):
        return self.faults.counts.total() + sum(self.errors.counts())

    def play_a_round(self):
        self.rounds += 1
        started = time.monotonic()
        if self.rounds % ROUNDS_FOR_A_BACKUP == 0:
            self.site.database.back_up()
            self.site.bill()
        self.errors.arm()
        with ExitStack() as round_:
            names = self.faults.strike(round_)
            self.site.wait_for(self.faults.are_over)
        ended = time.monotonic()
        self._wait_for_recovery()
        recovery = time.monotonic() - ended
        self.longest_recovery = max(self.longest_recovery, recovery)
        times = f"{ended - started:.1f} s, back at work after {recovery:.1f} s"
        print(f"Round {self.rounds}: {' and '.join(names)}, {times}; {self.total()} faults", flush=True)

    def _wait_for_recovery(self):
        site = self.site
        ended = time.monotonic()
        ends = site.traffic.ends
        site.wait_for(lambda: site.watch.all_moved_since(ended) and site.watch.has_stored(ends))
        site.wait_for(lambda: not any(each.is_running for each in site.processes.leaving))
        self._wait_for_health(since=ended - UNHEALTHY_SECONDS)
        if not site.traffic.is_flowing:
            site.fail("the soak's own traffic has ended")

    def _wait_for_health(self, since):
        self.site.wait_for(lambda: all(each.healthy_at > since for each in self.site.processes.consumers))

    def finish(self):
        """Returns the number of invoices."""
        site = self.site
        with site.step("the last of the work"):
            site.proxy.lift()
            site.traffic.stop()
            site.wait_for(lambda: site.watch.has_stored(site.traffic.ends) and not site.watch.standstills)
            self._wait_for_health(since=time.monotonic())
            for consumer in list(site.processes.consumers):
                site.processes.stop_consumer(consumer)
            site.wait_for(lambda: not site.processes.running())
        with site.step("the last billing run"):
            site.run("bill", "--on", str(site.traffic.day))
            site.run("consume", "--until-idle")
        with site.step("the check of the outcome"):
            return check_outcome(site)


def _listed(counts):
    return ", ".join(f"{name} {count}" for name, count in counts.items())


def print_figures(soak, invoices):
    site = soak.site
    errors = soak.errors.counts()
    statuses = Counter()
    for process in site.processes.started:
        if isinstance(process, Consumer):
            statuses.update(answer.status or "none" for answer in process.answers)
    standstills = {job: site.watch.long_standstills[job] for job in JOBS}
    print(f"\n{soak.total()} faults in {soak.rounds} rounds:")
    print(f"{sum(errors):6} error answers of {len(ERRORS)} kinds, each {min(errors)} to {max(errors)} times")
    for name, count in sorted(soak.faults.counts.items()):
        print(f"{count:6} {name}")
    print(f"Backups restored: {_listed(soak.faults.restored)}")
    print(f"{soak.faults.caught_with_a_lock} processes held a lock or a turn as they were frozen or killed")
    print(f"Back at work after {soak.longest_recovery:.1f} s at most")
    print(f"Standstills of over {STALL_SECONDS} + {ALLOWANCE_SECONDS} s: {_listed(standstills)}")
    print(f"Health was 200 for {site.watch.longest_healthy:.1f} s of a standstill at most")
    print(f"Health's answers: {', '.join(f'{count} times {status}' for status, count in statuses.items())}")
    print(f"{len(site.traffic.sent)} messages counted once, {len(site.traffic.bad_origins)} of them as rejected")
    print(f"{invoices} invoices without a gap, all published; the views equal a rebuild")


def soak_kafka(arguments, folder):
    started = time.monotonic()
    with ExitStack() as stack:
        site = Site(arguments.seed, folder, stack)
        with site.step("the start"):
            site.open()
        soak = Soak(site, arguments.seed)
        while soak.total() < arguments.faults or not all(soak.errors.counts()):
            if time.monotonic() - started > 60 * arguments.minutes:
                site.fail(f"only {soak.total()} faults after {arguments.minutes} minutes")
            with site.step(f"round {soak.rounds + 1}"):
                soak.play_a_round()
        print_figures(soak, soak.finish())
    for log in sorted(folder.glob("*.log")):
        if "Traceback" in log.read_text():
            sys.exit(f"FAILED: there is a traceback in {log}")


def main():
    parser = argparse.ArgumentParser(prog="make soak ARGS=…")
    parser.add_argument("--only", choices=("kafka", "sending"), help="both parts, by default")
    parser.add_argument("--seed", type=int, default=1)
    kafka = parser.add_argument_group("kafka")
    kafka.add_argument("--faults", type=int, default=1_000, help="it goes on until every error code has come too")
    kafka.add_argument("--minutes", type=int, default=45, help="after which it gives up")
    sending.add_options(parser)
    arguments = parser.parse_args()
    started = time.monotonic()
    for name in servers.product_variables():
        del os.environ[name]
    folder = Path(tempfile.mkdtemp(prefix=f"ugovor-soak-{arguments.seed}-"))
    print(f"Logs are in {folder}, and stay there if the soak fails", flush=True)
    if arguments.only != "kafka":
        sending.soak_sending(arguments, folder)
    if arguments.only != "sending":
        soak_kafka(arguments, folder)
    shutil.rmtree(folder)
    print(f"Seed {arguments.seed} passed in {time.monotonic() - started:.0f} s")


if __name__ == "__main__":
    main()
