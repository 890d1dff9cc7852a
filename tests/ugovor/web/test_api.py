import json
from datetime import timedelta

import pytest
import schemathesis
from cloudevents.core.bindings import http as binding
from cloudevents.core.v1.event import CloudEvent
from hypothesis import given, settings
from hypothesis import strategies as st

from infra.runtime import clock
from tests.support.cli import run, run_json
from tests.support.world import PERSON, fact, paid, portfolio, read, signed

WRITERS, STAFF, OPERATOR = {"producer", "operator"}, {"auditor", "operator"}, {"operator"}
READERS, ONE = STAFF | {"customer"}, "/v1/contracts/{contract_id}"
ALLOWED = {
    "POST /v1/messages": WRITERS,
    **{f"GET {ONE}{each}": READERS for each in ("", "/history", "/statement", "/explanation", "/invoices")},
    **{f"GET {ONE}/invoices/{{number}}{each}": READERS for each in ("", "/pdf", "/slip")},
    "GET /v1/contracts": READERS,
    "GET /v1/today/{list_name}": STAFF,
    **{
        f"GET {each}": STAFF
        for each in (f"{ONE}/diff", "/v1/overview", "/v1/deadlines", "/v1/inbox", "/v1/inbox/{entry}")
    },
    **{f"GET /v1/{each}": STAFF for each in ("search", "invoices", "invoices/totals", "books", "books/{document}")},
    **{f"GET {ONE}/documents{each}": READERS for each in ("", "/{document_id}/pdf")},
    **{f"GET /v1/{each}": STAFF for each in ("suspensions", "batches", "batches/{name}")},
    "GET /v1/batches/{name}/files": OPERATOR,
    **{
        f"POST /v1/{each}": OPERATOR
        for each in (
            "inbox/{entry}/retry",
            "inbox/{entry}/assign",
            "inbox/{entry}/split",
            "inbox/{entry}/dismiss",
            "retractions",
            "billing-runs",
            "rebuild",
            "suspension-requests",
            "sending-runs",
            "batches/{name}/confirmation",
            "batches/{name}/cancellation",
        )
    },
}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def call(client, route, token=None, contract="C-1"):
    names = {"number": 1, "entry": 1, "document": "journal.csv", "name": "post-9", "document_id": "none"}
    method, path = route.format(contract_id=contract, list_name="parked", **names).split()
    query = {
        "/v1/search": {"q": "probna"},
        **{
            f"/v1/{each}": {"from": "2016-05-01", "to": "2016-05-31"}
            for each in ("invoices", "invoices/totals", "books", "books/journal.csv")
        },
    }.get(path) or {"diff": {"from": "2016-04-01"}, "assign": {"contract_id": "C-1"}}.get(path.rpartition("/")[2])
    body = {
        "messages": paid("2016-05-01", "1"),
        "split": {"parts": {"C-1": "2", "C-2": 3}},
        "suspension-requests": {"contract_ids": ["C-1"]},
        "sending-runs": {"since": "2016-05-01"},
        "dismiss": {"reason": "not ours"},
        "retractions": {"message_id": "signed-C-2", "reason": "never signed"},
    }.get(path.rpartition("/")[2])
    return client.request(method, path, params=query, json=body, headers=bearer(token) if token else {})


def test_the_table_of_roles_covers_every_route(client):
    paths = client.get("/openapi.json").json()["paths"]
    routes = {f"{method.upper()} {path}" for path, methods in paths.items() for method in methods}
    assert routes == {*ALLOWED, "GET /healthz", "GET /metrics"}


@pytest.mark.parametrize("route", ALLOWED)
def test_every_route_with_every_role(client, tokens, route):
    for token in (None, "wrong"):
        refused = call(client, route, token)
        assert (refused.status_code, refused.headers["content-type"]) == (401, "application/problem+json")
    # The site has no slip, batch or sent document: test_transfers.py and test_sending_commands.py have those.
    allowed = 404 if any(each in route for each in ("/slip", "{name}", "{document_id}")) else 200
    for role, token in tokens.items():
        assert call(client, route, token).status_code == (allowed if role in ALLOWED[route] else 403), role
    if ONE in route and "customer" in ALLOWED[route]:
        others, absent = (call(client, route, tokens["customer"], each) for each in ("C-2", "C-9"))
        assert others.status_code == 404 and others.text.replace("C-2", "C-9") == absent.text


@pytest.mark.parametrize(
    ("asked", "status"),
    [
        ({"params": {"dry_run": True}}, 200),
        ({"json": {"on": "2016-06-01", "dry_run": True}}, 200),
        ({"params": {"dry-run": True}}, 422),
        ({"json": {"dryrun": True}}, 422),
        ({"data": {"dry_run": True}}, 422),
    ],
)
def test_no_way_of_asking_for_a_dry_run_issues_an_invoice(client, tokens, site, asked, status):
    before = site.service.count_events()
    assert client.post("/v1/billing-runs", headers=bearer(tokens["operator"]), **asked).status_code == status
    assert site.service.count_events() == before


