"""A link by e-mail: its secret, its limits, and whose address opens what."""

import logging

import pytest
from fastapi.testclient import TestClient

from consumers.jobs import sign_ins
from infra.errors import BadInput
from infra.mail.sign_in_settings import load_public_url
from tests.support.customers import PUBLIC_URL, Clock, Site, changed, checked, shown
from tests.support.english import english_in
from tests.support.office import NEW_HOLDER, by_email, transfer
from tests.support.world import fact, replacing, retraction, signed

ANA, NEW, BORIS = "ana@dom.example", "nova@dom.example", "boris@dom.example"
SIGNED = signed(customer=by_email(ANA))
TO_BORIS = NEW_HOLDER | {"email": BORIS}


@pytest.fixture
def time(monkeypatch):
    return Clock(monkeypatch)


@pytest.fixture
def site(time, smtp, world):
    return Site(world.given(SIGNED), smtp)


def second_contract(email, customer_id="K-C-1", day="2016-05-01"):
    return signed("C-2", day, customer_id=customer_id, customer=by_email(email), metering_point="2", starts_on=day)


def test_opening_a_link_only_shows_a_button_which_works_once_in_any_browser(time, smtp, each_world):
    site = Site(each_world.given(SIGNED), smtp)
    (link,) = site.links("  ANA@Dom.Example ")
    assert smtp.received[0].recipients == [ANA]
    scanner = site.browser()
    opened = scanner.get(link)
    assert opened.status_code == 200 and opened.headers["referrer-policy"] == "no-referrer"
    code = link.partition("=")[2]
    assert scanner.post("/sign-in/link", data={"key": "guess", "code": code}).status_code == 403
    assert shown(scanner) is None and shown(site.browser(cookie=code)) is None
    assert site.service.authenticate(code) is None
    browser = site.use(link)
    assert shown(browser) == ["C-1"] and browser.get("/inbox").status_code == 403
    assert shown(site.use(link)) is None and scanner.get(link).status_code == 401
    assert site.service.use_link(browser.cookies["ugovor_session"]) is None
    for page in (opened, *map(scanner.get, (link, "/sign-in", "/sign-in/sent"))):
        assert not english_in(page.text) and "ugovor token" not in page.text


def test_a_link_lasts_a_quarter_of_an_hour(site, time):
    first, second = site.links(ANA) + site.links(ANA)
    time.advance(minutes=14)
    assert shown(site.use(first)) == ["C-1"]
    time.advance(minutes=1)
    assert shown(site.use(second)) is None


def test_no_secret_or_address_is_kept_or_logged_and_failed_mail_uses_up_nothing(site, smtp, tmp_path, caplog):
    caplog.set_level(logging.DEBUG, "ugovor")
    smtp.answer("RCPT", f"550 5.1.1 No {ANA} here", times=3)
    assert [site.links(ANA) for _ in range(3)] == [[], [], []]
    (link,) = site.links(ANA)
    site.ask("nitko@dom.example", site.browser("192.0.2.7"))
    logged = str([vars(each) for each in caplog.records if each.name == "ugovor"])
    kept = b"".join(each.read_bytes() for each in tmp_path.glob("store.db-sessions*"))
    assert "was not sent" in logged and b"K-C-1" in kept
    for text in (link.partition("=")[2], "dom.example", "192.0.2.7"):
        assert text not in logged and text.encode() not in kept


def test_every_address_gets_one_answer_before_it_is_looked_at(site, smtp, monkeypatch):
    steps = []
    new_links = sign_ins.new_links
    monkeypatch.setattr(sign_ins, "new_links", lambda *given: steps.append("looked") or new_links(*given))

    async def watched(scope, receive, send):
        async def watch(message):
            await send(message)
            if scope["method"] == "POST" and message["type"] == "http.response.body":
                steps.append("answered")

        await site.app(scope, receive, watch)

    browser = TestClient(watched, follow_redirects=False)
    replies = [site.ask(each, browser) for each in (ANA, "nitko@dom.example", "K-C-1", f"{ANA}\r\nBcc: x\0")]
    assert len({(each.status_code, str(each.headers.raw), each.text) for each in replies}) == 1
    assert steps == ["answered", "looked"] * 4 and len(smtp.received) == 1


def test_the_host_header_is_not_used(site, smtp):
    site.ask(ANA, headers={"host": "drugi.example", "x-forwarded-host": "drugi.example"})
    assert f"\n{PUBLIC_URL}/sign-in/link?code=" in smtp.received[0].text and "drugi" not in smtp.received[0].text


def test_at_an_addresss_limit_the_customer_has_links_that_work(site):
    links = [site.links(ANA) for _ in range(4)]
    assert [len(each) for each in links] == [1, 1, 1, 0]
    assert shown(site.use(links[0][0])) == ["C-1"] and len(site.links(ANA)) == 1


def test_each_client_and_all_together_are_limited_for_a_while(site, time, monkeypatch):
    assert all(site.service.admit_link_request(f"2001:db8::{n}") for n in range(10))
    for address in (ANA, "nitko@dom.example"):
        reply = site.ask(address, site.browser("2001:db8::ff"))
        assert reply.status_code == 429 and not english_in(reply.text)
    monkeypatch.setattr(sign_ins, "MOST_REQUESTS_A_MINUTE", 11)
    assert [site.ask(ANA).status_code for _ in range(2)] == [303, 429]
    time.advance(minutes=1)
    assert site.ask(ANA).status_code == 303 and not site.service.admit_link_request("2001:db8::1")
    time.advance(minutes=14)
    assert site.service.admit_link_request("2001:db8::1")


