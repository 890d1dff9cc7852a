"""Running the command line."""

import json
import os
import subprocess
import sys


def run(url, *arguments, input=None, **env):
    command = [sys.executable, "-m", "ugovor", *map(str, arguments)]
    env = {**os.environ, "UGOVOR_DATABASE_URL": url, **env}
    done = subprocess.run(command, env=env, input=input, capture_output=True, encoding="utf-8", timeout=120)
    assert "Traceback" not in done.stderr, done.stderr
    return done


def run_json(url, *arguments):
    return json.loads(run(url, *arguments, "--json").stdout)


def json_lines(messages):
    return "".join(json.dumps(each, ensure_ascii=False) + "\n" for each in messages)
