"""Timing the real command line, with the memory of the process and its workers."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from typing import NamedTuple

import psutil


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def run(url, *arguments, output=subprocess.DEVNULL, **env):
    command, peak = [sys.executable, "-m", "ugovor", *map(str, arguments)], 0
    started = time.perf_counter()
    with psutil.Popen(command, env={**os.environ, "UGOVOR_DATABASE_URL": url, **env}, stdout=output) as process:
        while True:
            with suppress(psutil.TimeoutExpired):
                assert process.wait(0.25) in (0, "--with" in arguments), arguments
                return Cost(time.perf_counter() - started, peak / 1e6)
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))


def median_seconds(url, *arguments, runs=7):
    def once():
        started = time.perf_counter()
        command = [sys.executable, "-m", "ugovor", *arguments]
        subprocess.run(command, env={**os.environ, "UGOVOR_DATABASE_URL": url}, stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - started

    return sorted(once() for _ in range(runs))[runs // 2]
