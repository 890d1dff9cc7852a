import pytest

import ugovor
from tests.support.cli import run, run_json
from tests.support.files import entry, statement, take, transaction
from tests.support.world import signed

OURS = "HR01102-3057-89016"


@pytest.fixture
def bank(world):
    return world.given(signed(payment_reference="HR01 102-3057-89016"), signed("C-2", metering_point="2"))


def credit(world, contract="C-1", on="2026-10-21"):
    return world.show(on, contract)["balance"]["credit"]


@pytest.mark.parametrize(
    "content",
    [
        *(statement(entry("44.47", transaction(each))) for each in (OURS, "102-3057-89016", "hr01 102305789016")),
        *(statement(entry("44.470", transaction(OURS), status="BOOK"), version=each) for each in ("02", "04")),
        *(statement(entry("44.47", transaction(OURS)), encoding=each) for each in ("UTF-16", "windows-1250")),
        statement(entry("44.47", transaction(OURS), day="<DtTm>2026-10-20T22:30:00Z</DtTm>")),
        statement(entry("44.47", f"<TxDtls><RmtInf><Ustrd>struja {OURS} hvala</Ustrd></RmtInf></TxDtls>")),
        statement(entry("44.47", "<TxDtls><RmtInf><Ustrd>11/26, poziv 102305789016</Ustrd></RmtInf></TxDtls>")),
    ],
    ids=range(10),
)
def test_a_booked_credit_is_a_payment_on_its_booking_day(bank, tmp_path, content):
    assert take(bank, tmp_path, content).applied == 1
    assert (credit(bank, on="2026-10-20"), credit(bank)) == ("0.00", "44.47")
    bank.service.export(tmp_path / "log")
    assert "Uplatiteljica" not in (tmp_path / "log").read_text("utf-8")


def test_two_equal_payments_both_count_and_an_overlapping_statement_adds_neither(bank, tmp_path):
    same, later = entry("10", transaction(OURS)), entry("1", transaction(OURS))
    assert take(bank, tmp_path, statement(same, same)).applied == 2
    assert take(bank, tmp_path, statement(later, same, same, number=2)).applied == 1 and credit(bank) == "21.00"


def test_two_payments_in_two_files_are_kept_apart_by_their_own_ids(bank, tmp_path):
    for each in "ab":
        details = transaction(OURS).replace("<TxDtls>", f"<TxDtls><Refs><UETR>{each}</UETR></Refs>")
        assert take(bank, tmp_path, statement(entry("10", details))).applied == 1


def test_a_batch_is_split_and_must_add_up(bank, tmp_path):
    parts = transaction(OURS, "10"), transaction(bank.show("2026-01-01", "C-2")["payment_reference"], "5")
    result = take(bank, tmp_path, statement(entry("15", *parts), entry("16", *parts)))
    assert (credit(bank), credit(bank, "C-2")) == ("10.00", "5.00")
    assert result.problems[0].origin.endswith("entry 2") and "add up to 15" in result.problems[0].reason


def test_a_reversal_reverses_and_debits_and_pending_entries_are_skipped(bank, tmp_path):
    ours = transaction(OURS)
    take(bank, tmp_path, statement(entry("10", ours, direction="DBIT", reversal="true", day="<Dt>2026-10-22</Dt>")))
    others = (
        entry("7", ours, direction="DBIT"),
        entry("7", reversal="true"),
        entry("8", ours, status="<Cd>PDNG</Cd>"),
    )
    result = take(bank, tmp_path, statement(entry("10", ours), *others))
    assert result.model_dump() == {"applied": 1, "duplicate": 0, "parked": 0, "rejected": 0, "skipped": 3}
    assert (credit(bank), credit(bank, on="2026-10-22")) == ("10.00", "0.00")


def test_a_credit_that_matches_nothing_is_parked_until_it_is_assigned(bank, tmp_path, sqlite_url):
    content = statement(entry("10", transaction("HR00 555")), entry("3"))
    assert take(bank, tmp_path, content).parked == 2
    first = run_json(sqlite_url, "inbox")["messages"][0]["id"]
    assert "Čačić" in run(sqlite_url, "inbox", "show", first).stdout
    assert run(sqlite_url, "inbox", "assign", first, "C-9").returncode == 2
    assert run(sqlite_url, "inbox", "assign", first, "C-2").returncode == 0
    assert take(bank, tmp_path, content).duplicate == 2 and credit(bank, "C-2") == "10.00"


def test_a_credit_goes_in_when_its_contract_is_signed_unless_two_share_the_reference(world, tmp_path):
    take(world, tmp_path, statement(entry("10", transaction(OURS))))
    assert credit(world.given(signed(payment_reference=OURS))) == "10.00"
    world.given(signed("C-2", metering_point="2", payment_reference=OURS))
    assert take(world, tmp_path, statement(entry("11", transaction(OURS)))).parked == 1


def test_euro_from_before_the_euro_is_parked_when_unmatched_and_rejected_when_matched(bank, tmp_path):
    entries = (entry("8.85", transaction(each), day="<Dt>2014-12-31</Dt>") for each in ("1", OURS))
    result = take(bank, tmp_path, statement(*entries))
    assert (result.parked, result.rejected) == (1, 1)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b'<!DOCTYPE d [<!ENTITY a "aaaa">]><Document>&a;</Document>', "entities"),
        (b"<a>" * 100, "nested"),
        (b"<html></html>", "not a camt.053"),
        (statement(entry("1"))[:-30], "not well-formed"),
    ],
)
def test_other_xml_is_refused(world, tmp_path, content, words):
    with pytest.raises(ugovor.BadInput, match=words):
        take(world, tmp_path, content)
