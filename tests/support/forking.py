"""A process that has loaded the command line, and forks a child to run each command. Loading is most of its time."""

import gc
import json
import os
import signal
import sys

TIMEOUT_SECONDS = 120


def serve():
    """Returns in a child, with its arguments, environment and standard streams set."""
    for line in sys.stdin:
        child = os.fork()
        if child == 0:
            _become(**json.loads(line))
            return
        _, status = os.waitpid(child, 0)
        print(os.waitstatus_to_exitcode(status), flush=True)
    sys.exit()


def _become(arguments, env, cwd, streams):
    signal.alarm(TIMEOUT_SECONDS)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        os.dup2(os.open(os.path.join(streams, name), os.O_RDWR | os.O_CREAT), number)
    sys.stdin = open(0, closefd=False, encoding="utf-8")  # noqa: SIM115 (the parent's has read ahead)
    sys.argv[1:] = arguments


if __name__ == "__main__":
    import psycopg  # noqa: F401

    import ugovor.cli.all_commands
    import ugovor.documents.printer

    gc.freeze()
    serve()
    ugovor.cli.main()
