from datetime import date

import pytest

from domain.account.ledger import Ledger
from infra.runtime import clock
from projections.contract.printed_invoice import PrintedInvoice, at_issue
from projections.contract.run_documents import run_documents
from projections.dossiers.issuer import Issuer
from tests.support.cli import run
from tests.support.console import sign_in
from tests.support.histories import scratch
from tests.support.mixed import MixedTown
from tests.support.pdfs import looked_at, text_of
from tests.support.world import PERSON, day, fact, paid, read, request, retraction, signed
from ugovor.documents.pdf import sums

SUPPLIER = {
    "NAME": "Čista struja d.o.o.",
    "STREET": "Probna 2",
    "PLACE": "Požega",
    "IBAN": "HR12 1001 0051 8630 0016 0",
}


def test_an_independent_reader_gets_the_amount_and_the_reference(site, sqlite_url, tmp_path):
    settings = {f"UGOVOR_SUPPLIER_{name}": value for name, value in SUPPLIER.items()}
    assert run(sqlite_url, "invoice", "C-1", 1, "--pdf", tmp_path / "r.pdf", **settings).returncode == 0
    text, (code,) = looked_at((tmp_path / "r.pdf").read_bytes())
    assert code.split("\n") == [
        *("HRVHUB30", "HRK", "000000000016725", "script alert(1) /script Čćđšž", "Probna 1", "Čakovec"),
        *("Čista struja d.o.o.", "Probna 2", "Požega", "HR1210010051863000160"),
        *("HR01", site.show("2016-05-02")["payment_reference"], "ELEC", "Račun 0000000001", ""),
    ]
    assert "<script>alert(1)</script> **Čćđšž** {nb}" in text and "Za platiti do 17.05.2016. 167,25 HRK" in text
    assert "OGLEDNI" not in text and b"FontFile2" in (tmp_path / "r.pdf").read_bytes()


def test_an_overpayment_has_no_barcode_and_reduces_the_next_one(site):
    site.given(paid("2016-05-10", "167.25"), read("2016-04-30", 1100, 550)).bill("2016-05-12", "2016-06-01")
    (settlement, none), (instalment, (code,)) = (looked_at(site.service.invoice_pdf("C-1", each)) for each in "34")
    assert (
        "1.000 1.100 ODS 100" in settlement
        and "−167,25" in settlement
        and "Preplata 79,00 HRK" in settlement
        and not none
    )
    assert "Podmireno iz preplate −79,00" in instalment and code.split("\n")[2] == "000000000001021"


@pytest.mark.parametrize("name", ["Ž" * 500, "a\nHR99\nb", "名前"], ids=["long", "line breaks", "no glyphs"])
def test_no_name_can_break_the_barcode(world, name):
    world.given(signed(customer=PERSON | {"name": name, "address": f"{name[:200]},{name[:200]}"})).bill("2016-05-02")
    text, (code,) = looked_at(world.service.invoice_pdf("C-1", "1"))
    assert code.split("\n")[10] == "HR01" and "OGLEDNI PRIMJERAK" in text


def test_a_mistyped_iban_is_refused(site, sqlite_url):
    assert (
        "UGOVOR_SUPPLIER_IBAN"
        in run(sqlite_url, "invoice", "C-1", 1, UGOVOR_SUPPLIER_IBAN="HR1210010051863000161").stderr
    )


def test_an_iban_that_does_not_fit_the_barcode_is_printed_whole_and_without_one(site, monkeypatch):
    monkeypatch.setenv("UGOVOR_SUPPLIER_IBAN", "DE89370400440532013000")
    text, codes = looked_at(site.bill("2016-06-02").service.invoice_pdf("C-1", "3"))
    assert "DE89370400440532013000" in text and codes == []


def test_what_is_overdue_is_due_at_once_and_whoever_pays_as_printed_is_not_late(world):
    world.given(signed()).bill("2016-05-02").given(paid("2016-05-10", "100"))
    run = world.service.bill(date(2016, 7, 4))
    (first, none), (last, (code,)) = (looked_at(world.service.invoice_pdf("C-1", each)) for each in "23")
    assert "Uključeno u račun 0000000003" in first and not none
    assert int(code.split("\n")[2]) == run.to_pay * 100 == 40246
    column = (
        "Ukupno s PDV-om 167,25 Račun 0000000002, izdan istoga dana 167,25 Za platiti do 19.07.2016. 334,50 "
        "Dospjeli dug, platiti odmah 67,25 Zatezne kamate (bez PDV-a), platiti odmah 0,71 Ukupno za platiti 402,46"
    )
    panel = "Dospjelo, platiti odmah: 67,96 HRK Za platiti do 19.07.2016.: 334,50 HRK"
    for words in (column, panel, "Ako plaćate njime, platite odmah", "iznose 100,00", "alat-za-usporedbu"):
        assert words in last
    world.given(paid("2016-07-04", "67.96"), paid("2016-07-19", "334.50"))
    assert world.balance("2016-07-05", "overdue") == world.balance("2016-07-20", "outstanding") == ("0.00",)


