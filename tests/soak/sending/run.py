"""The soak of sending, on one store after the other."""

import sys
from contextlib import ExitStack
from random import Random

from tests.soak.sending.months import Months
from tests.soak.sending.outcome import Outcome
from tests.soak.sending.site import Site

STORES = ("sqlite", "postgres")


def add_options(parser):
    options = parser.add_argument_group("sending")
    options.add_argument("--homes", type=int, default=36)
    options.add_argument("--months", type=int, default=3, help="a cut is first asked for in the second")
    options.add_argument("--store", choices=STORES, help="both, by default")


def soak_sending(arguments, folder):
    complaints = []
    for store in [arguments.store] if arguments.store else STORES:
        print(f"\nSending on {store}", flush=True)
        with ExitStack() as stack:
            site = Site(store, folder / store, stack)
            months = Months(site, arguments.homes, Random(f"{arguments.seed} {store}"))
            for number in range(arguments.months):
                months.play(number)
            months.finish()
            outcome = Outcome(months)
            complaints += [f"{store}: {each}" for each in dict.fromkeys(outcome.complaints())]
        print(f"{months.counts.total()} faults in {len(site.processes)} processes:")
        for name, count in sorted(months.counts.items()):
            print(f"{count:6} {name}")
        print(", ".join(f"{name} {count}" for name, count in outcome.figures.items()), flush=True)
    if complaints:
        sys.exit("\n".join(["FAILED:", *complaints, f"The logs and the batches are in {folder}"]))
