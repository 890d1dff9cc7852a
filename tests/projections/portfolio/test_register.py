"""The register, and that it ties with the books. `UGOVOR_TEST_MIXED_TOWNS=100` tries 100 towns."""

import csv
import io
import os
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

import pytest
from fastapi.testclient import TestClient

import ugovor
from domain.values.calendar import Period
from domain.values.money import EURO_DAY
from domain.values.timeline import cut
from infra.runtime import clock
from tests.support.cli import run, run_json
from tests.support.console import sign_in
from tests.support.histories import scratch
from tests.support.mixed import MixedTown
from tests.support.world import PERSON, day, paid, portfolio, read, replacing, retraction, signed
from ugovor.web import create_app

SEEDS = range(int(os.environ.get("UGOVOR_TEST_MIXED_TOWNS", "3")))
FEBRUARY = date(2017, 2, 1), date(2017, 2, 28)
MARCH = date(2017, 3, 1), date(2017, 3, 31)
IN_FEBRUARY = ("--from", "2017-02-01", "--to", "2017-02-28")


def added(dictionaries):
    totals = {}
    for amounts in dictionaries:
        for rate, amount in amounts.items():
            totals[rate] = totals.get(rate, 0) + amount
    return totals


def tied_books(service, first, last):
    books = service.books(first, last)
    register = list(service.invoices(first, last))
    for each in register:
        assert (sum(each.net_by_rate.values()), sum(each.vat_by_rate.values())) == (each.net_amount, each.vat_amount)
    sums = {
        "net_amount": sum(each.net_amount for each in register),
        "vat_amount": sum(each.vat_amount for each in register),
        "amount": sum(each.amount for each in register),
        "buy_back_amount": sum(each.buy_back_amount for each in register),
        "net_by_rate": added(each.net_by_rate for each in register),
        "vat_by_rate": added(each.vat_by_rate for each in register),
    }
    in_books = [books.net, books.vat, books.net + books.vat, books.buy_backs, books.net_by_rate, books.vat_by_rate]
    assert list(sums.values()) == in_books, (first, last)
    expected = [{"currency": books.currency, "invoices": len(register), **sums}] if register else []
    assert [each.model_dump() for each in service.invoice_totals(first, last)] == expected
    return books


def assert_every_period_ties(service, town):
    """At the end some signings move to a later day than their invoices and payments, and some are retracted."""
    random = town.random
    for _ in town.live(service, town.mistakes()):
        pass
    signings = [each for each in town.messages if each["type"] == "contract.signed"]
    for number, signing in enumerate(random.sample(signings, 6)):
        later = day(signing["data"]["date"]) + timedelta(random.randrange(60, 400))
        moved = signing | {"id": f"moved-{number}", "data": signing["data"] | {"date": str(later)}}
        assert service.ingest([replacing(signing, moved) if number % 3 else retraction(signing)]).applied == 1
    days = Period(town.start - timedelta(30), town.end + timedelta(400))
    service.bill(days.last, allow_future=True)
    cuts = {town.start + timedelta(each) for each in random.sample(range(500), 6)}
    if EURO_DAY in days:
        cuts.add(EURO_DAY)
    periods = [tied_books(service, each.first, each.last) for each in cut(days, sorted(cuts))]
    assert periods[0].opening == 0 and periods[-1].closing == sum(x.outstanding for x in service.contracts(days.last))
    for earlier, later in pairwise(periods):
        if earlier.currency == later.currency:
            assert earlier.closing == later.opening
    for each in periods:  # Rounding takes up whatever the entries leave unexplained.
        assert not each.rounding or (EURO_DAY in days and abs(each.rounding) < 1)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_register_and_the_books_agree_for_every_period(seed):
    with scratch() as service:
        assert_every_period_ties(service, MixedTown(seed, 10))


def test_they_agree_on_postgres(postgres_url):
    with ugovor.connect(postgres_url) as service:
        assert_every_period_ties(service, MixedTown(5, 6))


@pytest.mark.parametrize("mistake", ["replaced", "retracted", "replaced and retracted"])
def test_a_month_keeps_its_invoices_and_payments_whatever_becomes_of_the_signing(each_world, mistake):
    service = each_world.service
    signing = signed(day="2016-12-20", starts_on="2017-01-01")
    each_world.given(signing, paid("2017-02-10", "50")).bill("2017-02-02")
    before = tied_books(service, *FEBRUARY)
    if "replaced" in mistake:
        signing = replacing(signing, signed(day="2017-03-10", starts_on="2017-03-15", id="later"))
        each_world.given(signing)
    if "retracted" in mistake:
        each_world.given(retraction(signing))
    each_world.bill("2017-03-20")
    february, march = tied_books(service, *FEBRUARY), tied_books(service, *MARCH)
    assert february.model_dump(exclude={"known_at"}) == before.model_dump(exclude={"known_at"})
    assert (february.net, february.payments, march.net, march.payments) == (Decimal("133.80"), 50, -february.net, 0)
    assert (march.opening, march.closing) == (february.closing, -50)


