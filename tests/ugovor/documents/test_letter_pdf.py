"""A letter as a PDF, read back by an independent reader."""

import pickle
import re
from datetime import date
from decimal import Decimal

import pypdfium2
import pytest
import zxingcpp

from domain.events.invoices import Supplier
from projections import results
from projections.contract.slips import Slip
from tests.support.pdfs import text_of
from tests.support.world import signed
from ugovor.documents.letters.text import Heading, LetterText, Paragraph, Points, Table
from ugovor.documents.pdf.canvas import PAGE_HEIGHT, POINTS_IN_MM
from ugovor.documents.pdf.head import ADDRESS, WINDOW, address_lines
from ugovor.documents.pdf.letter import render_letter

SUPPLIER = Supplier("Čista struja d.o.o.", "Probna 2", "34000 Požega", iban="HR1210010051863000160")
ANA = results.Person(
    customer_id="K-77",
    name="Ana Đurić",
    oib="12345678903",
    address="Stara 1, 10000 Zagreb",
    mailing_address="Šetalište 5, 21000 Split",
    supply_address="Vikend 3, 23000 Zadar",
)


def slip(amount, at_once="0", due_on=date(2026, 3, 15)):
    return Slip(Decimal(amount), "EUR", Decimal(at_once), due_on, "102-3057-89016", ANA, "Opomena")


def letter(*blocks, customer=ANA, title="Opomena"):
    facts = {"Datum": "01.03.2026.", "Ugovor": "C-1", "Mjerno mjesto": "0100000001"}
    return LetterText(title=title, customer=customer, written_on=date(2026, 3, 1), facts=facts, blocks=list(blocks))


def texts_by_page(pdf):
    return [" ".join(page.get_textpage().get_text_range().split()) for page in pypdfium2.PdfDocument(pdf)]


def lines_within(pdf, box, slack=0):
    left, top = box.left - slack, box.top - slack
    right, bottom = box.left + box.width + slack, box.top + box.height + slack
    edges = (left, PAGE_HEIGHT - bottom, right, PAGE_HEIGHT - top)
    text = pypdfium2.PdfDocument(pdf)[0].get_textpage()
    return text.get_text_bounded(*(each * POINTS_IN_MM for each in edges)).splitlines()


def test_each_part_starts_a_page_with_its_own_footer_and_the_same_input_gives_the_same_bytes(world):
    invoice = world.given(signed()).bill("2016-05-02").service.printed_invoice("C-1", "1")
    rows = [[f"Račun {number}", "15.02.2026.", "10,00"] for number in range(60)]
    table = Table(["Stavka", "Dospijeće", "Iznos"], [90, 50, 34], rows, ["Ukupno", "", "600,00"])
    parts = [letter(Heading("Dug"), Paragraph("Poštovani,"), Points(["prvo", "drugo"]), table), invoice]
    pdf, pages = render_letter(parts, SUPPLIER, is_specimen=True)
    texts = texts_by_page(pdf)
    footers = ["Opomena · stranica 1", "Opomena · stranica 2", "Račun 0000000001 · stranica 1"]
    assert pages == 3 and len(pdf) < 40_000
    for text, footer in zip(texts, footers, strict=True):
        assert text.endswith(f"{footer} OGLEDNI PRIMJERAK")
    assert "Dug Poštovani, – prvo – drugo" in texts[0]
    assert texts[1].startswith("Stavka Dospijeće Iznos") and "Ukupno 600,00" in texts[1]
    assert render_letter(pickle.loads(pickle.dumps(parts)), SUPPLIER, is_specimen=True).pdf == pdf
    assert "OGLEDNI" not in text_of(render_letter(parts[:1], SUPPLIER).pdf)
    assert lines_within(render_letter([invoice], SUPPLIER).pdf, WINDOW) == ["Testni Kupac", "Probna 1", "Čakovec"]


