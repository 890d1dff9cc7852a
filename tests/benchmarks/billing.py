"""Billing, side by side: against the first release, by age, with curves, and on a cluster."""

import io
import os
import subprocess
import sys
import tarfile
import time
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from unittest import mock

import msgspec

import ugovor
from consumers.jobs.billing import run as billing_run
from domain.metering.curves import vt_quarters
from domain.values.calendar import Period
from tests.benchmarks import stores
from tests.support import dask
from ugovor.example import generator

FIRST_RELEASE = "3fdbde0"
NOVEMBER = Period(date(2026, 11, 1), date(2026, 11, 30))
SMALL = 125  # Different contracts in the stores that take long to make.
# It runs under either release, in a process of its own, with the workers already started.
_TIMED = """
import sys, time, datetime, ugovor
with ugovor.connect() as service:
    service.bill(datetime.date(2026, 11, 5))
    service.ingest_files(sys.argv[1])
    for day in (5, 6):
        started = time.perf_counter()
        service.bill(datetime.date(2026, 12, day))
        print(time.perf_counter() - started)
"""


def first_release(folder):
    """Its source, from this repository's history."""
    source = subprocess.run(["git", "archive", FIRST_RELEASE], capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(source)) as archive:
        archive.extractall(folder / "first", filter="data")
    return folder / "first"


def python(code, url, *arguments, source=None, **env):
    source = source or Path.cwd()
    env = os.environ | {"UGOVOR_DATABASE_URL": url, "PYTHONPATH": str(source)} | env
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return [
        float(x)
        for x in subprocess.run(command, cwd=source, env=env, stdout=subprocess.PIPE, check=True).stdout.split()
    ]


def _november(contracts, months, template=stores.TEMPLATE):
    return [x for each in stores.households(contracts, months, template) for x in each.news(NOVEMBER)]


def _timed(url, news, folder, **options):
    """Seconds for the monthly run, and for the next day's."""
    (folder / "news").write_bytes(b"\n".join(map(msgspec.json.encode, news)))
    return python(_TIMED, url, folder / "news", **options)


def billing(new_url, contracts, folder):
    """The monthly run after a month's readings and payments, and a run with nothing to bill."""
    first, old, new, aged = first_release(folder), new_url(), new_url(), new_url()
    fill = "import sys; from tests.benchmarks import stores; stores.fill(sys.argv[1], int(sys.argv[2]), 24)"
    python(fill, old, old, contracts, source=first)
    stores.fill(new, contracts, 24)
    stores.fill(aged, contracts, 120, template=SMALL)
    (before, _), (monthly, idle) = (
        _timed(url, _november(contracts, 24), folder, source=x) for url, x in ((old, first), (new, None))
    )
    yield f"at two years {contracts / monthly:,.0f} contracts/s: {before / monthly:.2f} times the first release"
    yield f"a run with nothing to bill: {100 * idle / monthly:.1f}% of that"
    yield f"at ten years: {_timed(aged, _november(contracts, 120, SMALL), folder)[0] / monthly:.2f} times the cost"
    yield f"the serial part: {_serial(new, contracts)} µs a contract"


def _serial(url, contracts):
    """January's run in one process: the time under the log's lock, beside the whole."""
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
        whole = _seconds(lambda: service.bill(date(2027, 1, 5), allow_future=True))
    return f"{1e6 * sum(spent) / contracts:.0f} of {1e6 * whole / contracts:.0f}"


def _seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def curves(new_url, contracts, folder):
    """Contracts of three years, with a curve for every day against none."""
    with ugovor.connect(new_url()) as plain, ugovor.connect(new_url()) as curved:
        homes, days = list(stores.households(SMALL, 36, SMALL)), Period(generator.first_day(36), NOVEMBER.last)
        for each in (plain, curved):
            stores.fill(each.url, SMALL, 36, template=SMALL)
        curved.ingest(
            generator.message("meter.curve", home.point, day, kwh=["0.125"] * len(vt_quarters(day)))
            for day in days.each_day()
            for home in homes
        )
        spent = {}
        for month in Period(date(2026, 10, 1), date(2027, 1, 31)).by_month():
            for each in (plain, curved):
                each.ingest(x for home in homes for x in home.news(month))
                on = month.last + timedelta(5)
                spent.setdefault(("billing", each), []).append(_seconds(partial(each.bill, on, allow_future=True)))
        for _ in range(3):
            for each in (plain, curved):
                spent.setdefault(("views", each), []).append(_seconds(each.rebuild))
                shows = (_seconds(partial(each.show, home.contract_id)) for home in homes)
                spent.setdefault(("show", each), []).append(sum(shows))
        for work in ("billing", "views", "show"):
            # The first run has no memos.
            with_them, without = (
                sum(spent[work, x][1:]) if work == "billing" else min(spent[work, x]) for x in (curved, plain)
            )
            yield f"{work}: {with_them / without:.2f} times the cost without"


def cluster(new_url, contracts, folder):
    local, spread = new_url(), new_url()
    if local.startswith("postgres"):
        for url in (local, spread):
            stores.fill(url, contracts, 24)
        alone, _ = _timed(local, _november(contracts, 24), folder, UGOVOR_WORKERS="2")
        with dask.cluster(spread, 2) as started:
            helped, _ = _timed(spread, _november(contracts, 24), folder, UGOVOR_CLUSTER=started.address)
        yield f"two Dask workers: {helped / alone:.2f} times the time of the local pool"
