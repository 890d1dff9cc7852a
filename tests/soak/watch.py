"""Sees from outside the product whether work waits and whether any is done, and holds health against that."""

import threading
import time
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import psycopg

from infra.runtime import clock
from tests.soak.processes import POLL_SECONDS

STALL_SECONDS = 3  # The stated time, which the consumers get as UGOVOR_STALL_SECONDS.
ALLOWANCE_SECONDS = 2  # The consumers, too, learn of waiting work only by polling.
JOBS = ("intake", "views", "outbox of events", "outbox of rejected")

_POSITIONS = "SELECT topic, part, next_offset FROM positions"
_VIEWS = """SELECT (SELECT coalesce(max(notification_id), 0) FROM stored_events),
    (SELECT coalesce(max(notification_id), 0) FROM notification_tracking WHERE application_name = 'portfolio'),
    (SELECT count(*) FROM portfolio WHERE wake_on <= %s), (SELECT sum(revision) FROM portfolio)"""
_OLDEST_UNPUBLISHED = "SELECT channel, min(id) FROM outbox GROUP BY channel"


class Standstill(NamedTuple):
    """A time in which a job's work waited and none was done."""

    reached: object  # Anything that changes when work is done.
    since: float
    until: float


def seconds_healthy(answers, standstill):
    """The time between answers of 200 that follow each other. It adds up, so health that flaps does not get by."""
    within = []
    for answer in reversed(answers):
        if answer.asked_at < standstill.since:
            break
        if answer.answered_at <= standstill.until:
            within.append(answer)
    seconds = 0.0
    for later, earlier in pairwise(within):
        if earlier.status == later.status == 200:
            seconds += later.asked_at - earlier.asked_at
    return seconds


class Watch:
    def __init__(self, database, traffic, processes):
        self._database = database
        self._traffic = traffic
        self._processes = processes
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._keep_looking, daemon=True)
        self.looked_at = 0.0
        self.positions = {}
        self.standstills = {}  # By job, while its work waits.
        self.long_standstills = Counter()  # By job, those in which health had to fail.
        self.longest_healthy = 0.0
        self.complaint = None

    def start(self):
        self._thread.start()

    def stop(self):
        self._stop.set()

    @property
    def is_looking(self):
        return self._thread.is_alive()

    def has_stored(self, ends):
        return all(self.positions.get(partition, 0) >= end for partition, end in ends.items())

    def all_moved_since(self, moment):
        """Every job has done some work since then, or has had none to do."""
        return self.looked_at > moment and all(each.since > moment for each in self.standstills.values())

    def _keep_looking(self):
        while not self._stop.wait(POLL_SECONDS):
            try:
                with self._database.connect() as connection:
                    while not self._stop.wait(POLL_SECONDS):
                        self._look(connection)
            except psycopg.OperationalError:
                continue  # The database is away. The next look tells whether anything was done meanwhile.

    def _look(self, connection):
        """Times are taken so that a slow look makes a standstill seem shorter, and never longer."""
        before = time.monotonic()
        waiting = self._waiting(connection)
        after = time.monotonic()
        standstills = {}
        for job, reached in waiting.items():
            earlier = self.standstills.get(job)
            if earlier and earlier.reached == reached:
                standstills[job] = earlier._replace(until=before)
                self._judge(job, earlier, standstills[job])
            else:
                standstills[job] = Standstill(reached, after, after)
        self.standstills = standstills
        self.looked_at = before

    def _waiting(self, connection):
        """The jobs whose work waits, each with how far it has come."""
        waiting = {}
        ends = self._traffic.ends
        self.positions = {(topic, part): offset for topic, part, offset in connection.execute(_POSITIONS)}
        if not self.has_stored(ends):
            waiting["intake"] = self.positions
        last, followed_to, awake, revisions = connection.execute(_VIEWS, [str(clock.today())]).fetchone()
        if followed_to < last or awake:
            waiting["views"] = (followed_to, revisions)
        for channel, oldest in connection.execute(_OLDEST_UNPUBLISHED):
            waiting[f"outbox of {channel}"] = oldest
        return waiting

    def _judge(self, job, earlier, standstill):
        limit = STALL_SECONDS + ALLOWANCE_SECONDS
        if earlier.until - earlier.since <= limit < standstill.until - standstill.since:
            self.long_standstills[job] += 1
        for consumer in list(self._processes.consumers):
            seconds = seconds_healthy(consumer.answers, standstill)
            self.longest_healthy = max(self.longest_healthy, seconds)
            if seconds > limit:
                self.complaint = f"{consumer.name} answered 200 for {seconds:.1f} s while the {job} stood still"
