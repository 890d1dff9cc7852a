"""Long jobs, and who may use the pages that start them."""

import threading
from datetime import timedelta
from typing import get_args

import pytest
from fastapi.testclient import TestClient

from consumers.files.table_names import EverydayName
from domain.events.documents import Document
from domain.events.sending import Way
from infra.errors import Refused, StoreUnavailable
from infra.words.catalogue import entries
from tests.support.console import key, sign_in
from tests.support.english import english_in
from tests.support.jobs import croatian_client, form_of, result_of, submit
from ugovor.console.jobs import running
from ugovor.console.jobs.running import Jobs, Task
from ugovor.service import Service
from ugovor.web import create_app

STAFF = {"auditor", "operator"}
ROUTES = {
    "GET /jobs/{job_id}": STAFF,
    "GET /jobs/{job_id}/specimens/{kind}": STAFF,
    "GET /uploads": STAFF,
    "POST /uploads": {"operator"},
    "POST /uploads/{upload_id}/preview": {"operator"},
    "POST /uploads/{upload_id}/take": {"operator"},
    "POST /uploads/{upload_id}/discard": {"operator"},
    "GET /uploads/taken/{batch}": STAFF,
    "POST /uploads/taken/{batch}": {"operator"},
    "GET /month": STAFF,
    "POST /month/bill": {"operator"},
    "POST /month/send": {"operator"},
    "POST /month/books": STAFF,
    "GET /batches": STAFF,
    "GET /batches/{name}": STAFF,
    "GET /batches/{name}/files": {"operator"},
    "POST /batches/{name}/confirm": {"operator"},
    "GET /batches/{name}/cancel": {"operator"},
    "POST /batches/{name}/cancel": {"operator"},
}


@pytest.mark.parametrize("role", ["operator", "auditor", "customer", "producer", None])
def test_each_route_is_for_its_roles_and_each_form_needs_its_key(client, tokens, role):
    if role:
        sign_in(client, tokens[role])
    own_key = key(client, "/sign-in")
    for route, roles in ROUTES.items():
        method, path = route.split()
        reply = client.request(method, path.replace("{", "").replace("}", ""), data={"key": own_key})
        if role in ("producer", None):
            assert reply.headers["location"].startswith("/sign-in"), route
        else:
            assert (reply.status_code != 403) == (role in roles) and reply.status_code < 500, route
        if method == "POST" and role in roles:
            assert client.post(reply.url, data={"key": "wrong"}).status_code == 403, route


def test_each_family_of_words_covers_its_codes():
    families = {
        "job": get_args(running.Kind),
        "upload_table": get_args(EverydayName),
        "way": get_args(Way),
        "document_kind": [each.__struct_config__.tag for each in get_args(Document)],
    }
    for family, codes in families.items():
        assert {each.partition(".")[2] for each in entries("hr") if each.startswith(f"{family}.")} == set(codes)


@pytest.fixture
def slow_billing(monkeypatch):
    """A run counts one contract, and waits until the test lets it go on."""
    go_on = threading.Event()
    bill = Service.bill

    def slowly(service, on, *, progress, **options):
        progress(1)
        assert go_on.wait(30)
        return bill(service, on, progress=progress, **options)

    monkeypatch.setattr(Service, "bill", slowly)
    monkeypatch.setattr("ugovor.console.jobs.serving.SECONDS_TO_WAIT", 0.1)
    yield go_on
    go_on.set()


def test_a_job_shows_progress_outlasts_its_tab_and_starts_once(site, slow_billing):
    clerk = croatian_client(site.service)
    address, fields = form_of(clerk.get("/month"), "/bill")
    fields["on"] = "2016-06-02"
    first, second = (clerk.post(address, data=fields) for _ in range(2))
    from_another_tab = clerk.post(address, data=fields | {"nonce": "other"})
    job = first.headers["location"]
    assert job == second.headers["location"] == from_another_tab.headers["location"]
    page = clerk.get(job)
    assert '<progress max="100" value="50">' in page.text and page.headers["refresh"] == "5"
    still = clerk.get(f"{job}?still=1")
    assert f'href="{job}?still=1" autofocus' in page.text and "refresh" not in still.headers
    listed = croatian_client(site.service, "auditor", clerk.app).get("/month")
    assert job in listed.text and "u tijeku" in listed.text
    slow_billing.set()
    done = result_of(clerk, first)
    assert "Izdaj račune" in done.text and "refresh" not in done.headers
    assert clerk.post(address, data=fields).headers["location"] == job
    assert clerk.post(address, data=fields | {"nonce": "new"}).headers["location"] != job
    clerk.app.state.jobs.stop()
    after_a_restart = croatian_client(site.service).get(job)
    assert after_a_restart.status_code == 404 and "ponovno pokrenut" in after_a_restart.text
    assert [english_in(each.text) for each in (page, still, listed, after_a_restart)] == [[]] * 4


@pytest.mark.parametrize("error", [StoreUnavailable("at secret-host"), KeyError("secret-name")])
def test_a_failure_is_told_in_croatian_and_gives_nothing_away(site, monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(Service, "bill", fail)
    clerk = croatian_client(site.service)
    page = submit(clerk, clerk.get("/month"), "/bill")
    assert 'id="failed"' in page.text and "secret" not in page.text and english_in(page.text) == []
    assert "nije uspio" in clerk.get("/month").text


def test_only_a_few_run_at_once_and_all_end_when_the_server_stops(world):
    def endless(progress):
        while True:
            progress(1)
            threading.Event().wait(0.01)

    with TestClient(create_app(world.service)) as client:
        jobs = client.app.state.jobs
        started = [jobs.start(Task("bill", "", "/", str(n)), endless, "", "") for n in range(running.MOST_RUNNING)]
        with pytest.raises(Refused, match="4 jobs are running"):
            jobs.start(Task("bill", "", "/", "one more"), endless, "", "")
    assert {job.error for job in started} == {"the server is stopping"}


def test_a_result_is_forgotten_after_a_day():
    jobs = Jobs()
    old, new = (jobs.start(Task("bill", "", "/", name), lambda _: None, "", "") for name in "ab")
    assert old.ended.wait(5) and new.ended.wait(5)
    old.ended_at -= timedelta(hours=25)
    jobs.forget_old()
    assert jobs.recent() == [new]
