import os

import pytest
from fastapi.testclient import TestClient
from playwright.sync_api import sync_playwright

from tests.support.browser import BROWSER
from tests.support.customers import PUBLIC_URL
from tests.support.mail import SmtpServer
from tests.support.world import PERSON, paid, read, request, signed
from ugovor.web import create_app

HOSTILE = "<script>alert(1)</script> **Čćđšž** {nb}"


@pytest.fixture
def site(world):
    """C-1 is billed and has a notice; C-2 is another customer's; inbox entry 1 is a parked payment."""
    world.given(
        signed(customer=PERSON | {"name": HOSTILE}), read("2016-03-31", 1000, 500), signed("C-2", metering_point="2")
    )
    world.bill("2016-05-02").given(request("2016-05-14"), paid("2016-05-01", "5", "ref:1") | {"payer": HOSTILE})
    return world


@pytest.fixture
def client(site):
    return TestClient(create_app(site.service), follow_redirects=False)


@pytest.fixture
def tokens(site):
    roles = {"producer": None, "auditor": None, "operator": None, "customer": "K-C-1"}
    return {role: site.service.create_token(role, customer) for role, customer in roles.items()}


@pytest.fixture
def smtp(monkeypatch, supplier):
    with SmtpServer() as server:
        monkeypatch.setenv("UGOVOR_SMTP_URL", server.url)
        monkeypatch.setenv("UGOVOR_PUBLIC_URL", PUBLIC_URL + "/")
        yield server


@pytest.fixture
def browser():
    if BROWSER is None and not os.environ.get("CI"):
        pytest.skip("left out: the console in a real browser. Install Chromium to run it.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER or "chromium")


@pytest.fixture
def page(browser):
    return browser.new_page()
