"""The cookie is a secret of its own, and ends when it should."""

from datetime import timedelta

import pytest
from fastapi.testclient import TestClient

import ugovor
from infra.tables import sessions
from tests.support.console import key, sign_in
from tests.support.customers import Clock, Site
from ugovor.web import create_app


@pytest.fixture
def time(monkeypatch):
    return Clock(monkeypatch)


def cookie_for(site, token):
    browser = site.browser()
    assert sign_in(browser, token).status_code == 303
    return browser.cookies["ugovor_session"]


def works(site, cookie):
    return site.browser(cookie=cookie).get("/inbox").status_code == 200


def test_the_cookie_is_new_each_time_kept_as_a_hash_and_no_token(world, tmp_path):
    site, token = Site(world), world.service.create_token("operator")
    browser = site.browser()
    cookies = [browser.get("/sign-in").cookies["ugovor_session"]]
    for _ in range(2):
        reply = sign_in(browser, token)
        cookies.append(reply.cookies["ugovor_session"])
    assert "HttpOnly" in reply.headers["set-cookie"] and "SameSite=lax" in reply.headers["set-cookie"]
    assert [works(site, each) for each in (*cookies, token)] == [False, False, True, False]
    statuses = [
        browser.get("/v1/contracts", headers={"Authorization": f"Bearer {each}"}).status_code
        for each in (cookies[-1], token)
    ]
    assert statuses == [401, 200]
    assert sign_in(site.browser(), cookies[-1]).status_code == 401
    assert not any(cookies[-1].encode() in each.read_bytes() for each in tmp_path.iterdir())


def test_signing_out_ends_a_copy_of_that_cookie_and_no_other(world):
    site, token = Site(world), world.service.create_token("auditor")
    copied, other = cookie_for(site, token), cookie_for(site, token)
    browser = site.browser(cookie=copied)
    browser.post("/sign-out", data={"key": key(browser, "/inbox")})
    assert (works(site, copied), works(site, other)) == (False, True)


def test_it_ends_at_its_time_or_with_its_token_and_is_cleared_away(time, world):
    site, service = Site(world), world.service
    lasting, revoked = service.create_token("auditor"), service.create_token("auditor")
    expiring = service.create_token("auditor", expires_at=time.moment + timedelta(hours=1))
    cookies = [cookie_for(site, each) for each in (lasting, revoked, expiring)]
    service.revoke_token(revoked)
    assert [works(site, each) for each in cookies] == [True, False, True]
    time.advance(hours=11, minutes=59)
    assert [works(site, each) for each in cookies] == [True, False, False]
    time.advance(minutes=1)
    assert not works(site, cookies[0])
    cookie_for(site, lasting)
    with service.application.database.for_sessions(sessions.TABLES).reading() as tx:
        assert tx.value("SELECT count(*) FROM sign_ins") == 1


def test_it_starts_and_ends_under_the_logs_lock_and_holds_for_another_server(service, monkeypatch):
    monkeypatch.setenv("UGOVOR_LOCK_SECONDS", "1")
    token = service.authenticate(service.create_token("operator"))
    with ugovor.connect(service.url) as first, service.application.appending():
        secret = first.start_session(token)
        first.end_session(first.start_session(token))
    with ugovor.connect(service.url) as second:
        assert second.session(secret) == token
        service.end_session(secret)
        assert second.session(secret) is None


def test_an_invitation_starts_a_session_while_its_token_is_good(world):
    token = world.service.create_token("operator")
    browser = TestClient(create_app(world.service, invitations={"abc": token}), follow_redirects=False)
    assert browser.get("/sign-in?code=abd").status_code == 401
    assert browser.get("/sign-in?code=abc").cookies["ugovor_session"] != token
    assert browser.get("/inbox").status_code == 200
    world.service.revoke_token(token)
    assert browser.get("/sign-in?code=abc").status_code == 401
