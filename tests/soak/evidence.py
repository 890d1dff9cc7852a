"""What a person needs to find out why the soak failed: every process's health, stacks and last words."""

import faulthandler
import sys
import time

import psutil
import psycopg

from tests.soak.processes import Consumer
from tests.soak.product import STACKS_SIGNAL

LOG_LINES = 15


def write_evidence(site, reason):
    """To standard error, and to a file beside the logs."""
    file = site.folder / "evidence.txt"
    with file.open("w") as out:
        print(reason, *_work(site), *_sessions(site.database), sep="\n", file=out)
        ended = [each for each in site.processes.started[-4:] if not each.is_running]
        for process in ended:
            print(f"\n== {process.name} has exited with {process.exit_code}", *_log(process), sep="\n", file=out)
        running = site.processes.running()
        # All are asked before any is thawed for its stacks, since that may end the stall.
        for process in running:
            state = psutil.Process(process.pid).status()
            print(f"\n== {process.name} is {state}", *_health(process), *_log(process), sep="\n", file=out)
        for process in sorted(running, key=lambda each: each.is_frozen):
            print(f"\n== Stacks of {process.name}", _stacks(process), sep="\n", file=out)
        print("\n== Stacks of the soak", file=out, flush=True)
        faulthandler.dump_traceback(out)
    print(file.read_text(), file=sys.stderr)


def _work(site):
    yield "\n== Work"
    for job, standstill in site.watch.standstills.items():
        yield f"the {job} has stood still for {standstill.until - standstill.since:.1f} s"
    for partition, end in sorted(site.traffic.ends.items()):
        yield f"{partition}: stored to {site.watch.positions.get(partition)} of {end}"
    yield f"errors in wait: {[(each.api, each.changes) for each in site.proxy.rules if not each.hits]}"


def _sessions(database):
    yield "\n== PostgreSQL's sessions: process, name, state, waits for, in transaction, blocked by, query"
    try:
        yield from database.sessions()
    except psycopg.OperationalError as error:
        yield error


def _health(process):
    if not isinstance(process, Consumer):
        return
    health = process.ask("/healthz")
    yield f"health: {health.status} {health.body}"
    for line in process.ask("/metrics").body.splitlines():
        if line.startswith("ugovor_") and not line.startswith(("ugovor_batch", "ugovor_messages_created")):
            yield line


def _log(process):
    return process.log.read_text().splitlines()[-LOG_LINES:]


def _stacks(process):
    written = process.log.stat().st_size
    process.send(STACKS_SIGNAL)
    process.thaw()  # The signal is the first thing that it then sees.
    time.sleep(1)
    return process.log.read_bytes()[written:].decode()
