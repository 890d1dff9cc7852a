"""Sending as users call it: on the command line and over HTTP."""

import io
import json
import zipfile

from starlette.testclient import TestClient

from tests.support.cli import run
from tests.support.mail import SmtpServer
from tests.support.office import IBAN, by_email, refund_request
from tests.support.world import paid, signed
from ugovor.web import create_app


def test_the_exit_status_and_the_words_say_what_happened(office):
    def ugovor(*arguments, **env):
        return run(office.service.url, *arguments, UGOVOR_SEND_FOLDER=str(office.folder), **env)

    office.given(signed(customer=by_email()), paid("2016-04-05", "100.00", id="p"), refund_request("2016-04-10"))
    office.bill("2016-05-02")
    with SmtpServer() as server:
        server.answer("RCPT", "451 4.7.1 <kupac@dom.example>: greylisted")
        done = ugovor("send", "--on", "2016-05-02", "--since", "2016-05-01", UGOVOR_SMTP_URL=server.url)
    assert done.returncode == 1 and "451" in done.stderr and "ugovor sent bank-1" in done.stdout
    assert "kupac@" not in done.stderr + done.stdout and IBAN not in done.stderr + done.stdout
    office.service.retract("p", reason="not ours")
    done = ugovor("sent", office.folder / "bank-1", "--on", "2016-05-02")
    assert done.returncode == 1 and "no longer owed" in done.stdout
    (payout,) = json.loads(ugovor("documents", "C-1", "--json").stdout)
    assert (payout["kind"], payout["batch"], payout["amount"]) == ("payout", "bank-1", "100.00")


def test_a_month_over_http(office, monkeypatch):
    def as_role(role, **more):
        return {"Authorization": f"Bearer {office.service.create_token(role, **more)}"}

    monkeypatch.setenv("UGOVOR_SEND_FOLDER", str(office.folder))
    office.given(signed(), signed("C-2", metering_point="other")).bill("2016-05-02")
    operator, auditor, customer = as_role("operator"), as_role("auditor"), as_role("customer", customer_id="K-C-1")
    client = TestClient(create_app(office.service))
    order = {"on": "2016-05-02", "since": "2016-05-01"}
    for route in ("/v1/sending-runs", "/v1/batches/post-1/confirmation", "/v1/batches/post-1/cancellation"):
        assert {client.post(route, headers=x).status_code for x in (auditor, customer, as_role("producer"))} == {403}
    assert client.post("/v1/sending-runs", headers=operator).status_code == 400
    assert client.post("/v1/sending-runs", json=order | {"folder": "/tmp"}, headers=operator).status_code == 422
    assert client.post("/v1/sending-runs", json=order, headers=operator).json()["batched"] == 2
    assert [each["name"] for each in client.get("/v1/batches", headers=auditor).json()] == ["post-1"]
    assert [client.get("/v1/batches/post-1/files", headers=x).status_code for x in (auditor, customer)] == [403, 403]
    files = zipfile.ZipFile(io.BytesIO(client.get("/v1/batches/post-1/files", headers=operator).content))
    assert len(files.namelist()) == 3
    closed = client.post("/v1/batches/post-1/confirmation", json={"on": "2016-05-03"}, headers=operator).json()
    assert closed["batch"]["state"] == "sent" and closed["batch"]["closed_by"].startswith("token")
    assert client.get("/v1/batches/post-1/files", headers=operator).status_code == 409
    (own,) = client.get("/v1/contracts/C-1/documents", headers=customer).json()
    assert client.get(f"/v1/contracts/C-1/documents/{own['id']}/pdf", headers=customer).content.startswith(b"%PDF")
    assert client.get("/v1/contracts/C-2/documents", headers=customer).status_code == 404