def test_the_files_index_points_at_each_object():
    """A reader mends a wrong index in silence, and a printer may not."""
    pdf = render_letter([letter(slip("1.00"))], SUPPLIER).pdf
    index = pdf[int(pdf.split()[-2]) :]
    places = re.findall(rb"(\d{10}) 00000 n \n", index)
    assert index.startswith(b"xref\n0 %d\n" % (len(places) + 1))
    for number, place in enumerate(places, start=1):
        assert pdf[int(place) :].startswith(b"%d 0 obj\n" % number)


def test_every_slip_of_a_plan_has_its_own_barcode():
    pdf, _ = render_letter([letter(*(slip(f"{euros}.00") for euros in range(1, 13)))], SUPPLIER)
    images = [page.render(scale=200 / 72, grayscale=True).to_pil() for page in pypdfium2.PdfDocument(pdf)]
    codes = [code for image in images for code in zxingcpp.read_barcodes(image, zxingcpp.BarcodeFormat.PDF417)]
    assert sorted(int(code.bytes.split(b"\n")[2]) for code in codes) == list(range(100, 1300, 100))
    assert len(pdf) < 40_000


def test_a_slip_gives_its_day_or_says_at_once():
    reminder = text_of(render_letter([letter(slip("50.00"))], SUPPLIER).pdf)
    notice = text_of(render_letter([letter(slip("50.00", at_once="50.00", due_on=None))], SUPPLIER).pdf)
    assert "Za platiti do 15.03.2026. 50,00 EUR" in reminder and "odmah" not in reminder
    assert "Dospjelo, platiti odmah 50,00 EUR" in notice and "Za platiti" not in notice


def test_the_window_shows_the_mailing_address_and_nothing_else():
    pdf, _ = render_letter([letter(Paragraph("riječ " * 200), title="Dugačak naslov " * 5)], SUPPLIER)
    assert lines_within(pdf, WINDOW) == lines_within(pdf, ADDRESS) == ["Ana Đurić", "Šetalište 5", "21000 Split"]
    for words in ("Kupac K-77 OIB 12345678903", "Stara 1, 10000 Zagreb", "mjesta: Vikend 3, 23000 Zadar"):
        assert words in text_of(pdf)


def test_no_name_or_address_is_too_long_for_the_window():
    long = {"name": "Ž" * 500, "mailing_address": "Duga ulica, " * 40 + "21000 Split", "supply_address": "W" * 500}
    pdf, _ = render_letter([letter(customer=ANA.model_copy(update=long))], SUPPLIER)
    lines = lines_within(pdf, WINDOW)
    assert lines == lines_within(pdf, ADDRESS, slack=0.5)
    assert lines[0].startswith("ŽŽ") and lines[-1] == "21000 Split" and "W" not in "".join(lines)


@pytest.mark.parametrize(
    ("address", "lines"),
    [
        ("Ilica 1 10000 Zagreb", ["Ilica 1", "10000 Zagreb"]),
        ("Ilica 1, HR-10 000, Zagreb", ["Ilica 1", "HR-10 000 Zagreb"]),
        ("kod Ivić\r\nIlica 1/2\n10000 Zagreb", ["kod Ivić", "Ilica 1/2", "10000 Zagreb"]),
        ("Probna 1, Čakovec", ["Probna 1", "Čakovec"]),
        ("", []),
    ],
)
def test_an_address_is_set_as_it_is_written_on_a_letter(address, lines):
    assert address_lines(address) == lines


def test_line_breaks_quotes_markup_and_other_scripts_stay_text():
    odd = {"name": 'A\n"B" <b>**c**</b> ) Tj \\', "mailing_address": "Żółć Ñ 名 1\n(x) ET endstream"}
    pdf, pages = render_letter([letter(customer=ANA.model_copy(update=odd), title="a) /b\n>>")], SUPPLIER)
    assert lines_within(pdf, WINDOW) == ['A "B" <b>**c**</b> ) Tj \\', "Żółć Ñ ? 1", "(x) ET endstream"]
    assert pages == 1 and pypdfium2.PdfDocument(pdf).get_metadata_value("Title") == "a) /b >>"
