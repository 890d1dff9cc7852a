"""E-mails as a mail program reads them."""

import re
from datetime import UTC, datetime
from email.header import decode_header, make_header
from urllib.parse import unquote

import pytest
from msgspec.structs import replace

from infra.errors import BadInput
from infra.mail.connection import Mailer
from infra.mail.settings import MailServer
from projections.contract.run_documents import run_documents
from projections.dossiers.issuer import Issuer
from tests.support.letters import CUSTOMER, DETAILS, LETTERS, REMINDER, SUPPLIER, written
from tests.support.mail import SmtpServer, parsed
from tests.support.pdfs import text_of
from tests.support.world import PERSON, fact, paid, read, signed
from ugovor.documents.email import body, compose, compose_text, subject
from ugovor.documents.pdf.letter import render_letter

ANA = "ana@example.com"
ID = "0123456789abcdef" * 2
NOW = datetime(2026, 3, 12, 8, 30, tzinfo=UTC)
PDF = b"%PDF-1.4\n.\r\n" + bytes(range(256)) * 20
HEADERS = ["Content-Type", "MIME-Version", "From", "To", "Subject", "Date", "Message-ID", "Auto-Submitted"]


def composed(**changes):
    usual = {"sender": SUPPLIER, "recipient": ANA, "message_id": ID, "contract_id": "C-1", "parts": [written(REMINDER)]}
    raw = compose(**usual | changes, pdf=PDF, written_at=NOW)
    assert raw.isascii() and all(len(line) <= 998 for line in raw.splitlines())
    assert not re.search(rb"[\r\n\0]", raw.replace(b"\r\n", b""))
    return raw


def test_a_mail_arrives_whole():
    with SmtpServer() as server, Mailer(MailServer(host="127.0.0.1", port=server.port, is_loopback=True)) as mailer:
        mailer.send(SUPPLIER.email, ANA, composed())
    (mail,) = server.received
    assert mail.raw == composed() and mail.pdf == PDF and mail.text == body([written(REMINDER)], SUPPLIER)
    assert [each.get_filename() for each in mail.message.iter_attachments()] == ["opomena-za-neplaceni-dug.pdf"]
    assert dict(mail.message.items()[2:]) == {
        "From": '"Čista struja d.o.o." <ured@example.com>',
        "To": ANA,
        "Subject": "Opomena za neplaćeni dug",
        "Date": "Thu, 12 Mar 2026 08:30:00 +0000",
        "Message-ID": f"<{ID}@example.com>",
        "Auto-Submitted": "auto-generated",
        "X-Ugovor-Contract": "C-1",
    }


def test_the_message_id_stays_on_one_line():
    domain = "a" * 60 + ".example"
    assert f"\r\nMessage-ID: <{ID}@{domain}>\r\n".encode() in composed(sender=replace(SUPPLIER, email=f"u@{domain}"))


@pytest.mark.parametrize(
    "text",
    [
        "A\r\nBcc: ivo@example.com\r\n\r\nB",
        "A\nTo: ivo@example.com\u2028B\x85C",
        'A" <ivo@example.com>, "B',
        "<b>A</b>, B; C: \\",
        f"A\n--=_{ID}\nContent-Type: text/html",
        "Ž" * 256,
    ],
    ids=["CRLF", "other breaks", "quotes", "markup", "boundary", "long"],
)
def test_a_users_text_stays_text(text):
    supplier = replace(SUPPLIER, name=text)
    customer = CUSTOMER.model_copy(update={"name": text, "address": text})
    letter = replace(written(DETAILS, customer=customer, contract_id=text, supplier=supplier), title=text)
    message = parsed(composed(sender=supplier, contract_id=text, parts=[letter]))
    flat = " ".join(text.split())
    assert message.keys() == [*HEADERS, "X-Ugovor-Contract"] and message["Subject"] == flat
    assert [each.addr_spec for each in message["From"].addresses + message["To"].addresses] == [SUPPLIER.email, ANA]
    assert str(make_header(decode_header(dict(message.raw_items())["From"]))) == f"{flat} <{SUPPLIER.email}>"
    assert unquote(message["X-Ugovor-Contract"].replace(" ", "")) == text
    assert [each.get_content_type() for each in message.iter_parts()] == ["text/plain", "application/pdf"]
    assert f"Ime i prezime: {flat}\r\n" in message.get_body().get_content()


