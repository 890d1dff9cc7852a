"""A pytest plugin. It runs the tests once as they are, and then tries each mutant in a fork of that process."""

import gc
import os
import signal
import sys
from collections import Counter

import pytest
from _pytest.runner import runtestprotocol

CPU_SECONDS_FOR_A_TEST = 5  # A mutant that takes longer loops for ever.


class Trials:
    def __init__(self, switch, mutants):
        self.survivors = []
        self._switch = switch
        self._mutants = mutants
        self._kills = Counter()  # By file and test.

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            pytest.exit("The tests could not be collected.", returncode=2)
        for test in session.items:
            self._watch(test)
        gc.freeze()  # Or each fork's garbage collection copies all of the memory.
        if self._first_to_fail(None, session.items[:10]):
            pytest.exit("Tests fail in a fork with no mutant in force.", returncode=2)
        for mutant in self._mutants:
            self._try(mutant)
        return True

    def _watch(self, test):
        self._switch.watched_test = test
        failures = _failures(test)
        self._switch.watched_test = None
        if failures:
            pytest.exit(f"{test.nodeid} fails with no mutant in force:\n{failures[0].longreprtext}", returncode=2)

    def _try(self, mutant):
        """Tests that have killed most in the same file go first."""
        tests = sorted(mutant.tests, key=lambda test: self._kills[mutant.path, test], reverse=True)
        killer = self._first_to_fail(mutant, tests)
        if killer:
            self._kills[mutant.path, killer] += 1
        else:
            self.survivors.append(mutant)

    def _first_to_fail(self, mutant, tests):
        reader, writer = os.pipe()
        child = os.fork()
        if child == 0:
            try:
                self._run_until_one_fails(mutant, tests, writer)
            finally:
                os._exit(0)
        os.close(writer)
        with open(reader, "rb") as pipe:
            passed = len(pipe.read())
        os.waitpid(child, 0)
        return tests[passed] if passed < len(tests) else None

    def _run_until_one_fails(self, mutant, tests, pipe):
        """Writes a byte for each test that passes."""
        self._switch.in_force = mutant
        for test in tests:
            signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS_FOR_A_TEST)  # Its signal ends the process.
            if _failures(test):
                return
            os.write(pipe, b".")


def _failures(test):
    _clear_caches()
    return [report for report in runtestprotocol(test, log=False) if report.failed]


def _clear_caches():
    """A result that an earlier test left would hide a mutant from this one."""
    for name, module in list(sys.modules.items()):
        if name.startswith("domain."):
            for value in vars(module).values():
                if hasattr(value, "cache_clear"):
                    value.cache_clear()