def test_a_sum_that_is_all_overdue_gets_no_day(world):
    world.given(signed(), read("2016-03-31", 0, 0)).bill("2016-05-02")
    world.given(read("2016-04-30", 100, 50)).bill("2016-05-25")
    text = text_of(world.service.invoice_pdf("C-1", "2"))
    assert (
        "Razlika (osnovica −63,20, PDV −15,80) −79,00 Uračunato u raniji dug 79,00 Dospjeli dug, platiti odmah 88,54"
        in text
    )
    assert "Dospjelo, platiti odmah 88,54 HRK" in text and "Za platiti do" not in text


def test_an_earlier_invoice_that_is_not_yet_due_keeps_its_own_slip(world):
    world.given(signed(), read("2016-03-31", 0, 0)).bill("2016-05-02")
    world.given(read("2016-04-30", 300, 150)).bill("2016-05-10")
    text, (code,) = looked_at(world.service.invoice_pdf("C-1", "2"))
    assert "Za platiti do 25.05.2016. 79,00 HRK" in text and int(code.split("\n")[2]) == 7900
    assert "Raniji dug od 167,25 HRK još nije dospio i nije uključen" in text


def test_an_instalment_that_stands_again_is_named_with_its_own_day(world):
    wrong = read("2016-04-30", 300, 150)
    world.given(signed(), read("2016-03-31", 0, 0)).bill("2016-05-02").given(wrong).bill("2016-05-05")
    text = text_of(world.given(retraction(wrong)).bill("2016-05-10").service.invoice_pdf("C-1", "3"))
    assert "−246,25 Ponovno vrijedi račun 0000000001, sa svojim dospijećem 17.05.2016. 167,25" in text
    assert "PDV −15,80) −79,00" in text and "Raniji dug od 167,25 HRK" in text


def test_the_chart_has_the_kwh_after_lowering(world):
    readings = read("2016-03-31", 0, 0), read("2016-04-30", 900, 0, quality="estimate"), read("2016-05-31", 400, 0)
    printed = world.given(signed(), *readings).bill("2016-06-01").service.printed_invoice("C-1", "2")
    assert [kwh for _, kwh in printed.months[-2:]] == [400, 0]


def test_a_reprint_asks_no_rule_what_was_open(world, monkeypatch):
    world.given(signed(), paid("2016-05-10", "100")).bill("2016-05-02", "2016-07-04")
    original = world.service.invoice_pdf("C-1", "3")
    monkeypatch.delattr(Ledger, "__init__")
    assert world.service.invoice_pdf("C-1", "3") == original


def test_every_runs_column_adds_up_and_one_document_asks_the_present_holder():
    town = MixedTown(3, 12)
    slips = 0
    with scratch() as service:
        runs = [(on, contract, each[contract][-1]) for on, each in town.live(service) for contract in each]
        with service._store.database.reading() as tx:
            issuer = Issuer(tx)
        for on, contract, last in runs:
            view = service.contract(contract)
            documents = run_documents(view.dossier, last.id, view.people, issuer)
            asking = [each for each in documents if each.slip.amount]
            assert [each.slip.amount for each in asking] == ([last.to_pay] if last.to_pay else [])
            for each in asking:
                if isinstance(each, PrintedInvoice):
                    start, rows = each.invoice.amount, sums.to_pay(each)
                else:
                    start, rows = 0, sums.of_the_run(each.sum_to_pay)
                    slips += 1
                for row in rows:
                    assert not row.bold or row.amount == start, (contract, on)
                    start = row.amount if row.bold else start + row.amount
                assert start == each.slip.amount
                assert each.customer.customer_id == at_issue(view.dossier, last.id)[1].customer_id
    assert slips


def test_the_customers_page_gives_overdue_debt_no_new_day(site, client, tokens, monkeypatch):
    monkeypatch.setattr(clock, "today", lambda: day("2016-06-05"))
    site.bill("2016-06-01")
    sign_in(client, tokens["customer"])
    text = client.get("/").text.replace("\N{NO-BREAK SPACE}", " ")
    assert "Dospjelo, platite odmah: 167,94 HRK" in text and "Platite do 16. 6. 2016.: 167,25 HRK" in text


def test_a_reprint_never_changes(world, monkeypatch, tmp_path):
    for name, value in (SUPPLIER | {"PHONE": "0800 0000"}).items():
        monkeypatch.setenv(f"UGOVOR_SUPPLIER_{name}", value)
    world.given(signed(), read("2016-03-31", 0, 0), read("2016-04-30", 200, 100)).bill("2016-05-02")
    original = world.service.invoice_pdf("C-1", "1")
    monkeypatch.setenv("UGOVOR_SUPPLIER_NAME", "Novo ime d.d.")
    renamed = fact("customer.changed", "2016-04-02", channel="email", customer={"name": "Drugo Ime"})
    world.given(renamed, paid("2016-04-20", "50"), request("2016-04-10"), read("2016-04-15", 9, 9)).bill("2016-05-03")
    world.service.export(tmp_path / "log", contract_id="C-1")
    with scratch() as copy:
        copy.import_log(tmp_path / "log")
        assert original == world.service.invoice_pdf("C-1", "1") == copy.invoice_pdf("C-1", "1")
    assert "0800 0000" in looked_at(original)[0] and "Novo ime" in looked_at(world.service.invoice_pdf("C-1", "2"))[0]
