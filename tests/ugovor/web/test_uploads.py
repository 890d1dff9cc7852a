"""Uploading a file, taking it, and taking it back."""

import os
import tempfile
import time
from decimal import Decimal

import pytest
from fastapi.testclient import TestClient

import ugovor
from infra.errors import BadInput
from tests.support.bank import Money, as_statement
from tests.support.console import key, sign_in
from tests.support.english import english_in
from tests.support.jobs import croatian_client, form_of, result_of, submit, upload
from tests.support.servers import wait_for
from tests.support.world import day, signed
from ugovor.console.jobs.uploads import MAX_UPLOAD_BYTES, plain_name
from ugovor.web import create_app, guards

HEADER = b"Ugovor;Datum;Iznos\n"
PAYMENTS = HEADER + b"C-1;05.04.2016.;10,50\nC-1;06.04.2016.;20,00\n"
OTHERS = HEADER + b"C-1;07.04.2016.;4,00\n"


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    folder = tmp_path / "temporary"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture
def clerk(world, temporary):
    return croatian_client(world.given(signed()).service)


def credit(world):
    return world.service.show("C-1", day("2016-04-20")).balance.credit


def test_a_file_is_previewed_then_taken_once_and_is_the_same_as_by_ingest(world, clerk, temporary, tmp_path):
    empty = clerk.get("/uploads")
    preview = upload(clerk, PAYMENTS, "../tajno/uplate <b>.csv")
    assert "30,50 HRK" in preview.text and "uplate &lt;b&gt;.csv" in preview.text
    assert credit(world) == 0 and world.service.taken_files() == []
    (folder,) = temporary.iterdir()
    assert folder.stat().st_mode & 0o077 == 0
    waiting = clerk.get("/uploads")
    address, fields = form_of(preview, "/take")
    done, again = (result_of(clerk, clerk.post(address, data=fields)) for _ in range(2))
    assert done.url == again.url and 'id="done"' in done.text
    assert credit(world) == Decimal("30.50") and list(temporary.iterdir()) == []
    origins = [each.origin for each in world.service.history("C-1").events if each.type == "payment.booked"]
    assert sorted(origins) == ["uplate <b>.csv:2", "uplate <b>.csv:3"]
    (tmp_path / "same.csv").write_bytes(PAYMENTS)
    assert world.service.ingest_files(tmp_path / "same.csv").duplicate == 2
    after_a_restart = croatian_client(world.service).get("/uploads")
    assert all(each in after_a_restart.text for each in ("uplate &lt;b&gt;.csv", "same.csv", "Ana"))
    assert str(tmp_path) not in after_a_restart.text
    for page in (empty, preview, waiting, done, clerk.get(preview.url), after_a_restart):
        assert english_in(page.text) == []


def test_bad_rows_are_shown_and_options_are_tried_without_a_new_upload(world, clerk):
    preview = upload(clerk, HEADER + b"C-1;04/05/2016;10,50\n")
    assert "Odbijeni redci" in preview.text and "<code>uplate.csv</code>, redak 2" in preview.text
    assert world.service.inbox().rejected == 0
    settled = submit(clerk, preview, "/preview", date_order="mdy", keep_zeros="1")
    assert "Odbijeni redci" not in settled.text and 'value="mdy" selected' in settled.text
    submit(clerk, settled, "/take")
    assert credit(world) == Decimal("10.50")


def test_a_refused_file_waits_for_other_options_or_is_discarded(clerk, temporary):
    failed = upload(clerk, b"Ugovor;Datum;Iznos;Boja\nC-1;05.04.2016.;10,50;plava\n")
    assert 'id="failed"' in failed.text and str(temporary) not in failed.text and "/take" not in failed.text
    assert english_in(failed.text) == []
    assert 'id="failed"' in submit(clerk, failed, "/preview", decimal="neither").text
    settled = submit(clerk, failed, "/preview", table="payments")
    assert "10,50 HRK" in settled.text
    address, fields = form_of(settled, "/discard")
    assert [clerk.post(address, data=fields).status_code for _ in range(2)] == [303, 303]
    assert list(temporary.iterdir()) == []
    too_late = submit(clerk, settled, "/take")
    assert "više nije na poslužitelju" in too_late.text and english_in(too_late.text) == []


