"""Following every kind of link from the first page, a Croatian reader meets no English."""

import re
from html import unescape
from urllib.parse import parse_qsl, urlsplit

import pytest
from fastapi.testclient import TestClient

import ugovor
from tests.support.console import sign_in
from tests.support.english import english_in
from tests.support.histories import History
from tests.support.office import SUPPLIER
from ugovor import example
from ugovor.console.routes import PAGE_ROUTERS
from ugovor.web import create_app

ROUTES = [route for router in PAGE_ROUTERS for route in router.routes if "GET" in route.methods]
# No link leads to these.
TYPED = [
    "/search?q=probn",
    "/search?q=nitko",
    "/books?from=2026-10-01&to=2026-10-31",
    "/invoices?from=2026-10-01&to=2026-10-31",
    "/contracts/nema",
    "/contracts/C-1?on=2016-09-01",
    "/contracts/C-1?on=jučer",
    "/nema",
    "/catching-up",
    "/jobs/nema",
    "/today/limitation/ticked",
    "/suspensions/request?contract=C-1&contract=nema",
]
FILES = re.compile(r"\.(csv|xlsx|beancount|css|svg)$|/(pdf|slip|files)$|\{ending\}|\{document\}|/specimens/")


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    """The example, a history with every type of message, a month's batches, and rejected rows."""
    folder = tmp_path_factory.mktemp("lived-in")
    with pytest.MonkeyPatch.context() as patch, ugovor.connect(f"sqlite:///{folder}/store.db") as service:
        for name, value in SUPPLIER.items():
            patch.setenv(name, value)
        patch.delenv("UGOVOR_SMTP_URL", raising=False)
        example.load(service)
        service.ingest([*History(3).messages, {"type": "meter.read"}, b"{"])
        service.bill(example.SENDING_DAY)
        service.send(example.SENDING_DAY, since=example.SENDING_BEGINS, folder=folder, force=True)
        service.sent("post-1", example.SENDING_DAY)
        service.ingest_files(example.PORTFOLIO.parent / "going-live/readings.csv")
        service.send(folder=folder, force=True)
        yield service


def kind_of(address):
    """Links that differ only in a day, an order or a message's id lead to one kind of page."""
    parts = urlsplit(address)
    query = dict(parse_qsl(parts.query))
    path = re.sub(r"^/customers/.*", "/customers/", parts.path)
    if query.keys() & {"sort", "known_at", "status"}:
        path = re.sub(r"(?<=.)/.*", "", path)
    return path, frozenset(query), query.get("type")


def pages(client, addresses):
    seen = set()
    waiting = list(addresses)
    while waiting:
        address = waiting.pop()
        if FILES.search(urlsplit(address).path) or (kind_of(address) in seen and address not in addresses):
            continue
        seen.add(kind_of(address))
        reply = client.get(address)
        assert reply.status_code < 500 and '<html lang="hr">' in reply.text, address
        yield address, reply.text
        links = map(unescape, re.findall(r'<a [^>]*?href="(/[^"#]*)', reply.text))
        waiting += [each for each in links if each not in addresses]


def test_no_page_of_the_staffs_or_a_customers_has_english(service):
    client = TestClient(create_app(service), headers={"Accept-Language": "hr-HR"})
    found = dict(pages(client, ["/sign-in"]))
    sign_in(client, service.create_token("operator"))
    found |= pages(client, ["/", *TYPED])
    sign_in(client, service.create_token("customer", "K-7"))
    found |= {f"{address} as a customer": html for address, html in pages(client, ["/", "/inbox"])}
    assert {address: english for address, html in found.items() if (english := english_in(html, {"objection"}))} == {}
    paths = [urlsplit(address.partition(" ")[0]).path for address in found]
    missed = [x.path for x in ROUTES if not FILES.search(x.path) and not any(map(x.path_regex.match, paths))]
    assert missed == []


def test_english_is_found():
    html = '<p title="Sign out">Kupac duguje the rest</p><p>2026-01-31</p><code>not this</code><p>C-1, 5. 1. 2026.</p>'
    assert english_in(html) == ["Sign out", "Kupac duguje the rest", "2026-01-31"]