@pytest.fixture
def two_rates(each_world):
    """February's settlement is for a month at 25% and one at 13%, and deducts an instalment at 25%."""
    each_world.given(signed(day="2016-11-20", starts_on="2016-12-01"), read("2016-11-30", 0, 0)).bill("2017-01-02")
    return each_world.given(read("2016-12-31", 300, 100), read("2017-01-31", 500, 200)).bill("2017-02-02").service


def test_the_command_line_gives_the_oib_the_rates_and_the_totals(two_rates, url):
    header, *rows = csv.reader(io.StringIO(run(url, "invoices", *IN_FEBRUARY, "--csv").stdout))
    assert header[18:] == ["currency", "oib", "net_13", "vat_13", "net_25", "vat_25", "mailing_address"]
    assert [row[19:-1] for row in rows] == [
        [PERSON["oib"], "0.00", "0.00", "50.05", "12.51"],
        [PERSON["oib"], "133.80", "17.39", "0.00", "0.00"],
    ]
    assert [each["oib"] for each in run_json(url, "invoices", *IN_FEBRUARY)] == [PERSON["oib"]] * 2
    (totals,) = run_json(url, "invoices", *IN_FEBRUARY, "--totals")
    assert totals["net_by_rate"] == {"13": "133.80", "25": "50.05"}
    last_line = run(url, "invoices", *IN_FEBRUARY).stdout.splitlines()[-1]
    assert " ".join(last_line.split()) == "HRK 2 183.85 29.90 213.75 0.00 133.80 17.39 50.05 12.51"
    assert "Taxable base 183.85 13% 133.80 25% 50.05" in " ".join(run(url, "books", *IN_FEBRUARY).stdout.split())


def test_so_do_the_api_and_the_console(two_rates):
    client = TestClient(create_app(two_rates))
    token = two_rates.create_token("auditor")
    days = "?from=2017-02-01&to=2017-02-28"
    bearer = {"authorization": f"Bearer {token}"}
    (totals,) = client.get(f"/v1/invoices/totals{days}", headers=bearer).json()
    assert totals["net_by_rate"] == client.get(f"/v1/books{days}", headers=bearer).json()["net_by_rate"] != {}
    assert ",oib,net_13,vat_13," in client.get(f"/v1/books/invoices.csv{days}", headers=bearer).text
    sign_in(client, token)
    page = client.get(f"/invoices{days}").text
    assert f"OIB {PERSON['oib']}" in page and "213.75 HRK" in page and "<small>13%</small>" in page
    assert "Porezna osnovica" in client.get(f"/books{days}", headers={"accept-language": "hr"}).text


def test_the_console_adds_up_a_long_register_on_request(world):
    service = world.given(*portfolio(101)).bill("2016-05-02").service
    client = TestClient(create_app(service))
    sign_in(client, service.create_token("auditor"))
    path = "/invoices?from=2016-05-01&to=2016-05-31"
    assert 'name="add_up"' in client.get(path).text and "16,892.25 HRK" in client.get(f"{path}&add_up=true").text


def test_kuna_and_euro_have_totals_of_their_own(each_world):
    each_world.given(signed(day="2022-10-20", starts_on="2022-11-01")).bill("2022-12-02", "2023-01-02")
    totals = each_world.service.invoice_totals(date(2022, 12, 1), date(2023, 1, 31))
    assert [(each.currency, each.invoices) for each in totals] == [("HRK", 1), ("EUR", 1)]


def test_a_run_for_a_day_before_the_last_invoice_warns_and_names_the_month(each_world, url, monkeypatch):
    service = each_world.given(signed()).bill("2016-06-02").given(signed("C-2", metering_point="2")).service
    on = date(2016, 5, 20)
    dry = service.bill(on, dry_run=True)
    (warning,) = dry.warnings
    assert "VAT of May 2016" in warning and "2016-06-02" in warning and dry.later_invoice_on == date(2016, 6, 2)
    done = run(url, "bill", "--on", on)
    assert warning in done.stderr and done.returncode == 0 and service.count_invoices(on, on) == 1
    assert service.bill(date(2016, 6, 2)).warnings == []

    monkeypatch.setattr(clock, "today", lambda: on)
    client = TestClient(create_app(service))
    token = service.create_token("operator")
    reply = client.post("/v1/billing-runs?dry_run=true", headers={"authorization": f"Bearer {token}"})
    assert reply.json()["warnings"] == [warning]
    sign_in(client, token)
    assert "VAT of May 2016" in client.get("/billing").text
    assert "PDV za svibanj 2016" in client.get("/billing", headers={"accept-language": "hr"}).text
