import argparse
import os
import platform
import tempfile
from contextlib import ExitStack
from pathlib import Path
from uuid import uuid4

from tests.benchmarks import billing, cases, lists, month, sending, stores
from tests.benchmarks.releases import Releases
from tests.support import servers

_LIVED_IN = (billing.side_by_side, billing.curves, billing.cluster, billing.billing, billing.yardstick)
_OF_COPIES = (
    cases.ingest,
    cases.memory,
    cases.history,
    cases.growth,
    cases.show,
    cases.pdfs,
    sending.sending,
    sending.sending_many,
    cases.takeover,
    cases.search,
    lists.lists,
)
_ONLY_WHEN_NAMED = ("billing", "yardstick", "month")
CASES = {each.__name__: each for each in (*_LIVED_IN, *_OF_COPIES, month.month)}


def report(case, database, portfolio):
    """`portfolio` is the releases for a lived-in case, and a number of contracts for any other."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ugovor-bench-")))
        server = stack.enter_context(servers.Postgres()) if database == "postgres" else None

        def new_url():
            return stack.enter_context(server.database()) if server else f"sqlite:///{folder}/{uuid4().hex}.db"

        for line in CASES[case](new_url, portfolio, folder):
            print(f"{database:9}{case:13}{line}", flush=True)


parser = argparse.ArgumentParser(prog="make bench ARGS=…")
parser.add_argument("--cases", nargs="+", choices=CASES, default=[x for x in CASES if x not in _ONLY_WHEN_NAMED])
parser.add_argument("--databases", nargs="+", choices=["sqlite", "postgres"], default=["sqlite", "postgres"])
parser.add_argument("--contracts", type=int, default=10_000, help=f"a multiple of {stores.TEMPLATE}")
lived_in = parser.add_argument_group(f"the lived-in cases: {', '.join(each.__name__ for each in _LIVED_IN)}")
lived_in.add_argument("--homes", type=int, default=1_000, help="each has one contract at a time")
lived_in.add_argument("--workers", type=int, default=0, help="for either release; with 0, a run is one process")
lived_in.add_argument("--keep", type=Path, metavar="FOLDER", help="where made histories stay for the next time")
arguments = parser.parse_args()
if arguments.contracts <= 0 or arguments.contracts % stores.TEMPLATE:
    parser.error(f"--contracts must be a multiple of {stores.TEMPLATE}")
if arguments.homes <= 0:
    parser.error("--homes must be at least 1")
for name in servers.product_variables():
    del os.environ[name]
print(f"{os.cpu_count()} cores, Python {platform.python_version()}")
print(
    f"{arguments.contracts:,} contracts; lived in: {arguments.homes:,} homes, {arguments.workers} workers", flush=True
)
with tempfile.TemporaryDirectory(prefix="ugovor-bench-") as scratch:
    releases = Releases(arguments.homes, arguments.workers, Path(scratch), arguments.keep)
    for each in arguments.cases:
        for database in arguments.databases:
            report(each, database, releases if CASES[each] in _LIVED_IN else arguments.contracts)
