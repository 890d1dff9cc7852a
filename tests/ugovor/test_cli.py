import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from tests.support.cli import json_lines, run, run_json
from tests.support.world import at_point, paid, read, request, signed, tariffs


def test_the_demo_tells_its_stories_and_leaves_the_users_store_alone(sqlite_url, tmp_path):
    done = run(sqlite_url, "demo")
    assert done.returncode == 0 and list(tmp_path.iterdir()) == []
    assert all(each in done.stdout for each in ("Ends: 2016-11-30 (notice)", "[T14]", "44.47  EUR", "63.39  EUR"))


def test_from_a_file_to_an_answer(url, tmp_path):
    file = tmp_path / "in.jsonl"
    file.write_text(json_lines([*tariffs(), signed(), read("2016-03-31", 1, 1), paid("2016-02-30", "1")]), "utf-8")
    taken = run(url, "ingest", file)
    assert (taken.returncode, taken.stdout) == (1, "7 applied, 0 duplicate, 0 parked, 1 rejected\n")
    assert f"{file}:8: data.date: is not a day" in taken.stderr
    assert run_json(url, "bill", "--on", "2016-05-02")["issued"] == 1
    before = run_json(url, "history", "C-1")["events"][-1]["recorded_at"]
    assert run(url, "ingest", "-", input=json_lines([request("2016-05-14")])).returncode == 0
    shown = run(url, "show", "C-1", "--on", "2016-06-01").stdout
    assert "Ends: 2016-06-30" in shown and "Owes: 167.80 HRK" in shown and "received 2016-05-17 [T3]" in shown
    assert run_json(url, "show", "C-1", "--known-at", before)["termination"]["ends_on"] is None
    assert "2016-02-30" in run(url, "inbox", "show", run_json(url, "inbox")["messages"][0]["id"]).stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["show", "C-9"], "no contract C-9"),
        (["show", "C-1", "--on", "1.5.2016"], "2016-05-02"),
        (["ingest", "absent.jsonl"], "no such file"),
        (["bill", "--on", "2098-01-01"], "--dry-run"),
        (["show", "\udce8"], "not valid UTF-8"),
        (["consume"], "UGOVOR_KAFKA_BOOTSTRAP"),
    ],
)
def test_a_wrong_call_is_explained(sqlite_url, arguments, words):
    done = run(sqlite_url, *arguments)
    assert done.returncode == 2 and words in done.stderr


def test_a_pdf_never_overwrites_something_else(world, sqlite_url, tmp_path):
    world.given(signed()).bill("2016-05-02")
    assert "not a PDF" in run(sqlite_url, "invoice", "C-1", 1, "--pdf", tmp_path / "store.db").stderr


def test_users_text_stays_text_in_terminals_and_spreadsheets(world, sqlite_url):
    world.given(signed("=cmd()"))
    world.service.ingest([b"\x1b[2J[bold]"])
    assert "\\x1b[2J[bold]" in run(sqlite_url, "inbox", "show", 1).stdout
    assert run(sqlite_url, "list", "--csv").stdout.splitlines()[1].startswith("'=cmd(),")


def test_a_listed_contract_meets_both_suspended_and_status(world, sqlite_url):
    world.given(signed(), at_point("supply.suspended", "2016-05-01", reason="other"))
    suspended = ("list", "--on", "2016-05-02", "--suspended")
    assert "C-1" in run(sqlite_url, *suspended).stdout
    assert "C-1" in run(sqlite_url, *suspended, "--status", "suspended").stdout
    assert run_json(sqlite_url, *suspended, "--status", "ended") == []


def test_unreadable_contracts_can_be_listed(world, sqlite_url, tmp_path):
    world.given(signed(), signed("C-2", metering_point="2"), paid("2016-04-20", "5"))
    with closing(sqlite3.connect(tmp_path / "store.db")) as store, store:
        store.execute("UPDATE stored_events SET state = x'7b7d' WHERE topic = 'payment.booked/1'")
    assert [each["contract_id"] for each in run_json(sqlite_url, "list", "--status", "unreadable")] == ["C-1"]


def test_an_option_of_the_inbox_may_stand_before_its_subcommand(world, sqlite_url):
    world.service.ingest([paid("2016-04-20", "5"), b"{oops"])
    listed = json.loads(run(sqlite_url, "inbox", "--json", "--state", "rejected", "list").stdout)
    assert [each["state"] for each in listed["messages"]] == ["rejected"]
    assert json.loads(run(sqlite_url, "inbox", "--json", "show", 1).stdout)["id"] == 1
    assert run(sqlite_url, "inbox", "list").stdout.endswith("1 parked, 1 rejected\n")


def test_one_part_is_not_taken_for_a_contracts_id_unless_a_contract_has_it(world, sqlite_url):
    world.given(signed(), signed("C=2", metering_point="2"))
    world.service.ingest([paid("2016-04-20", "5", "ref:77")])
    refused = run(sqlite_url, "inbox", "assign", 1, "C-1=5")
    assert refused.returncode == 2 and "without an amount" in refused.stderr
    assert "no contract C-9" in run(sqlite_url, "inbox", "assign", 1, "C-9").stderr
    assert run_json(sqlite_url, "inbox", "assign", 1, "C=2")["applied"] == 1


def test_totals_are_printed_beside_the_pdfs(world, sqlite_url, tmp_path):
    world.given(signed()).bill("2016-05-02")
    totals = ("invoices", "--from", "2016-05-01", "--to", "2016-05-31", "--totals")
    done = run(sqlite_url, *totals, "--pdf", tmp_path / "pdfs")
    assert "167.25" in done.stdout and done.stdout == run(sqlite_url, *totals).stdout
    assert "Wrote 1 PDFs" in done.stderr


SLOW_TO_LOAD = {"aiokafka", "faststream", "fastapi", "fontTools", "psycopg", "jinja2", "rich"}


def loaded_by(url, *arguments):
    done = run(url, *arguments, PYTHONPROFILEIMPORTTIME="1")
    assert done.returncode == 0
    return {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_show_loads_only_the_questions_about_a_contract(world, sqlite_url):
    world.given(signed())
    loaded = loaded_by(sqlite_url, "show", "C-1")
    assert "ugovor.contracts" in loaded
    assert not loaded & {*SLOW_TO_LOAD, "ugovor.service", "consumers", "pydantic_settings"}


def test_the_other_commands_load_no_kafka_http_or_pdf_code(sqlite_url):
    loaded = loaded_by(sqlite_url, "list")
    assert "ugovor.service" in loaded
    assert not loaded & SLOW_TO_LOAD


def test_importing_the_package_alone_gives_all_its_names():
    code = "import ugovor; assert 'connect' in dir(ugovor); ugovor.scenarios.play, ugovor.service.Service, ugovor.check"
    subprocess.run([sys.executable, "-c", code], check=True)