def test_a_file_is_taken_back_whole_and_its_namesake_stays(world, clerk):
    for content in (PAYMENTS + b"C-9;08.04.2016.;7,00\n", OTHERS):
        submit(clerk, upload(clerk, content), "/take")
    _, first = world.service.taken_files()
    assert (first.applied, first.parked) == (2, 1)
    form = clerk.get(f"/uploads/taken/{first.batch}")
    assert 'id="failed"' in submit(clerk, form, first.batch, reason=" ").text
    preview = submit(clerk, form, first.batch, reason="kriva banka")
    assert "/contracts/C-1" in preview.text and credit(world) == Decimal("34.50")
    done = submit(clerk, preview, first.batch)
    assert credit(world) == 4 and world.service.inbox().parked == 0
    assert [bool(each.taken_back_at) for each in world.service.taken_files()] == [False, True]
    for page in (form, done, clerk.get(form.url), clerk.get("/uploads")):
        assert english_in(page.text) == []
    left_out = upload(clerk, PAYMENTS)
    assert "ranije povučeni" in left_out.text
    submit(clerk, submit(clerk, left_out, "/preview", again="1"), "/take")
    assert credit(world) == Decimal("34.50")


def test_a_file_that_was_cut_short_is_listed_and_the_list_is_exported(each_world, tmp_path):
    service = each_world.given(signed()).service
    whole = as_statement(Money("1", "a"), Money("2", "b"))
    (tmp_path / "good.csv").write_bytes(PAYMENTS)
    (tmp_path / "cut.xml").write_bytes(whole[:-40])
    with pytest.raises(BadInput):
        service.ingest_files(tmp_path / "missing.csv")
    with pytest.raises(BadInput):
        service.ingest_files(tmp_path / "good.csv", tmp_path / "cut.xml")
    (file,) = service.taken_files()
    assert (file.name, file.applied) == ("good.csv, cut.xml", None) and credit(each_world) > 0
    assert "ili je prekinuto" in croatian_client(service).get("/uploads").text
    service.retract(batch=file.batch, reason="cut short")
    assert credit(each_world) == 0 and service.taken_file(file.batch).taken_back_at
    service.export(tmp_path / "export")
    with ugovor.connect(f"sqlite:///{tmp_path}/copy.db") as copy:
        copy.import_log(tmp_path / "export")
        assert copy.taken_files() == service.taken_files()


def test_a_file_is_kept_once_and_only_for_its_time(clerk, temporary):
    upload(clerk, PAYMENTS)
    upload(clerk, PAYMENTS)
    (old,) = temporary.iterdir()
    upload(clerk, OTHERS)
    (new,) = set(temporary.iterdir()) - {old}
    of_a_killed_server = temporary / "ugovor-upload-left"
    of_a_killed_server.mkdir()
    for folder in (old, of_a_killed_server):
        os.utime(folder, (0, time.time() - 3_601))
    with TestClient(clerk.app):
        wait_for(lambda: list(temporary.iterdir()) == [new], seconds=5)
    assert list(temporary.iterdir()) == []


def test_too_large_a_body_and_a_missing_file_are_refused_in_croatian(clerk, temporary, monkeypatch):
    address, fields = form_of(clerk.get("/uploads"), "/uploads")
    file = {"file": ("a.csv", PAYMENTS * 100)}
    stated = clerk.post(address, data=fields, files=file, headers={"Content-Length": str(2 * MAX_UPLOAD_BYTES)})
    without_file = clerk.post(address, data=fields)
    two_files = clerk.post(address, data=fields, files=[*file.items(), *file.items()])
    wrong_key = clerk.post(address, data={"key": "wrong"}, files=file)
    monkeypatch.setitem(guards._LIMITS, "/uploads", 2_000)
    parts = clerk.build_request("POST", address, data=fields, files=file)
    unstated = clerk.post(
        address, content=iter([parts.read()]), headers={"Content-Type": parts.headers["Content-Type"]}
    )
    replies = (stated, unstated, without_file, two_files)
    assert [each.status_code for each in (*replies, wrong_key)] == [413, 413, 400, 400, 403]
    assert "veća od 200 MB" in stated.text and [english_in(each.text) for each in replies] == [[]] * 4
    assert list(temporary.iterdir()) == []


@pytest.mark.parametrize("role", ["auditor", "customer", None])
def test_nothing_of_the_body_is_read_unless_an_operator_sent_it(site, tokens, role):
    app = create_app(site.service)
    reads = []

    async def counting(scope, receive, send):
        async def counted():
            reads.append(scope["path"])
            return await receive()

        await app(scope, counted, send)

    client = TestClient(counting, follow_redirects=False)
    if role:
        sign_in(client, tokens[role])
    reply = client.post("/uploads", data={"key": key(client, "/sign-in")}, files={"file": ("a.csv", PAYMENTS)})
    assert reply.status_code == (403 if role else 303) and "/uploads" not in reads


def test_a_name_is_only_a_name():
    given = ["C:\\Users\\Ana\\izvod.xml", "a\x00\n\u202eb.csv", "c\u030c.csv", "folder/", "x" * 500 + ".csv"]
    assert [plain_name(each) for each in given] == ["izvod.xml", "a b.csv", "č.csv", "datoteka", "x" * 116 + ".csv"]
