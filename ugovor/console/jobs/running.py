"""Long jobs. Each runs in a thread of this server, and is known only to this process."""

import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any, Literal

from infra.errors import Refused, StoreError, UgovorError
from infra.runtime import clock
from infra.runtime.logging import describe, logger
from infra.words.english import said_by, say
from ugovor.arguments import Progress

MOST_RUNNING = 4
MOST_KEPT = 100
KEPT_FOR = timedelta(hours=24)
SECONDS_TO_STOP = 5

Kind = Literal[
    "upload_preview",
    "upload",
    "take_back_preview",
    "take_back",
    "bill_preview",
    "bill",
    "send_preview",
    "send",
    "batch_check",
    "batch_confirm",
    "batch_cancel",
    "books",
]
Work = Callable[[Progress], object]


@dataclass(frozen=True)
class Task:
    """What a job is to do. Two equal tasks do the same."""

    kind: Kind
    template: str  # It shows the result.
    home: str  # The address of the page that it belongs to.
    about: date | str  # A day, or the name of a file or a batch.
    asked: dict[str, Any] = field(default_factory=dict)
    total: int | None = field(default=None, compare=False)  # What its progress counts up to.


@dataclass
class Job:
    id: str
    task: Task
    started_by: str
    started_at: datetime
    nonces: set[str]  # Of the forms that asked for it.
    done: int = 0
    result: object = None
    error: str = ""
    ended_at: datetime | None = None
    ended: threading.Event = field(default_factory=threading.Event)

    @property
    def state(self) -> Literal["running", "failed", "done"]:
        if not self.ended.is_set():
            return "running"
        return "failed" if self.error else "done"

    @property
    def percent(self) -> int | None:
        """None also once all is counted: a table is read whole before its rows go in, and that takes longer."""
        if self.task.total is None or self.done >= self.task.total:
            return None
        return 100 * self.done // self.task.total


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()
        self._is_stopping = False

    def start(self, task: Task, work: Work, started_by: str, nonce: str) -> Job:
        """A task that is running, or that the same form has asked for before, is not started again."""
        with self._lock:
            for job in self._jobs.values():
                if job.task == task and (job.state == "running" or nonce in job.nonces):
                    job.nonces.add(nonce)
                    return job
            running = [job for job in self._jobs.values() if job.state == "running"]
            if len(running) >= MOST_RUNNING:
                raise Refused(say("too_many_jobs", count=len(running)))
            job = Job(secrets.token_hex(8), task, started_by, clock.now(), {nonce})
            threading.Thread(target=self._run, args=(job, work), name=f"job {task.kind}", daemon=True).start()
            self._jobs[job.id] = job
        self.forget_old()
        return job

    def find(self, job_id: str) -> Job | None:
        return self._jobs.get(job_id)

    def recent(self, home: str = "/") -> list[Job]:
        """Those of this page and of the pages below it, newest first."""
        with self._lock:
            return [job for job in reversed(self._jobs.values()) if job.task.home.startswith(home)]

    def forget_old(self) -> None:
        """Results take memory, and may hold personal data."""
        for place, job in enumerate(self.recent()):
            if job.ended_at is None:
                continue
            if place >= MOST_KEPT or clock.now() - job.ended_at > KEPT_FOR:
                with self._lock:
                    self._jobs.pop(job.id, None)

    def forget_ended(self) -> None:
        """After an erasure, since any result may tell of that person."""
        with self._lock:
            self._jobs = {job.id: job for job in self._jobs.values() if job.state == "running"}

    def stop(self) -> None:
        """Each job ends when it next reports progress, so that the store is not closed under it."""
        self._is_stopping = True
        deadline = time.monotonic() + SECONDS_TO_STOP
        for job in self.recent():
            job.ended.wait(max(0, deadline - time.monotonic()))

    def _run(self, job: Job, work: Work) -> None:
        def progress(more: int) -> None:
            if self._is_stopping:
                raise Refused(say("job_stopped"))
            job.done += more

        try:
            job.result = work(progress)
        except Exception as error:
            job.error = _told_to_the_clerk(error, job.task.kind)
        finally:
            job.ended_at = clock.now()
            job.ended.set()


def _told_to_the_clerk(error: Exception, kind: Kind) -> str:
    """A store's error names its host and files, and a library's may repeat personal data."""
    if isinstance(error, UgovorError) and not isinstance(error, StoreError):
        return said_by(error)
    logger.error("job failed", job=kind, **describe(error))
    if isinstance(error, StoreError):
        return say("job_lost_the_store")
    return say("job_went_wrong")