def test_health_and_metrics_need_no_token(client):
    assert client.get("/healthz").json() == {"status": "ok"}
    assert 'ugovor_inbox_messages{state="parked"} 1.0' in client.get("/metrics").text


def test_a_batch_gives_each_messages_state(client, tokens):
    good = paid("2016-05-01", "1", id="a")
    batch = [good, good, paid("2016-05-01", "1", "C-9"), paid("2016-05-01", "-1", id="d"), 7]
    answer = client.post("/v1/messages", json=batch, headers=bearer(tokens["producer"])).json()
    assert [each["state"] for each in answer["messages"]] == ["applied", "duplicate", "parked", "rejected", "rejected"]
    assert (answer["messages"][3]["id"], answer["messages"][3]["field"]) == ("d", "data.amount")


def test_binary_mode_and_a_body_that_is_not_json(client, tokens):
    message, auth = paid("2016-05-01", "1"), bearer(tokens["producer"])
    headers = {f"ce-{name}": value for name, value in message.items() if name != "data"}
    assert client.post("/v1/messages", json=message["data"], headers=auth | headers).json()["applied"] == 1
    broken = client.post("/v1/messages", content=b"{oops", headers=auth)
    assert (broken.status_code, broken.json()["messages"][0]["inbox_id"]) == (400, 2)


@pytest.mark.parametrize("stated", [True, False])
async def test_a_body_past_the_limit_is_refused_before_it_is_read_whole(client, tokens, stated):
    headers = [
        (b"authorization", f"Bearer {tokens['producer']}".encode()),
        *[(b"content-length", b"99000000")] * stated,
    ]
    scope = {"type": "http", "method": "POST", "path": "/v1/messages", "headers": headers, "query_string": b""}
    chunks, sent = [], []

    async def receive():
        chunks.append(1)
        return {"type": "http.request", "body": b" " * 1_000_000, "more_body": len(chunks) < 99}

    async def send(message):
        sent.append(message)

    await client.app(scope, receive, send)
    assert (sent[0]["status"], len(chunks)) == (413, 0 if stated else 11)


def test_the_api_gives_what_python_gives_also_for_an_id_with_a_slash(client, tokens, site):
    before = clock.now().isoformat()
    site.given(signed("7/2016", metering_point="7"))
    auth = bearer(tokens["auditor"])
    assert client.get("/v1/contracts/7%2F2016?on=2016-06-01", headers=auth).json() == site.show("2016-06-01", "7/2016")
    assert client.get(f"/v1/contracts/7%2F2016?known_at={before}", headers=auth).status_code == 404
    assert client.get("/v1/contracts/C-1?on=june", headers=auth).json()["detail"].startswith("query.on")


@pytest.mark.parametrize("route", ["contracts", "deadlines"])
def test_pages_add_up_to_the_whole_list(client, tokens, site, route):
    site.given(*portfolio(5))

    def page(**query):
        return client.get(
            f"/v1/{route}", params={"on": "2016-06-01", **query}, headers=bearer(tokens["auditor"])
        ).json()

    paged, after = [], ""
    while after is not None:
        some = page(limit=3, after=after)
        paged, after = paged + some[route], some["next_after"]
    assert paged == page()[route] and len(paged) >= 7


def test_a_customer_never_sees_a_successors_readings_even_as_known_earlier(client, tokens, site):
    site.given(read("2016-12-31", 987654, 500, quality="customer"))
    before = clock.now().isoformat()
    site.given(fact("termination.requested", "2016-04-20", ground="deregistration", channel="email"))
    for path, more in (("", {}), ("/history", {"all": True})):
        reply = client.get(
            f"/v1/contracts/C-1{path}", params={"known_at": before, **more}, headers=bearer(tokens["customer"])
        )
        assert reply.status_code == 200 and "2016-12-31" not in reply.text.replace("to 2016-12-31", "")


def test_after_a_transfer_each_holder_sees_their_own_days(client, tokens, site):
    transfer = fact("contract.transferred", "2016-05-20", customer_id="K-new", customer=PERSON, consent_on="2016-05-20")
    site.given(transfer, read("2016-05-31", 1777, 600)).bill("2016-06-01")
    old, new = (bearer(each) for each in (tokens["customer"], site.service.create_token("customer", "K-new")))

    def seen(path, auth):
        return client.get(f"/v1/contracts/C-1{path}", headers=auth)

    assert seen("", old).json()["termination"]["ends_on"] == "2016-05-19" and "1777" not in seen("/history", old).text
    assert "K-new" not in seen("/history", old).text and "K-C-1" not in json.dumps(seen("/history", new).json())
    assert [seen(f"/invoices/{number}/pdf", auth).status_code for auth in (old, new) for number in (1, 3)] == [
        200,
        404,
        404,
        200,
    ]
    assert "2016-05-02" not in seen("/statement", new).text + seen("/explanation?about=balance", new).text


