"""A process of an older release that is still running when the store is migrated."""

import io
import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

import ugovor
from infra.tables import migrations
from tests.support.world import paid, signed, tariffs

RELEASES = {"format 1": "3fdbde0", "format 2": "2c1eae4"}
# It answers each line of its input, a Python expression, with "done" or the error.
STILL_RUNNING = """
import datetime, sys, ugovor
with ugovor.connect(sys.argv[1]) as service:
    for line in sys.stdin:
        try:
            eval(line)
            print("done", flush=True)
        except ugovor.UgovorError as error:
            print(error, flush=True)
"""


@pytest.mark.parametrize("release", RELEASES)
def test_a_released_version_may_no_longer_write(release, url, tmp_path):
    archive = subprocess.run(["git", "archive", RELEASES[release]], cwd=Path(__file__).parents[2], capture_output=True)
    assert archive.returncode == 0, "this test needs the repository's history"
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as source:
        source.extractall(tmp_path / "old", filter="data")
    options = {"cwd": tmp_path / "old", "env": os.environ | {"PYTHONPATH": str(tmp_path / "old")}, "text": True}
    command = [sys.executable, "-c", STILL_RUNNING, url]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options) as old:

        def asked(expression):
            print(expression, file=old.stdin, flush=True)
            return old.stdout.readline().strip()

        assert asked(f"service.ingest({json.dumps([*tariffs(), signed()])})") == "done"
        with ugovor.connect(url) as service:
            events = service.count_events()
            for write in (f"service.ingest([{paid('2016-04-02', '5')}])", "service.ingest([b'{'])"):
                assert "upgrade" in asked(write).lower()
            for write in ("service.bill(datetime.date(2016, 5, 2))", "service.create_token('auditor')"):
                assert asked(write) not in ("done", "")
            assert (service.count_events(), service.inbox().rejected, service.tokens()) == (events, 0, [])
            assert service.ingest([paid("2016-04-02", "5")]).applied == 1 and service.verify().ok


def test_this_version_will_be_refused_in_its_turn(each_world, url, monkeypatch):
    monkeypatch.setattr(migrations, "MIGRATIONS", [*migrations.MIGRATIONS, ()])
    ugovor.connect(url).close()
    with pytest.raises(ugovor.StoreError, match="Upgrade ugovor"):
        each_world.given(signed())
