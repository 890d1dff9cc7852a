"""This source and the yardstick's, the histories that each makes, and the processes that run them."""

import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

YARDSTICK = "2c1eae4"
ROOT = Path(__file__).parents[2]
_MAKE_THE_HOMES = ("tests/benchmarks/lived_in.py", "ugovor/example/generator.py", "tests/support/world.py")


class History(NamedTuple):
    homes: int
    years: int
    is_yardstick: bool = False
    is_spotless: bool = False
    has_curves: bool = False

    def portfolio(self):
        """The arguments of `lived_in.Portfolio`."""
        return {
            "size": self.homes,
            "months": 12 * self.years,
            "is_spotless": self.is_spotless,
            "has_curves": self.has_curves,
            "has_plans": not self.is_yardstick,
        }

    def name(self):
        words = [YARDSTICK if self.is_yardstick else "ours", f"{self.homes}-homes", f"{self.years}-years"]
        if self.is_spotless:
            words.append("spotless")
        if self.has_curves:
            words.append("curves")
        return "-".join(words)


def two_at_a_time(work, items):
    """For work that is not timed."""
    with ThreadPoolExecutor(2) as threads:
        return list(threads.map(work, items))


class Releases:
    """`scratch` lasts for all cases and databases. The histories stay in `kept`."""

    def __init__(self, homes, workers, scratch, kept=None):
        self.homes = homes
        self.workers = workers
        self._scratch = scratch
        self._kept = (kept or scratch).resolve()
        self._kept.mkdir(parents=True, exist_ok=True)

    @cached_property
    def _yardstick(self):
        """Its source from this repository's history, with today's benchmarks."""
        folder = self._scratch / YARDSTICK
        source = subprocess.run(["git", "archive", YARDSTICK], cwd=ROOT, capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(source)) as archive:
            archive.extractall(folder, filter="data")
        shutil.copytree(ROOT / "tests/benchmarks", folder / "tests/benchmarks", dirs_exist_ok=True)
        return folder

    def _source(self, history):
        return self._yardstick if history.is_yardstick else ROOT

    def _folder(self, history):
        generator = b"".join((self._source(history) / each).read_bytes() for each in _MAKE_THE_HOMES)
        return self._kept / f"{history.name()}-{hashlib.sha256(generator).hexdigest()[:8]}"

    def make(self, histories):
        """Those that are not there yet, the longest first."""
        missing = [each for each in histories if not self._folder(each).exists()]
        missing.sort(key=lambda each: (each.years, each.is_yardstick, each.has_curves), reverse=True)
        two_at_a_time(self._make, missing)

    def _make(self, history):
        folder = self._folder(history)
        unfinished = folder.with_suffix(".unfinished")
        shutil.rmtree(unfinished, ignore_errors=True)
        unfinished.mkdir()
        database = self._scratch / f"{history.name()}.db"
        # With workers, so that the longest history takes the cores that the others leave.
        with self.runner(history, f"sqlite:///{database}", UGOVOR_WORKERS="2") as runner:
            seconds = runner.call("make", str(unfinished))
        database.unlink()
        unfinished.rename(folder)
        print(f"made {folder.name} in {seconds:.0f} s", flush=True)

    @contextmanager
    def runner(self, history, url, **env):
        source = self._source(history)
        own = {"UGOVOR_DATABASE_URL": url, "UGOVOR_WORKERS": str(self.workers), "PYTHONPATH": str(source)}
        command = [sys.executable, "-m", "tests.benchmarks.runner", json.dumps(history.portfolio())]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, cwd=source, env=os.environ | own | env, **pipes) as process:
            yield Running(process, url, self._folder(history))


class Running(NamedTuple):
    """A `runner.Runner` in its process."""

    process: subprocess.Popen
    url: str
    history_folder: Path

    def call(self, method, *arguments):
        print(json.dumps([method, *arguments]), file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline()
        assert answer, f"`{method}` failed on {self.history_folder.name}"
        return json.loads(answer)

    def load(self, analyze=True):
        return self.call("load", str(self.history_folder), analyze)
