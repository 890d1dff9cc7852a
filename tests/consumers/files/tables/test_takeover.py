from datetime import date

import pytest

import ugovor
from tests.support.cli import run
from tests.support.files import take, text, xls, xlsx
from tests.support.world import signed

HEADER = [
    "Ugovor",
    "Datum ugovora",
    "Šifra kupca",
    "Ime i prezime",
    "OIB",
    "Adresa",
    "OMM",
    "Proizvod",
    "Početak opskrbe",
    "Tarifni model",
    "Procjena JT",
    "Obračunato do",
    "Saldo",
    "Dospijeće",
]
ROW = "C-7;10.02.2019.;K-7;Probna Žužić;10;Čakovec;100000007;hepi;1.3.2019.;Plavi;100;31.12.2025.;1.080,50;17.12.2025."
NATIVE = [*ROW.split(";")[:4], 10, "Čakovec", 100000007, "hepi", date(2019, 3, 1), "plavi", 100, date(2025, 12, 31)]


def owed(world, contract="C-7"):
    return world.show("2025-12-31", contract)["balance"]["outstanding"]


@pytest.mark.parametrize(
    "content",
    [
        *(text([["Popis kupaca"], [], HEADER, [], [ROW]]).encode(each) for each in ("utf-8-sig", "cp1250", "utf-16")),
        text([HEADER, ROW.split(";")], "\t"),
        *(book([HEADER, [*NATIVE, 1080.5, date(2025, 12, 17)]]) for book in (xlsx, xls)),
    ],
    ids=range(6),
)
def test_a_table_of_contracts_reads_as_people_save_it(world, tmp_path, content):
    assert take(world, tmp_path, content).applied == 2
    customer = world.service.customer("C-7", date(2025, 12, 31))
    assert (customer.name, customer.oib, owed(world)) == ("Probna Žužić", "00000000010", "1080.50")
    assert take(world, tmp_path, text([HEADER, [ROW]])).duplicate == 2


@pytest.mark.parametrize(
    ("right", "wrong", "column"),
    [
        (";10;", ";11;", "oib"),
        ("1.080,50", "puno", "Saldo"),
        ("17.12.", "47.12.", "Dospijeće"),
        ("Plavi", "Sivi", "model"),
    ],
)
def test_no_half_of_a_contract_goes_in_and_the_mended_row_does(world, tmp_path, right, wrong, column):
    result = take(world, tmp_path, text([HEADER, [ROW.replace(right, wrong)]]))
    assert (result.applied, result.parked, result.rejected) == (0, 0, 1)
    assert result.problems[0].origin.endswith(":2") and column.lower() in str(result.problems[0]).lower()
    assert take(world, tmp_path, text([HEADER, [ROW]])).applied == 2


def test_register_digits_that_are_not_whole_are_rejected(world, tmp_path):
    header = [*HEADER, "Broj znamenki"]
    result = take(world, tmp_path, text([header, [f"{ROW};5,2"]]))
    assert (result.applied, result.rejected) == (0, 1)
    assert result.problems[0].field == "Broj znamenki"
    assert take(world, tmp_path, text([header, [f"{ROW};5,00"]])).applied == 2


def test_a_balance_does_not_go_to_another_contract_of_the_same_id(world, tmp_path):
    world.given(signed("C-7"))
    assert take(world, tmp_path, text([HEADER, [ROW]])).applied == 0 and owed(world) == "0.00"


def test_a_dry_run_prints_control_totals_and_warns_of_a_product_without_prices(sqlite_url, tmp_path):
    (tmp_path / "kupci.csv").write_text(text([HEADER, [ROW]]), "utf-8")
    for flags in (["--dry-run"], []):
        done = run(sqlite_url, "ingest", tmp_path / "kupci.csv", *flags)
        printed = done.stdout + done.stderr
        assert "2 applied" in printed and "1080.50" in printed and "hepi has no price list" in printed


