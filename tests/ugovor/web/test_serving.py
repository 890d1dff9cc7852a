import io
import re

import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from tests.support.browser import enter, picture, running, tab_to, type_into
from tests.support.cli import run
from tests.support.servers import wait_for
from tests.support.world import paid, signed


def test_in_a_browser_moving_known_at_to_before_a_late_letter_changes_the_end_date(page, sqlite_url):
    with running("demo", "--serve", "--database", sqlite_url) as link:
        page.goto(link)
        expect(page.get_by_role("heading", level=1)).to_contain_text("Today's work")
        page.get_by_role("button", name="Sign out").click()
        page.get_by_label("Token").fill(run(sqlite_url, "token", "create", "--role", "auditor").stdout.strip())
        page.keyboard.press("Enter")
        page.get_by_role("searchbox").fill("0100000006")
        page.keyboard.press("Enter")
        expect(page.locator("#end strong")).to_have_text("30 Nov 2026")
        expect(page.locator("tr.late")).to_contain_text("Termination request")
        page.get_by_label("As known at", exact=True).fill("2026-11-10T12:00")
        page.get_by_role("button", name="Redraw").click()
        expect(page.locator("#end strong")).to_have_text("No end date")
        assert "known_at=2026-11-10" in page.url
        # The control must carry a moment of the log through the form without losing its event.
        for step in (page.get_by_role("link", name="Known later"), page.get_by_role("button", name="Redraw")):
            with page.expect_navigation():
                step.click()
        expect(page.locator("#end strong")).to_have_text("30 Nov 2026")
        page.set_viewport_size({"width": 360, "height": 740})
        wait_for(lambda: page.evaluate("document.documentElement.scrollWidth") <= 360, seconds=10)


def test_in_a_browser_a_clerk_works_by_keyboard_and_a_customer_pays_by_phone(page, sqlite_url):
    with running("demo", "--serve", "--database", sqlite_url, UGOVOR_SUPPLIER_IBAN="HR1210010051863000160") as link:
        page.goto(link)
        type_into(page, "Name, address or number", "dakovo KUPKINJA")
        enter(page, "button", "Find")
        picture(page, "contract")
        enter(page, "link", "Termination request")
        type_into(page, "Channel", "Reg")
        type_into(page, "Ground", "Not")
        enter(page, "button", "Preview")
        promised = re.search("will end on (.*), because", page.locator("#preview").inner_text())[1]
        picture(page, "notice")
        enter(page, "button", "Record")
        expect(page.locator("#end strong")).to_have_text(promised)

        enter(page, "link", "Correct r-20260930-07")
        type_into(page, "Reading, VT", "31720")
        enter(page, "button", "Preview")
        expect(page.locator("#preview")).to_contain_text("Correction")
        picture(page, "correct")
        for role, name in [("button", "Record"), ("link", "Bill this contract"), ("button", "Issue them")]:
            enter(page, role, name)
        tab_to(page, page.locator("p.row", has_text="Correction").first.get_by_role("link"))
        with page.expect_download() as download:
            page.keyboard.press("Enter")
        assert download.value.path().read_bytes().startswith(b"%PDF")

        enter(page, "link", "Inbox")
        enter(page, "link", "No. 1")
        for label, text in {
            "Contract 1": "C-2026-3",
            "Amount 1": "20,77",
            "Contract 2": "C-2026-5",
            "Amount 2": "10",
        }.items():
            type_into(page, label, text)
        picture(page, "entry")
        enter(page, "button", "Split")
        expect(page.get_by_text("No message is waiting.")).to_be_visible()
        page.goto(link.partition("/sign-in")[0] + "/books?from=2026-11-01&to=2026-11-30")
        picture(page, "books")

        page.set_viewport_size({"width": 360, "height": 740})
        enter(page, "button", "Sign out")
        type_into(
            page, "Token", run(sqlite_url, "token", "create", "--role", "customer", "--customer", "K-7").stdout.strip()
        )
        enter(page, "button", "Sign in")
        for each in (page.locator(".pay strong"), page.get_by_role("img", name="Barkod za plaćanje")):
            expect(each).to_be_in_viewport(ratio=1)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        picture(page, "customer")
        cents = re.sub(r"\D", "", page.locator(".pay strong").inner_text())
        page.set_viewport_size({"width": 700, "height": 740})
        (code,) = zxingcpp.read_barcodes(Image.open(io.BytesIO(page.screenshot())))
        assert code.bytes.decode().split("\n")[2] == cents.zfill(15)


def test_one_process_serves_consumes_and_bills(kafka, world, sqlite_url):
    world.given(signed())
    kafka.produce("payments", [paid("2016-04-20", "5")])
    with running(
        "serve", "--port", "0", "--consume", "--bill-at", "0:00", UGOVOR_DATABASE_URL=sqlite_url, **kafka.env
    ) as address:
        assert address.startswith("http://127.0.0.1:")
        wait_for(lambda: world.service.show("C-1").invoices and world.balance("2016-04-20", "credit") == ("5.00",))
