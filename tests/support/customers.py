"""Customers at the console: a clock that can be moved, browsers, and the links in their mail."""

import re
from datetime import UTC, datetime, timedelta
from itertools import count

from fastapi.testclient import TestClient

from infra.runtime import clock
from tests.support.console import hidden, key, sign_in
from tests.support.world import message
from ugovor.web import create_app

PUBLIC_URL = "https://moj.opskrba.example"
_clients = count(1)


class Clock:
    """It ticks a little at each look, as the order of two messages may rest on their times."""

    def __init__(self, monkeypatch):
        self.moment = datetime(2016, 6, 10, 10, tzinfo=UTC)
        monkeypatch.setattr(clock, "now", lambda: self.advance(microseconds=1))

    def advance(self, **time):
        self.moment += timedelta(**time)
        return self.moment


def changed(on, email, contract="C-1", **more):
    return message("customer.changed", contract, on, customer={"email": email}, channel="email", **more)


class Site:
    def __init__(self, world, smtp=None):
        self.service = world.service
        self.smtp = smtp
        self.app = create_app(world.service)

    def browser(self, ip=None, cookie=None):
        """The IP address is only what the application is told: no socket is opened."""
        client = (ip or f"2001:db8:{next(_clients):x}::1", 1)
        browser = TestClient(self.app, follow_redirects=False, client=client, headers={"accept-language": "hr"})
        if cookie:
            browser.cookies.set("ugovor_session", cookie)
        return browser

    def as_customer(self, customer_id="K-C-1"):
        browser = self.browser()
        sign_in(browser, self.service.create_token("customer", customer_id))
        return browser

    def ask(self, address, browser=None, **options):
        browser = browser or self.browser()
        return browser.post("/sign-in/email", data={"key": key(browser, "/sign-in"), "email": address}, **options)

    def links(self, address):
        """Those that come when it is asked for, without the public address before them."""
        before = len(self.smtp.received)
        assert self.ask(address).status_code == 303
        text = "".join(each.text for each in self.smtp.received[before:])
        return re.findall(rf"^{PUBLIC_URL}(/\S+)$", text, re.MULTILINE)

    def use(self, link):
        """A new browser that has pressed the link's button."""
        browser = self.browser()
        browser.post("/sign-in/link", data={"key": key(browser, link), "code": link.partition("=")[2]})
        return browser

    def opens(self, address):
        """For each link, the contracts that it shows."""
        return [shown(self.use(each)) for each in self.links(address)]


def shown(browser):
    """The contracts on the first page; None when signed out."""
    reply = browser.get("/")
    if reply.status_code == 303:
        return None
    return re.findall(r'<h1>Ugovor <span translate="no">(.*?)<', reply.text)


def checked(browser, path, fields):
    """The reply to the first button, and what the second would send."""
    data = {"key": key(browser, "/"), "nonce": f"n{next(_clients)}", **fields}
    reply = browser.post(path, data=data)
    return reply, data | {"record": "1", "seen": hidden(reply, "seen") if 'name="seen"' in reply.text else ""}
