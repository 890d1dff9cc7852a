"""A clerk's day and a customer's reading, in a real browser, in Croatian and by keyboard alone."""

import re
from datetime import timedelta

import pytest
from playwright.sync_api import expect

import ugovor
from domain.values.calendar import DAY, month_end
from infra.runtime import clock
from tests.support.bank import Money, as_statement
from tests.support.browser import enter, picture, running, tab_to, type_into
from tests.support.english import english_in
from tests.support.mail import SmtpServer
from tests.support.office import by_email
from tests.support.servers import free_port, wait_for
from tests.support.world import PERSON, message, read, signed

TODAY = clock.today()
START = (TODAY - timedelta(100)).replace(day=1)
NAMES = {"U-1": "Uredna Platiša", "U-2": "Nezadovoljni Kupac", "U-3": "Dužna Kupkinja"}


@pytest.fixture
def service(sqlite_url, supplier):
    """Three homes have an overdue invoice. U-2 has complained of it, and U-3 was reminded."""
    with ugovor.connect(sqlite_url) as service:
        service.load_price_book()
        for number, (contract, name) in enumerate(NAMES.items(), 1):
            customer = PERSON | {
                "name": name,
                "phone": f"091 000 00{number}",
                "address": f"Probna {number}, 40000 Čakovec",
            }
            if contract == "U-1":
                customer = by_email() | customer
            point = f"010000000{number}"
            signing = signed(contract, START - DAY, starts_on=str(START), customer=customer, metering_point=point)
            service.ingest([signing, read(START - DAY, 1000, 500, point=point)])
        service.bill(month_end(START) + DAY)
        complaint = message("complaint.filed", "U-2", TODAY - 5 * DAY, about="invoice", channel="email")
        service.ingest([complaint, message("reminder.sent", "U-3", TODAY - 15 * DAY, channel="email")])
        yield service


@pytest.fixture
def served(service):
    with SmtpServer() as mail:
        port = free_port()
        env = {"UGOVOR_SMTP_URL": mail.url, "UGOVOR_PUBLIC_URL": f"http://127.0.0.1:{port}"}
        with running("serve", "--port", str(port), UGOVOR_DATABASE_URL=service.url, **env) as address:
            yield address, mail


class Desk:
    def __init__(self, page):
        self.page = page

    def press(self, *names, shot=None):
        """Each is a link or a button. A job's page is waited out, and no page on the way may have English."""
        for name in names:
            is_a_button = self.page.get_by_role("button", name=name, exact=isinstance(name, str)).count()
            enter(self.page, "button" if is_a_button else "link", name)
            expect(self.page.locator("progress")).to_have_count(0, timeout=60_000)
            assert english_in(self.page.content()) == []
        if shot:
            picture(self.page, shot)

    def tick(self, label):
        tab_to(self.page, self.page.get_by_label(label, exact=True))
        self.page.keyboard.press("Space")

    def upload(self, name, content, shot=None):
        self.press("Učitavanje")
        tab_to(self.page, self.page.locator("input[type=file]"))
        with self.page.expect_file_chooser() as chooser:
            self.page.keyboard.press("Space")
        chooser.value.set_files({"name": name, "mimeType": "text/xml", "buffer": content})
        self.press("Pregledaj", shot=shot)
        self.sees("izvod")
        self.press("Učitaj datoteku")

    def find(self, text):
        type_into(self.page, "Ime, adresa ili broj", text)
        self.press("Traži")

    def send_and_hand_over(self, batch):
        self.press("Mjesec", "Pregledaj slanje", "Pošalji", batch, re.compile("Provjeri"), re.compile("^Potvrdi"))

    def sees(self, text):
        expect(self.page.locator("main")).to_contain_text(text, ignore_case=True)


