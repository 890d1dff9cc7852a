"""Each file in `samples` gives the result in that folder's README."""

from datetime import date
from pathlib import Path

import pytest

import ugovor
from tests.support.files import ingest_checked

SAMPLES = Path(__file__).parent / "samples"


@pytest.fixture
def take(service):
    service.ingest_files(SAMPLES / "base.jsonl")
    return lambda *names: [ingest_checked(service, SAMPLES / each) for each in names][-1]


def credits(service):
    return tuple(str(service.show(each, date(2026, 3, 31)).balance.credit) for each in ("C-1", "C-2"))


def billed(service, contract, on):
    service.bill(on)
    return service.show(contract, on).invoices


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("addtl-rmt-inf.xml", ("12.43", "0.00")),
        ("reexport-1.xml reexport-2.xml", ("12.43", "0.00")),
        ("statement-1.xml notification-054.xml", ("12.43", "0.00")),
        ("notification-054.xml statement-1.xml", ("12.43", "0.00")),
        ("return-with-fee.xml", ("0.00", "0.00")),
        ("single-with-fee.xml", ("12.43", "0.00")),
        ("batch-one-detail-of-two.xml", ("0.00", "0.00")),
        ("statements.zip", ("12.43", "18.08")),
        ("one-payment-two-contracts.xml", ("0.00", "0.00")),
        ("payments.csv", ("12.43", "0.00")),
        ("refund.jsonl refund-returned.xml", ("50.00", "0.00")),
    ],
)
def test_money_is_booked_once_and_without_the_banks_charges(service, take, names, expected):
    take(*names.split())
    assert credits(service) == expected
    assert take(*names.split()).applied == 0 and credits(service) == expected


def test_a_parked_credit_keeps_the_payers_words(service, take):
    assert take("addtl-rmt-inf.xml").parked == 1
    assert "Probni" in service.inbox_entry(service.inbox().messages[0].id).content


def test_two_people_who_paid_alike_without_a_reference_are_both_parked(service, take):
    take("no-reference-1.csv", "no-reference-2.csv", "no-reference-1.csv")
    assert ["no contract has" in each.reason for each in service.inbox().messages] == [True, True]


def test_heps_references_share_their_first_part(service, take):
    assert take("hep-reference.csv", "hep-reference.xml").applied == 2
    assert str(service.show("U-1", date(2025, 12, 5)).balance.credit) == "35.22"


def test_a_batch_with_a_missing_transaction_says_so(service, take):
    take("batch-one-detail-of-two.xml")
    assert "missing" in service.inbox().messages[0].reason


def test_a_missing_statement_and_balances_that_do_not_add_up_are_warned_of(take):
    result = take("statement-1.xml", "statement-3-gap-and-short.xml")
    assert result.applied == 1 and [str(each.what) for each in result.totals] == ["payments"]
    assert any("statement 2" in each and "missing" in each for each in result.notes)
    assert any("add up" in each for each in result.notes)


def test_contracts_are_taken_over_with_their_balances(service, take):
    totals = {each.what: (each.count, str(each.amount)) for each in take("contracts.csv").totals}
    assert totals == {"contracts": (2, "None"), "debts": (1, "80.00"), "credits": (1, "20.00")}
    owed = [str(service.show(each, date(2025, 12, 31)).balance.outstanding) for each in ("C-7", "C-8")]
    assert owed == ["80.00", "-20.00"]


def test_a_list_of_contracts_is_not_taken_for_readings(service, take):
    with pytest.raises(ugovor.BadInput, match=r"contracts.*customer_id"):
        take("contracts-with-estimates.csv")


def test_the_kind_of_a_reading_counts(service, take):
    take("nacin-ocitanja.csv")
    assert str(sum(each.amount for each in billed(service, "C-2", date(2026, 3, 2)))) == "36.16"


def test_the_portals_midnight_on_the_first_ends_the_month_before(service, take):
    take("price-on-first.jsonl", "hep-first-of-month.csv")
    invoices = billed(service, "C-2", date(2026, 3, 2))
    assert [(str(x.last_day), str(x.total)) for x in invoices] == [("2026-01-31", "53.68"), ("2026-02-28", "80.23")]


@pytest.mark.parametrize("name", ["single-tariff-zero.csv", "readings.ods"])
def test_a_single_tariff_reading(service, take, name):
    assert take(name).applied == 1
    assert str(billed(service, "C-1", date(2026, 2, 2))[0].total) == "12.43"


def test_an_exported_curve_is_not_consumption(take):
    assert take("curve-smjer.csv").applied == 0


def test_files_that_format_1_took_add_nothing_twice(service):
    service.import_log(SAMPLES.parents[2] / "formats/1.files.export.jsonl.gz")
    names = "reexport-1 reexport-2 statement-1 statement-3-gap-and-short single-with-fee batch-one-detail-of-two"
    files = [*(f"{each}.xml" for each in names.split()), "nacin-ocitanja.csv", "hep-first-of-month.csv"]
    before = service.count_events()
    assert [service.ingest_files(SAMPLES / each).applied for each in files] == [0] * 8
    assert service.count_events() == before
