from datetime import date

import pypdfium2
import pytest
import zxingcpp

from tests.support.cli import run
from tests.support.histories import scratch
from tests.support.world import PERSON, fact, paid, read, request, signed

SUPPLIER = {
    "NAME": "Čista struja d.o.o.",
    "STREET": "Probna 2",
    "PLACE": "Požega",
    "IBAN": "HR12 1001 0051 8630 0016 0",
}


def looked_at(pdf):
    pages = list(pypdfium2.PdfDocument(pdf))
    codes = [code for page in pages for code in zxingcpp.read_barcodes(page.render(scale=300 / 72).to_pil())]
    return " ".join(" ".join(page.get_textpage().get_text_range().split()) for page in pages), [
        x.bytes.decode() for x in codes
    ]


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
    assert "Ranija preplata −79,00" in instalment and code.split("\n")[2] == "000000000001021"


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


def test_whoever_pays_the_one_sum_in_time_owes_only_the_interest_of_those_days(world):
    world.given(signed()).bill("2016-05-02").given(paid("2016-05-10", "100"))
    run = world.service.bill(date(2016, 7, 4))
    (first, none), (last, (code,)) = (looked_at(world.service.invoice_pdf("C-1", each)) for each in "23")
    assert (
        "Uključeno u račun 0000000003" in first and not none and int(code.split("\n")[2]) == run.to_pay * 100 == 40246
    )
    for words in ("Dug po ranijim računima 67,25", "kamate (bez PDV-a) 0,71", "iznose 100,00", "alat-za-usporedbu"):
        assert words in last
    assert world.given(paid("2016-07-19", "402.46")).balance("2016-07-19", "outstanding") == ("0.22",)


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
