import csv
import io
from datetime import date
from decimal import Decimal

import pytest
from beancount import loader

import ugovor
from tests.support.cli import run, run_json
from tests.support.world import PERSON, World, fact, paid, rate, read, retraction, signed
from ugovor import example
from ugovor.documents import journal
from ugovor.example import generator

MAY = date(2016, 5, 1), date(2016, 5, 31)
NASTY = '=1+1 "a\\" ;č'


def checked(service, first, last):
    entries, errors, _ = loader.load_string("\n".join(journal.beancount(service.journal(first, last), first, last)))
    assert not errors and entries[-1].amount.number == service.books(first, last).closing
    return entries


def test_every_figure_and_vat_counted_once(world):
    world.given(signed(), read("2016-03-31", 1000, 500)).bill("2016-05-02").given(read("2016-04-30", 1100, 550))
    money = {"amount": "5", "currency": "HRK"}
    world.given(
        fact("credit.granted", "2016-05-03", reason="promotion", **money),
        fact("debt.written_off", "2016-05-04", reason="goodwill", **money),
        fact("balance.brought_forward", "2016-05-05", **money),
        paid("2016-05-06", "200"),
        fact("refund.paid", "2016-05-20", **money),
        paid("2016-05-07", "7", "ref:123"),
    ).bill("2016-05-03")
    books = world.service.books(*MAY).model_dump(mode="json", exclude={"known_at", "first_day", "last_day"})
    assert books == {
        "currency": "HRK",
        "opening": "0.00",
        "net": "70.60",
        "vat": "17.65",
        "vat_by_rate": {"25": "17.65"},
        "net_by_rate": {"25": "70.60"},
        "revenue": {"energy": "57.95", "renewables_levy": "5.25", "supply_fee": "7.40"},
        "payments": "200.00",
        "credits": "5.00",
        "write_offs": "5.00",
        "refunds": "5.00",
        "brought_forward": "5.00",
        **dict.fromkeys(("interest", "costs", "buy_backs", "rounding"), "0.00"),
        "closing": "-111.75",
        "parked": "7.00",
    }
    assert world.invoices("2016-05-10", "net_amount", "vat_amount") == [("133.80", "33.45"), ("-63.20", "-15.80")]


def test_a_closed_month_comes_again_exactly(world):
    payment = paid("2016-05-10", "100")
    world.given(signed(), payment, paid("2016-05-11", "9", "C-2")).bill("2016-05-02")
    world.service.ingest([paid("2016-05-12", "4", id=payment["id"])])
    closed = world.service.books(*MAY)
    world.service.dismiss(2, reason="a reused id")
    world.given(retraction(payment), signed("C-2", metering_point="2"))
    assert world.service.books(*MAY, closed.known_at) == closed and closed.parked == 9
    now = world.service.books(*MAY)
    assert (now.payments, now.parked) == (9, 0)


def test_a_reversal_moves_the_month_in_which_it_is_dated(world):
    world.given(signed(), paid("2016-05-10", "100", id="p"), fact("payment.reversed", "2016-06-02", payment="p"))
    assert (
        world.service.books(*MAY).payments == -world.service.books(date(2016, 6, 1), date(2016, 6, 30)).payments == 100
    )


def test_a_period_across_the_changeover_is_refused(world):
    with pytest.raises(ugovor.Refused, match="kuna until 2022-12-31"):
        world.service.books(date(2022, 12, 1), date(2023, 1, 31))


def test_beancount_accepts_the_demo_and_a_generated_portfolio(sqlite_url):
    with ugovor.connect(sqlite_url) as demo, ugovor.connect("sqlite:///:memory:") as generated:
        example.load(demo)
        generator.generate(generated, 40, 8)
        for service, year in ((demo, 2016), (demo, 2026), (generated, 2026)):
            assert len(checked(service, date(year, 8, 1), date(year, 11, 30))) > 20


def test_names_stay_text_and_a_run_agrees_with_its_register(sqlite_url, tmp_path):
    with ugovor.connect(sqlite_url) as service:
        levies = (rate(name, "2016-01-01", currency="HRK", per_month="1") for name in (NASTY, "名前", "a b", "a_b"))
        World(service).given(*levies, signed(NASTY, customer=PERSON | {"name": NASTY}))
        billed = service.bill(date(2016, 6, 2))
        entries = checked(service, date(2016, 6, 1), date(2016, 6, 30))
    assert entries[-3].payee == NASTY and len({each.account for each in entries[-3].postings}) == 9
    days = ("--from", "2016-06-01", "--to", "2016-06-30")
    books, register = (
        list(csv.DictReader(io.StringIO(run(sqlite_url, x, *days, "--csv").stdout))) for x in ("books", "invoices")
    )
    assert books[0]["contract_id"] == register[0]["name"] == f"'{NASTY}" and register[0]["address"] == PERSON["address"]
    assert sum(Decimal(x["debit"] or 0) - Decimal(x["credit"] or 0) for x in books) == 0
    assert billed.numbers == [tuple(each["number"] for each in register)]
    assert (
        sum(Decimal(each["to_pay"]) for each in register)
        == billed.to_pay
        == Decimal(run_json(sqlite_url, "books", *days[:3], "2016-06-02")["closing"])
    )
    assert "Closing receivables" in run(sqlite_url, "books", *days).stdout
    assert "Wrote 2 PDFs" in run(sqlite_url, "invoices", *days, "--pdf", tmp_path / "pdf").stdout
    (tmp_path / "pdf/racun-0000000002.pdf").write_bytes(b"%PDF cut short")
    assert "Wrote 1 PDFs" in run(sqlite_url, "invoices", *days, "--pdf", tmp_path / "pdf").stdout
