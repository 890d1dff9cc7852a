"""A Dask scheduler and its workers, as processes on loopback."""

import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

from distributed import Client

from tests.support.servers import free_port, wait_for

_QUIET = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def cluster(url, workers, *options):
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:

        def start(*arguments):
            command, env = (
                [sys.executable, "-m", "dask", *arguments, *_QUIET],
                os.environ | {"UGOVOR_DATABASE_URL": url},
            )
            process = stack.enter_context(subprocess.Popen(command, env=env, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", str(port))
        started = [start("worker", address, "--nthreads", "1", "--no-nanny", *options) for _ in range(workers)]
        with Client(address, timeout=60, set_as_default=False) as client:
            wait_for(lambda: len(client.nthreads()) == workers)
        yield SimpleNamespace(address=address, workers=started)
