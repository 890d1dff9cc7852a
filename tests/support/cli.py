"""Running the command line, each time in a process of its own."""

import atexit
import json
import os
import subprocess
import sys
import tempfile
import threading
from functools import cache
from pathlib import Path

_FORKER_IN_USE = threading.Lock()


def run(url, *arguments, input=None, **env):
    """A variable such as PYTHONPROFILEIMPORTTIME asks for an interpreter that starts afresh."""
    afresh = any(name.startswith("PYTHON") for name in env) or not hasattr(os, "fork")
    arguments = list(map(str, arguments))
    env = {**os.environ, "UGOVOR_DATABASE_URL": url, **env}
    if afresh or not _FORKER_IN_USE.acquire(blocking=False):
        command = [sys.executable, "-m", "ugovor", *arguments]
        done = subprocess.run(command, env=env, input=input, capture_output=True, encoding="utf-8", timeout=120)
    else:
        try:
            done = _forked(arguments, env, input)
        finally:
            _FORKER_IN_USE.release()
    assert "Traceback" not in done.stderr, done.stderr
    return done


@cache
def _forker():
    command = [sys.executable, "-m", "tests.support.forking"]
    root = Path(__file__).parents[2]
    process = subprocess.Popen(command, cwd=root, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    atexit.register(process.communicate)
    return process


def _forked(arguments, env, input):
    with tempfile.TemporaryDirectory() as streams:
        Path(streams, "stdin").write_text(input or "", "utf-8")
        order = {"arguments": arguments, "env": env, "cwd": os.getcwd(), "streams": streams}
        print(json.dumps(order), file=_forker().stdin, flush=True)
        status = int(_forker().stdout.readline())
        output, errors = (Path(streams, name).read_text("utf-8") for name in ("stdout", "stderr"))
    return subprocess.CompletedProcess(arguments, status, output, errors)


def run_json(url, *arguments):
    return json.loads(run(url, *arguments, "--json").stdout)


def json_lines(messages):
    return "".join(json.dumps(each, ensure_ascii=False) + "\n" for each in messages)
