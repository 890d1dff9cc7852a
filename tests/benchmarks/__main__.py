import argparse
import os
import platform
import tempfile
from contextlib import ExitStack
from pathlib import Path
from uuid import uuid4

from tests.benchmarks import billing, cases, lists, sending, stores
from tests.support import servers

_OF_BILLING = (billing.billing, billing.curves, billing.cluster)
_OTHERS = (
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
    cases.national,
)
CASES = {each.__name__: each for each in (*_OF_BILLING, *_OTHERS)}


def report(case, database, contracts):
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ugovor-bench-")))
        server = stack.enter_context(servers.Postgres()) if database == "postgres" else None

        def new_url():
            return stack.enter_context(server.database()) if server else f"sqlite:///{folder}/{uuid4().hex}.db"

        for line in CASES[case](new_url, contracts, folder):
            print(f"{database:9}{case:9}{line}", flush=True)


parser = argparse.ArgumentParser(prog="make bench ARGS=…")
parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES)[:-1])
parser.add_argument("--databases", nargs="+", choices=["sqlite", "postgres"], default=["sqlite", "postgres"])
parser.add_argument("--contracts", type=int, default=10_000, help=f"a multiple of {stores.TEMPLATE}")
arguments = parser.parse_args()
if arguments.contracts <= 0 or arguments.contracts % stores.TEMPLATE:
    parser.error(f"--contracts must be a multiple of {stores.TEMPLATE}")
for name in servers.product_variables():
    del os.environ[name]
print(f"{arguments.contracts:,} contracts, {os.cpu_count()} cores, Python {platform.python_version()}")
for each in arguments.cases:
    for database in arguments.databases:
        report(each, database, arguments.contracts)
