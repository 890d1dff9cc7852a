"""Billing, side by side: against the first release, by age, with curves, and on a cluster."""

import io
import os
import statistics
import subprocess
import sys
import tarfile
import time
from contextlib import contextmanager
from datetime import date, timedelta
from functools import partial
from itertools import starmap
from operator import truediv
from pathlib import Path
from unittest import mock
from uuid import uuid4

import msgspec

import ugovor
from consumers.jobs.billing import run as billing_run
from domain.metering.curves import vt_quarters
from domain.values.calendar import Period
from tests.benchmarks import commands, stores
from tests.support import dask
from ugovor.example import generator

FIRST_RELEASE = "3fdbde0"
WINTER = list(Period(date(2026, 11, 1), date(2027, 2, 28)).by_month())
SMALL = 125  # Different contracts in the stores that take long to make.
# It runs under either release. For each day on its input it takes the file, bills, and has the invoices paid.
_BILLER = """
import datetime, gc, sys, time, ugovor
from ugovor.example import generator
gc.set_threshold(50_000)
with ugovor.connect() as service:
    for line in sys.stdin:
        day = datetime.date.fromisoformat(line.strip())
        service.ingest_files(sys.argv[1])
        position, started = service.count_events(), time.perf_counter()
        service.bill(day, allow_future=True)
        seconds = time.perf_counter() - started
        service.ingest(
            generator.Household.of(1, int(each[2:]) % 1000, day).payment(day, amount)
            | {"subject": each, "id": f"{day}{each}"}
            for each, amount in generator._billed_after(service, position) if amount > 0
        )
        print(seconds, flush=True)
"""


def first_release(folder):
    """Its source, from this repository's history."""
    source = subprocess.run(["git", "archive", FIRST_RELEASE], capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(source)) as archive:
        archive.extractall(folder / "first", filter="data")
    return folder / "first"


def _process(code, url, *arguments, source=None, **env):
    source = source or Path.cwd()
    env = os.environ | {"UGOVOR_DATABASE_URL": url, "PYTHONPATH": str(source)} | env
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.Popen(command, cwd=source, env=env, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def python(code, url, *arguments, source=None):
    with _process(code, url, *arguments, source=source) as process:
        output, _ = process.communicate()
    assert process.returncode == 0
    return list(map(float, output.split()))


@contextmanager
def _biller(url, homes, folder, **options):
    """Gives a function that bills a month, and returns the seconds a contract. The first run starts the workers."""
    homes, file = list(homes), folder / uuid4().hex

    def bill(month, days_later=5):
        messages = (x for home in homes for x in home.messages_in(month)) if month in WINTER and days_later == 5 else ()
        file.write_bytes(b"\n".join(map(msgspec.json.encode, messages)))
        print(month.last + timedelta(days_later), file=process.stdin, flush=True)
        return float(process.stdout.readline()) / len(homes)

    with _process(_BILLER, url, file, **options) as process:
        bill(Period(date(2026, 10, 1), date(2026, 10, 31)))
        yield bill


def _in_turns(*billers):
    """Each one's mean over four months. They take turns, so that the machine's moods hit all alike."""
    return map(statistics.mean, zip(*([each(month) for each in billers] for month in WINTER), strict=True))


def billing(new_url, contracts, folder):
    """The monthly run after a month's readings and payments, and a run with nothing to bill."""
    first, old, new, aged, fewer = first_release(folder), new_url(), new_url(), new_url(), max(contracts // 4, 2_000)
    fill = "import sys; from tests.benchmarks import commands, stores; stores.fill(sys.argv[1], int(sys.argv[2]), 24)"
    python(fill, old, old, contracts, source=first)
    stores.fill(new, contracts, 24)
    stores.fill(aged, fewer // SMALL * SMALL, 120, template=SMALL)
    with (
        _biller(old, stores.households(contracts, 24), folder, source=first) as released,
        _biller(new, stores.households(contracts, 24), folder) as young,
        _biller(aged, stores.households(fewer // SMALL * SMALL, 120, SMALL), folder) as ten_years_old,
    ):
        before, monthly, with_age = _in_turns(released, young, ten_years_old)
        idle = young(WINTER[-1], 6)
    yield f"at two years {1 / monthly:,.0f} contracts/s: {before / monthly:.2f} times the first release"
    yield f"a run with nothing to bill: {100 * idle / monthly:.1f}% of that"
    yield f"at ten years: {with_age / monthly:.2f} times the cost"
    yield f"the serial part: {_serial(new, contracts)} µs a contract"
    cost = commands.run(aged, "bill", "--dry-run", "--on", "2027-04-05")
    yield f"a look at everything at ten years: {fewer / cost.seconds:,.0f} contracts/s, {cost.megabytes:.0f} MB"


def _serial(url, contracts):
    """Three more runs, in one process: the time under the log's lock, beside the whole."""
    spent, record = [], billing_run._record

    def timed(*arguments):
        started = time.perf_counter()
        try:
            return record(*arguments)
        finally:
            spent.append(time.perf_counter() - started)

    with (
        mock.patch.dict(os.environ, UGOVOR_WORKERS="0"),
        mock.patch.object(billing_run, "_record", timed),
        ugovor.connect(url) as service,
    ):
        whole = sum(_seconds(partial(service.bill, date(2027, x, 5), allow_future=True)) for x in (4, 5, 6))
    return f"{1e6 * sum(spent) / contracts / 3:.0f} of {1e6 * whole / contracts / 3:.0f}"


def _seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def curves(new_url, contracts, folder):
    """Contracts of three years, with a curve for every day against none."""
    plain, curved, homes = new_url(), new_url(), list(stores.households(SMALL, 36, SMALL))
    for url in (plain, curved):
        stores.fill(url, SMALL, 36, template=SMALL)
    with ugovor.connect(curved) as service:
        days = Period(generator.first_day(36), WINTER[-1].last)
        every = (
            generator.message("meter.curve", home.point, day, kwh=["0.125"] * len(vt_quarters(day)))
            for day in days.each_day()
            for home in homes
        )
        yield f"ingest {days.days * SMALL / _seconds(lambda: service.ingest(every)):,.0f} curves/s"
    with _biller(plain, homes, folder) as without, _biller(curved, homes, folder) as with_them:
        yield f"billing: {truediv(*_in_turns(with_them, without)):.2f} times the cost without"
    with ugovor.connect(plain) as without, ugovor.connect(curved) as with_them:
        for name, work in {
            "views": lambda x: x.rebuild(),
            "show": lambda x: [x.show(y.contract_id) for y in homes],
        }.items():
            turns = [[_seconds(partial(work, each)) for each in (with_them, without)] for _ in range(5)]
            yield f"{name}: {statistics.median(starmap(truediv, turns)):.2f} times the cost without"


def cluster(new_url, contracts, folder):
    local, spread = new_url(), new_url()
    if local.startswith("postgres"):
        for url in (local, spread):
            stores.fill(url, contracts, 24)
        with (
            dask.cluster(spread, 2) as started,
            _biller(spread, stores.households(contracts, 24), folder, UGOVOR_CLUSTER=started.address) as helped,
            _biller(local, stores.households(contracts, 24), folder, UGOVOR_WORKERS="2") as alone,
        ):
            yield f"two Dask workers: {truediv(*_in_turns(helped, alone)):.2f} times the time of the local pool"
