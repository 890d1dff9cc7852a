"""Ends with 1 when a mutant survives that `survivors.toml` does not list."""

import argparse
import sys
import tomllib
from pathlib import Path

import pytest

from tests.mutants.rewriting import import_domain
from tests.mutants.switch import Switch
from tests.mutants.trials import Trials

SURVIVORS = Path(__file__).with_name("survivors.toml")
# The quick tests of the rules. Those of commands start other processes, which have no mutant.
TESTS = [
    "tests/domain",
    "tests/test_scenarios.py",
    "--ignore=tests/domain/billing/test_order_of_facts.py",
    "--ignore=tests/domain/billing/test_where_features_meet.py",
    "--ignore=tests/domain/collection/test_no_wrong_cut.py",
    "-k=not postgres and not test_the_commands",
]
OPTIONS = ["-qq", "--tb=line", "-p", "no:cacheprovider", "-o", "tmp_path_retention_policy=failed"]


def main():
    parser = argparse.ArgumentParser(prog="make mutants", description=__doc__)
    parser.add_argument("paths", nargs="*", default=["domain"], help="files or folders, such as domain/billing")
    paths = tuple(parser.parse_args().paths)
    listed = tomllib.loads(SURVIVORS.read_text("utf-8"))
    switch = Switch()
    import_domain(switch)
    mutants = [each for each in switch.mutants if each.path.startswith(paths)]
    if not mutants:
        parser.error(f"there is nothing to change in {', '.join(paths)}")
    trials = Trials(switch, sorted(mutants, key=lambda each: (each.path, each.line)))
    status = pytest.main([*TESTS, *OPTIONS], plugins=[trials])
    if status != pytest.ExitCode.OK:
        return status
    equivalent = _keys(listed.get("equivalent", {}), paths)
    untested = _keys(listed.get("untested", {}), paths)
    return _report(mutants, trials.survivors, equivalent, untested)


def _keys(by_file, paths):
    keys = set()
    for path, reasons in by_file.items():
        if path.startswith(paths):
            keys.update((path, name) for name in reasons)
    return keys


def _report(mutants, survivors, equivalent, untested):
    surviving = {(each.path, each.name) for each in survivors}
    listed = equivalent | untested
    for path, name in sorted(listed - surviving):
        print(f"Killed or gone, so take it out of {SURVIVORS.name}: {path} {name}")
    new = [each for each in survivors if (each.path, each.name) not in listed]
    for mutant in new:
        print(f"{mutant.path}:{mutant.line} {mutant.name}")
    print(
        f"{len(mutants)} mutants: {len(mutants) - len(survivors)} killed, {len(surviving & equivalent)} equivalent, "
        f"{len(surviving & untested)} listed as untested, {len(new)} new survivors"
    )
    return 1 if new else 0


if __name__ == "__main__":
    sys.exit(main())