@pytest.mark.parametrize(
    "wrong",
    [{"recipient": f"{ANA}\nBcc: {ANA}"}, {"sender": replace(SUPPLIER, email="")}, {"message_id": f"{ID}\n"}],
)
def test_what_cannot_be_a_header_is_refused(wrong):
    with pytest.raises(BadInput):
        composed(**wrong)


def test_a_mail_without_an_attachment():
    nameless = replace(SUPPLIER, name="")
    raw = compose_text(sender=nameless, recipient=ANA, message_id=ID, subject="Č\nć", text="Đ\n.\n", written_at=NOW)
    message = parsed(raw)
    assert raw.isascii() and message.get_content() == "Đ\r\n.\r\n"
    assert (message["From"], message["Subject"]) == (SUPPLIER.email, "Č ć")


def test_the_subject_of_several_parts():
    first, second, *_ = parts = [written(each) for each in LETTERS]
    assert subject([first, second]) == "Opomena za neplaćeni dug i obavijest o promjeni cijena"
    endings = [subject((parts * 3)[:count]).partition(" i još ")[2] for count in (3, 6, 13, 22)]
    assert endings == ["2 dokumenta", "5 dokumenata", "12 dokumenata", "21 dokument"]


def run_of(world, number):
    view = world.service.contract("C-1")
    with world.service._store.database.reading() as tx:
        return run_documents(view.dossier, number, view.people, Issuer(tx))


def said_in_both(parts):
    """The mail's text. Each of its sums, days and numbers is in the PDF as well."""
    text = body(parts, SUPPLIER)
    on_paper = text_of(render_letter(parts, SUPPLIER).pdf)
    figures = re.findall(r"[\d.]+,\d\d HRK|Za platiti do [\d.]+|IBAN: \S+|HR01 \S+|\d{10}", text)
    assert figures and [each for each in figures if each not in on_paper] == []
    return text


def test_an_invoice_asks_for_what_its_pdf_asks_for(world, monkeypatch):
    monkeypatch.setenv("UGOVOR_SUPPLIER_IBAN", "DE89370400440532013000")
    world.given(signed()).bill("2016-05-02", "2016-06-01")
    first, second = (said_in_both(run_of(world, number)) for number in "12")
    assert subject(run_of(world, "1")) == "Račun za mjesečnu naknadu broj 0000000001"
    assert "Za platiti do 17.05.2016.: 167,25 HRK" in first and "odmah" not in first
    assert "IBAN: DE89370400440532013000" in first  # That of its issue, and not today's.
    assert (
        "Ukupno za platiti: 335,05 HRK\nDospjelo, platiti odmah: 167,80 HRK\nZa platiti do 16.06.2016.: 167,25"
        in second
    )


def test_a_run_asks_once_and_a_credit_asks_for_nothing(world):
    world.given(signed(), read("2016-03-31", 0, 0)).bill("2016-06-01")
    both = said_in_both(run_of(world, "1"))
    assert both.count("IBAN") == 1 and "Uključeno u račun 0000000002" in both
    world.given(paid("2016-06-02", "334.50"), read("2016-05-31", 10, 10)).bill("2016-06-03")
    credit = said_in_both(run_of(world, "3"))
    assert "Preplata" in credit and "ne treba platiti" in credit and "IBAN" not in credit


def test_after_a_transfer_only_the_new_holder_is_asked(world):
    transfer = fact("contract.transferred", "2016-05-01", customer_id="K-9", customer=PERSON, consent_on="2016-05-01")
    invoice, slip = run_of(world.given(signed(), transfer).bill("2016-05-02"), "1")
    assert "ne plaćajte" in said_in_both([invoice]) and "IBAN" not in said_in_both([invoice])
    assert "Za platiti do 17.05.2016.: 167,25 HRK" in said_in_both([slip]) and subject([slip]).startswith("Uplatnica")