def test_a_clerks_day(browser, service, served):
    address, mail = served
    page = browser.new_page(locale="hr-HR")
    desk = Desk(page)
    page.goto(address)
    type_into(page, "Token", service.create_token("operator"))
    desk.press("Prijava")

    unnamed = Money(reference="HR99", bank_reference="B1", payer=NAMES["U-1"].upper(), amount="40.00", day=str(TODAY))
    desk.upload("izvod-1.xml", as_statement(unnamed), shot="day-1-upload")
    desk.press("Danas", shot="day-2-today")
    desk.press("Br. 1", shot="day-3-parked")
    desk.press(re.compile("U-1"))
    assert not service.inbox().messages and service.statement("U-1").entries[-1].day == TODAY

    desk.press("Mjesec", "Pregledaj račune", shot="day-4-billing")
    desk.press("Izdaj račune", "Dalje na slanje")
    type_into(page, "Šalju se dokumenti od dana", f"0101{START.year}")
    desk.press("Pregledaj slanje", shot="day-5-sending")
    desk.press("Pošalji", "post-1", shot="day-6-batch")
    desk.press(re.compile("Provjeri"), re.compile("^Potvrdi"))
    assert {each.recipients[0] for each in mail.received} == {"kupac@dom.example"}
    assert {each.way for each in service.documents("U-2")} == {"post"}

    desk.press("Danas")
    tab_to(page, page.locator("#complaints").get_by_role("link", name="Riješi"))
    with page.expect_navigation():
        page.keyboard.press("Enter")
    type_into(page, "Tekst", "Račun je ispravan.")
    desk.press("Pregledaj", shot="day-7-complaint")
    desk.press("Zabilježi", "Dogovori obročnu otplatu")
    desk.press("Pregledaj", shot="day-8-plan")
    desk.press("Zabilježi", shot="day-9-contract")
    answer = service.show("U-2")
    assert answer.plan_parts and "complaint_answer" not in [each.code for each in answer.deadlines]

    desk.press("Danas", re.compile("Obustave.*EUR"))
    expect(page.get_by_label("U-3", exact=True)).not_to_be_checked()
    desk.tick("U-3")
    picture(page, "day-10-cuts")
    desk.press(re.compile("^Pregledaj označene"), re.compile("^Zatraži"))
    desk.send_and_hand_over("operator-1")

    reference = service.show("U-3").payment_reference
    desk.upload("izvod-2.xml", as_statement(Money(f"HR01{reference}", "B2", amount="90.00", day=str(TODAY)), number=2))
    desk.press("Danas", shot="day-11-withdrawal")
    expect(page.locator("#withdrawals")).to_contain_text(NAMES["U-3"])
    desk.send_and_hand_over("operator-2")
    desk.find("duzna")
    picture(page, "day-12-withdrawn")
    desk.sees("Povlačenje zahtjeva za obustavu")
    assert [each.kind for each in service.documents("U-3") if each.way == "operator"] == [
        "suspension_request",
        "suspension_withdrawal",
    ]
    assert list(service.suspensions()) == []


def test_a_customer_signs_in_by_email_and_sends_a_reading_from_a_phone(browser, service, served):
    address, mail = served
    page = browser.new_page(locale="hr-HR", viewport={"width": 360, "height": 740})
    desk = Desk(page)
    page.goto(address)
    picture(page, "phone-1-sign-in")
    type_into(page, "Adresa e-pošte koju ste dali opskrbljivaču", "Kupac@dom.example")
    desk.press("Pošalji mi poveznicu")
    (received,) = wait_for(lambda: mail.received, seconds=20)
    page.goto(re.search(r"http://\S+", received.text)[0])
    desk.press("Prijavi me", shot="phone-2-own")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    desk.press("Pošaljite očitanje")

    def check(vt, shot):
        for label, count in (("Viša tarifa (VT)", vt), ("Niža tarifa (NT)", "850")):
            tab_to(page, page.get_by_label(label))
            page.keyboard.press("Control+A")
            page.keyboard.type(count)
        desk.press("Provjeri", shot=shot)

    check("170000", "phone-3-implausible")
    expect(page.get_by_role("alert")).to_be_visible()
    check("1700", "phone-4-plausible")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    desk.press("Potvrdi i pošalji")
    readings = [each.data for each in service.history("U-1").events if each.type == "meter.read"]
    assert [(each["registers"]["vt"], each["quality"]) for each in readings[1:]] == [("1700", "customer")]