def test_open_items_and_instalments_come_from_tables_of_their_own(world, tmp_path):
    take(world, tmp_path, text([HEADER[:-2], ROW.split(";")[:-2]]))
    items = (
        "Ugovor;Datum;Broj računa;Iznos;Dospijeće\nC-7;31.12.2025;R-11;30,00;15.12.2025\nC-7;31.12.2025;R-12;30,00;\n"
    )
    instalments = "Ugovor;Od;Do;Ukupno;PDV;Broj računa\nC-7;1.1.2026;31.1.2026;11,30;13%;R-13\n"
    totals = [(x.what, x.count, str(x.amount)) for y in (items, instalments) for x in take(world, tmp_path, y).totals]
    assert totals == [("debts", 2, "60.00"), ("instalments", 1, "11.30")] and owed(world) == "60.00"


def test_a_plain_table_of_amounts_is_payments_unless_told_otherwise(world, tmp_path):
    take(world, tmp_path, text([HEADER[:-2], ROW.split(";")[:-2]]))
    table = "contract,date,amount\nC-7,2025-12-31,-5.00\n"
    assert "--table balances" in take(world, tmp_path, table).problems[0].reason
    assert take(world, tmp_path, table, table="balances").applied == 1 and owed(world) == "-5.00"


def test_a_table_that_lacks_columns_names_them(world, tmp_path):
    with pytest.raises(ugovor.BadInput, match="oib"):
        take(world, tmp_path, text([[x for x in HEADER if x != "OIB"], ["1"] * 13]))


def test_a_stray_byte_does_not_change_a_name_and_a_point_may_be_grouped_in_thousands(world, tmp_path):
    content = text([HEADER, [ROW.replace("100000007", "100 000 007")]]).encode()
    assert "lost in saving" in take(world, tmp_path, content.replace(b"Probna", b"Pro\xffbna")).problems[0].reason
    assert (
        take(world, tmp_path, content).applied == 2
        and world.show("2026-01-01", "C-7")["metering_point"] == "0100000007"
    )


def test_a_balance_may_be_interest_or_costs(each_world, tmp_path):
    take(each_world, tmp_path, text([HEADER[:-2], ROW.split(";")[:-2]]))
    header = ["Ugovor", "Datum", "Iznos", "Dio duga"]
    items = [("100,00", "Glavnica"), ("7,00", "kamata"), ("20,00", "TROŠKOVI"), ("3,00", "costs"), ("-1,00", "")]
    rows = [["C-7", "31.12.2025", *each] for each in items]
    assert [str(each) for each in take(each_world, tmp_path, text([header, *rows])).totals] == [
        "debts: 4, 130.00 EUR",
        "interest among the debts: 1, 7.00 EUR",
        "costs among the debts: 2, 23.00 EUR",
        "credits: 1, 1.00 EUR",
    ]
    balance = each_world.show("2025-12-31", "C-7")["balance"]
    assert [balance[part] for part in ("principal", "interest", "costs")] == ["100.00", "7.00", "22.00"]
    assert {each.summary for each in each_world.service.history("C-7").events} >= {
        "A debt of 100.00 EUR was brought forward",
        "Interest of 7.00 EUR was brought forward",
        "Costs of 20.00 EUR were brought forward",
        "A credit of 1.00 EUR was brought forward",
    }
    assert take(each_world, tmp_path, text([header[:3], rows[0][:3]]), table="balances").duplicate == 1
    (problem,) = take(each_world, tmp_path, text([header, ["C-7", "31.12.2025", "1,00", "PDV"]])).problems
    assert "interest (kamata)" in problem.reason


def test_a_payment_from_before_the_handover_may_be_confirmed(each_world, tmp_path):
    take(each_world, tmp_path, text([HEADER, [ROW]]))
    table = "Ugovor;Datum;Iznos;Potvrđeno\nC-7;30.12.2025;5,00;{}\nC-7;30.12.2025;6,00;da\n"
    assert take(each_world, tmp_path, table.format("ne")).applied == 2
    answer = each_world.service.show("C-7", date(2025, 12, 31))
    (finding,) = [each for each in answer.findings if each.code == "payment_before_handover"]
    assert "5.00 EUR" in finding.message
    summaries = [each.summary for each in each_world.service.history("C-7").events]
    assert "6.00 EUR was paid, and is confirmed as no part of a balance brought forward" in summaries
    assert take(each_world, tmp_path, table.format("da")).applied == 0  # It is the same payment.
