import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.cli import run
from tests.support.servers import wait_for
from tests.support.world import paid, signed

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def running(*arguments, **env):
    command = [sys.executable, "-m", "ugovor", *arguments]
    with subprocess.Popen(
        command, env=os.environ | env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    ) as process:
        try:
            yield next(found[0] for line in process.stdout if (found := re.search(r'http://[^\s"]+', line)))
        finally:
            process.terminate()
            output = process.stdout.read()
    assert process.returncode == 0
    assert [line for line in output.splitlines() if not line.startswith(('{"event"', "Ctrl-C"))] == []


@pytest.fixture
def page():
    if BROWSER is None and not os.environ.get("CI"):
        pytest.skip("left out: the console in a real browser. Install Chromium to run it.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER or "chromium").new_page()


def test_in_a_browser_moving_known_at_to_before_a_late_letter_changes_the_end_date(page, sqlite_url):
    with running("demo", "--serve", "--database", sqlite_url) as link:
        page.goto(link)
        expect(page.get_by_role("heading", level=1)).to_contain_text("Portfolio")
        page.get_by_role("button", name="Sign out").click()
        page.get_by_label("Token").fill(run(sqlite_url, "token", "create", "--role", "auditor").stdout.strip())
        page.keyboard.press("Enter")
        page.get_by_role("searchbox").fill("0100000006")
        page.keyboard.press("Enter")
        expect(page.locator("#end strong")).to_have_text("30 Nov 2026")
        expect(page.locator("tr.late")).to_contain_text("termination.requested")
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


def test_one_process_serves_consumes_and_bills(kafka, world, sqlite_url):
    world.given(signed())
    kafka.produce("payments", [paid("2016-04-20", "5")])
    with running(
        "serve", "--port", "0", "--consume", "--bill-at", "0:00", UGOVOR_DATABASE_URL=sqlite_url, **kafka.env
    ) as address:
        assert address.startswith("http://127.0.0.1:")
        wait_for(lambda: world.service.show("C-1").invoices and world.balance("2016-04-20", "credit") == ("5.00",))