def test_tokens_are_stored_hashed_and_can_be_listed_and_revoked(client, sqlite_url, tmp_path):
    token = run(sqlite_url, "token", "create", "--role", "auditor").stdout.removesuffix("\n")
    assert client.get("/v1/inbox", headers=bearer(token)).status_code == 200
    assert not any(token.encode()[12:] in each.read_bytes() for each in tmp_path.iterdir())
    (listed,) = run_json(sqlite_url, "token", "list")
    assert run(sqlite_url, "token", "revoke", listed["id"]).returncode == 0
    assert client.get("/v1/inbox", headers=bearer(token)).status_code == 401
    assert run(sqlite_url, "token", "create", "--role", "customer").returncode == 2


@pytest.mark.parametrize("route", ALLOWED)
def test_schemathesis_finds_no_server_error(client, tokens, route):
    method, path = route.split()
    operation = schemathesis.openapi.from_asgi("/openapi.json", client.app)[path][method]
    modes = schemathesis.GenerationMode

    @settings(max_examples=12)
    @given(
        operation.as_strategy(generation_mode=modes.POSITIVE) | operation.as_strategy(generation_mode=modes.NEGATIVE),
        st.booleans(),
    )
    def try_it(case, real_contract):
        if real_contract and ONE in path:  # Made-up ids would only ever reach the 404.
            case.path_parameters["contract_id"] = "C-1"
        case.call_and_validate(headers=bearer(tokens["operator"]), checks=[schemathesis.checks.not_a_server_error])

    try_it()


def test_the_log_and_the_inbox_name_the_token(client, tokens, site):
    client.post("/v1/messages", json=paid("2016-05-03", "1", "C-3"), headers=bearer(tokens["producer"]))
    client.post("/v1/messages", json=signed("C-3", metering_point="3"), headers=bearer(tokens["operator"]))
    client.post("/v1/billing-runs", params={"on": "2016-05-04"}, headers=bearer(tokens["operator"]))
    call(client, "POST /v1/inbox/{entry}/dismiss", tokens["operator"])
    producer, operator = (f"token:{tokens[each].partition('_')[0]}" for each in ("producer", "operator"))
    by = {each.type: each.by for each in site.service.history("C-3").events}
    assert (by["payment.booked"], by["contract.signed"], by["invoice.issued"]) == (producer, operator, operator)
    assert site.service.inbox_entry(1).closed_by == operator


@pytest.mark.parametrize(
    ("message", "status"),
    [
        (paid("2016-05-03", "1"), 200),
        (paid("2016-05-03", "1") | {"source": "bank"}, 403),
        (paid("2016-05-03", "x") | {"source": "bank"}, 403),
        (paid("2016-05-03", "1", replaces={"source": "bank", "id": "p"}), 403),
        (fact("credit.granted", "2016-05-03", amount="900", currency="HRK", reason="promotion"), 403),
    ],
)
def test_a_producers_token_is_held_to_its_sources_and_types(client, site, sqlite_url, message, status):
    token = run(
        sqlite_url, "token", "create", "--role", "producer", "--source", "test", "--type", "payment.booked"
    ).stdout
    before = site.service.count_events(), site.service.inbox()
    assert client.post("/v1/messages", json=[message], headers=bearer(token.strip())).status_code == status
    assert ((site.service.count_events(), site.service.inbox()) == before) == (status == 403)


def test_a_token_ends_when_it_expires(client, site, monkeypatch):
    ends = clock.now() + timedelta(hours=1)
    token = site.service.create_token("auditor", expires_at=ends)
    assert call(client, "GET /v1/overview", token).status_code == 200
    monkeypatch.setattr(clock, "now", lambda: ends)
    assert call(client, "GET /v1/overview", token).status_code == 401


def test_the_official_sdk_sends_one_message_in_every_mode(client, tokens):
    attributes = {"id": 'račun-1 "100%25"', "source": "test", "type": "payment.booked", "subject": "C-1"}
    data = paid("2016-04-20", "5")["data"]
    events = [
        CloudEvent({**attributes, "datacontenttype": "application/json"}, each)
        for each in (data, json.dumps(data).encode())
    ]
    sent = [
        to_request(each) for each in events for to_request in (binding.to_binary_event, binding.to_structured_event)
    ]
    assert b"data_base64" in sent[-1].body
    requests = [(each.headers, each.body) for each in sent]
    requests.append(({"ce-id": "stray", "Content-Type": "Application/CloudEvents+JSON"}, sent[1].body))
    answers = [
        client.post("/v1/messages", content=body, headers=headers | bearer(tokens["producer"]))
        for headers, body in requests
    ]
    assert [each.json()["messages"][0]["state"] for each in answers] == ["applied", *["duplicate"] * 4]


@pytest.mark.parametrize(
    "more", [{"data_base64": "!"}, {"data_base64": "e29vcHM="}, {"data_base64": "e30=", "data": {}}]
)
def test_bad_base64_is_rejected_by_name(site, more):
    message = {name: value for name, value in paid("2016-04-20", "5").items() if name != "data"}
    assert site.service.ingest([message | more]).problems[0].field == "data_base64"
