import atexit
import os
import shutil
import tempfile

import pytest
from hypothesis import HealthCheck, settings

import ugovor
from tests.support import servers
from tests.support.office import SUPPLIER, Office
from tests.support.world import World

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=25, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
IN_MEMORY = "/dev/shm"
ROOM_NEEDED = 4_000_000_000


def pytest_configure(config):
    """No test cuts the power, and waiting for the disk was much of the suite's time. Set TMPDIR to keep the files."""
    if "TMPDIR" in os.environ or not os.access(IN_MEMORY, os.W_OK):
        return
    if shutil.disk_usage(IN_MEMORY).free > ROOM_NEEDED and not os.statvfs(IN_MEMORY).f_flag & os.ST_NOEXEC:
        folder = tempfile.mkdtemp(prefix="ugovor-", dir=IN_MEMORY)
        os.environ["TMPDIR"] = tempfile.tempdir = folder
        atexit.register(shutil.rmtree, folder, ignore_errors=True)


@pytest.fixture(autouse=True)
def _own_settings(monkeypatch, tmp_path):
    """A developer's own store and broker are never touched."""
    for name in servers.product_variables():
        monkeypatch.delenv(name)
    monkeypatch.setenv("UGOVOR_SEND_FOLDER", str(tmp_path / "outgoing"))


@pytest.fixture(scope="session")
def postgres():
    with servers.Postgres() as server:
        server.skip_syncing()
        yield server


@pytest.fixture
def kafka():
    with servers.broker() as address:
        yield servers.Topics(address)


@pytest.fixture
def sqlite_url(tmp_path):
    return f"sqlite:///{tmp_path}/store.db"


@pytest.fixture
def postgres_url(postgres):
    with postgres.database() as url:
        yield url


@pytest.fixture(params=["sqlite", "postgres"])
def url(request):
    return request.getfixturevalue(f"{request.param}_url")


@pytest.fixture
def service(url):
    """An empty store, on each database in turn."""
    with ugovor.connect(url) as service:
        yield service


@pytest.fixture
def world(sqlite_url):
    """The 2016 list and rates, on SQLite."""
    with ugovor.connect(sqlite_url) as service:
        yield World(service)


@pytest.fixture
def each_world(service):
    return World(service)


@pytest.fixture
def supplier(monkeypatch):
    for name, value in SUPPLIER.items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def office(sqlite_url, tmp_path, supplier):
    """As `world`, with a supplier and a folder for its batches."""
    with ugovor.connect(sqlite_url) as service:
        yield Office(service, tmp_path / "out")


@pytest.fixture
def each_office(service, tmp_path, supplier):
    return Office(service, tmp_path / "out")