@pytest.mark.parametrize("missing", ["UGOVOR_PUBLIC_URL", "UGOVOR_SMTP_URL"])
def test_without_its_settings_it_is_not_offered(site, smtp, monkeypatch, missing):
    monkeypatch.delenv(missing)
    reply = site.ask(ANA)
    assert reply.status_code == 409 and "nije omogućena" in reply.text and 'name="email"' not in reply.text
    assert not smtp.received and not english_in(reply.text)


def test_the_public_address_is_checked_at_the_start(world, monkeypatch):
    for good in ("https://a.example:8443", "http://127.0.0.1:8000"):
        monkeypatch.setenv("UGOVOR_PUBLIC_URL", good)
        assert load_public_url() == good
    for bad in ("a.example", "http://a.example", "https://a.example/x", "https://u@a.example", "https://a:99999"):
        monkeypatch.setenv("UGOVOR_PUBLIC_URL", bad)
        with pytest.raises(BadInput, match="UGOVOR_PUBLIC_URL"):
            Site(world)


def test_a_change_of_address_or_its_retraction_ends_the_old_ones_links_and_sessions(site, world):
    change = changed("2016-06-01", NEW)
    for old, new, message in ((ANA, NEW, change), (NEW, ANA, retraction(change))):
        used, unused = site.links(old) + site.links(old)
        browser = site.use(used)
        assert shown(browser) == ["C-1"]
        world.given(message)
        assert shown(browser) is None and shown(site.use(unused)) is None
        assert (site.opens(old), site.opens(new)) == ([], [["C-1"]])


def test_a_family_gets_a_link_for_each_customer(site, world, smtp):
    world.given(second_contract(ANA.upper(), "K-2"))
    assert sorted(site.opens(ANA)) == [["C-1"], ["C-2"]] and len(smtp.received) == 1


def test_a_link_acts_only_for_its_own_customer_and_under_their_name(site, world):
    world.given(second_contract(BORIS, "K-2"))
    browser = site.use(*site.links(ANA))
    for contract, status in (("C-2", 404), ("C-1", 303)):
        path = f"/my/complaint?contract={contract}"
        _, confirmed = checked(browser, path, {"about": "other", "text": "Ne"})
        assert browser.post(path, data=confirmed).status_code == status
    assert browser.get("/contracts/C-2").status_code == 404
    assert site.service.history("C-1").events[-1].by == "customer:K-C-1"


def test_only_the_last_address_given_on_any_contract_opens_them(site, world):
    world.given(second_contract(NEW), changed("2016-06-01", ANA), changed("2016-07-01", BORIS))
    assert [site.opens(each) for each in (ANA, NEW, BORIS)] == [[], [["C-1", "C-2"]], []]


def test_a_second_contract_with_the_same_address_ends_no_session(site, world):
    browser = site.use(*site.links(ANA))
    world.given(second_contract(ANA))
    assert shown(browser) == ["C-1", "C-2"]


def test_a_transfer_opens_nothing_until_it_is_in_effect(site, world, time):
    unagreed = fact("contract.transferred", "2016-06-01", customer_id="K-new", customer=TO_BORIS)
    world.given(unagreed)
    assert site.opens(BORIS) == []
    world.given(unagreed | {"id": "agreed", "data": unagreed["data"] | {"consent_on": "2016-06-11"}})
    assert site.opens(BORIS) == []
    time.advance(days=1)
    former, present = (site.use(*site.links(each)).get("/").text for each in (ANA, BORIS))
    assert "Nova Stanarka" in present and "Testni Kupac" not in present
    assert "Testni Kupac" in former and "Nova Stanarka" not in former


def test_an_address_that_a_late_transfer_moved_opens_nothing_nor_does_the_one_before(site, world):
    world.given(changed("2016-06-01", NEW))
    browser = site.use(*site.links(NEW))
    world.given(transfer("2016-05-15", TO_BORIS))
    assert shown(browser) is None
    assert [site.opens(each) for each in (NEW, ANA, BORIS)] == [[], [], [["C-1"]]]


def test_nor_does_one_that_a_retracted_transfer_moved(site, world):
    moving = transfer("2016-05-15", TO_BORIS)
    world.given(moving).given(changed("2016-06-01", NEW)).given(retraction(moving))
    assert [site.opens(each) for each in (NEW, ANA, BORIS)] == [[], [["C-1"]], []]


def test_a_replaced_signings_or_a_void_contracts_address_opens_nothing(site, world):
    right = replacing(SIGNED, signed(id="right", customer=by_email(NEW)))
    world.given(right)
    assert (site.opens(ANA), site.opens(NEW)) == ([], [["C-1"]])
    world.given(retraction(right))
    assert site.opens(NEW) == []


def test_erasure_ends_links_and_sessions(site, world):
    world.given(transfer("2016-05-15", TO_BORIS))
    used, unused = site.links(ANA) + site.links(ANA)
    browsers = [site.use(used), site.as_customer()]
    assert all(map(shown, browsers))
    site.service.erase("K-C-1")
    assert [shown(each) for each in (*browsers, site.use(unused))] == [None] * 3 and site.links(ANA) == []
