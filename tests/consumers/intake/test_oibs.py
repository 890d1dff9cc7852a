"""One customer id is one household."""

import json

import pytest
from fastapi.testclient import TestClient

import ugovor
from consumers.intake.routing.oibs import Oibs
from infra.databases import sqlite
from tests.support.console import previewed, sign_in
from tests.support.world import PERSON, day, fact, message, replacing, retraction, signed
from ugovor.web import create_app

OURS = PERSON["oib"]
OTHER = "00000000010"


def signing(number, oib, customer_id="K", **data):
    person = PERSON | {"oib": oib}
    return signed(f"C-{number}", customer_id=customer_id, customer=person, metering_point=str(number), **data)


def transfer(number, oib, customer_id="K", **data):
    data = {"customer_id": customer_id, "customer": PERSON | {"oib": oib}, "consent_on": "2016-06-01"} | data
    return message("contract.transferred", f"C-{number}", "2016-06-01", **data)


def change(on, **details):
    return fact("customer.changed", on, channel="email", customer=details)


FIRST = signing(1, OURS)
STRANGERS = signing(2, OTHER, "L")
TO_US = transfer(2, OURS)
PUT_RIGHT = change("2016-05-01", oib=OTHER)
AMENDED = replacing(FIRST, signing(1, OTHER, id="amended"))
PASSED_ON = transfer(1, OURS, "M")
# What came before, the message, and the contract for which it is rejected.
CASES = {
    "the same OIB": ([FIRST], signing(3, OURS), None),
    "another OIB": ([FIRST], signing(3, OTHER), "C-1"),
    "another customer": ([FIRST], signing(3, OTHER, "L"), None),
    "a transfer": ([FIRST, STRANGERS], transfer(2, OTHER), "C-1"),
    "a transfer with the same OIB": ([FIRST, STRANGERS], TO_US, None),
    "after a transfer": ([STRANGERS, TO_US], signing(3, OTHER), "C-2"),
    "the earlier holder's OIB is not ours": ([STRANGERS, TO_US], signing(3, OURS), None),
    "a transfer that awaits consent": ([STRANGERS, transfer(2, OURS, consent_on=None)], signing(3, OTHER), "C-2"),
    "a retracted transfer": ([STRANGERS, TO_US, retraction(TO_US)], signing(3, OTHER), None),
    "replacing the transfer": ([STRANGERS, TO_US], replacing(TO_US, transfer(2, OTHER)), None),
    "replacing the signing": ([FIRST], AMENDED, None),
    "replacing one of two": ([FIRST, signing(2, OURS)], AMENDED, "C-2"),
    "a second replacement": ([FIRST, AMENDED], replacing(FIRST, signing(1, OURS, id="rival")), None),
    "the replacement's OIB": ([FIRST, AMENDED], signing(3, OTHER), None),
    "the replaced OIB": ([FIRST, AMENDED], signing(3, OURS), "C-1"),
    "a retracted signing": ([FIRST, retraction(FIRST)], signing(3, OTHER), None),
    "a change on a void contract": ([FIRST, PUT_RIGHT, retraction(FIRST)], signing(3, OURS), None),
    "the OIB as it was put right": ([FIRST, PUT_RIGHT], signing(3, OTHER), None),
    "the OIB before it was put right": ([FIRST, PUT_RIGHT], signing(3, OURS), "C-1"),
    "a retracted change": ([FIRST, PUT_RIGHT, retraction(PUT_RIGHT)], signing(3, OTHER), "C-1"),
    "a change without an OIB": ([FIRST, change("2016-05-01", name="Novo Ime")], signing(3, OTHER), "C-1"),
    "the next holder's change": ([FIRST, PASSED_ON, change("2016-07-01", oib=OTHER)], signing(3, OURS), None),
}


def apart(prefix, messages):
    """With ids, customers and points of their own, so that many cases fit into one store."""
    copies = json.loads(json.dumps(messages))
    for each in copies:
        each["source"] = prefix
        each["subject"] = prefix + each["subject"]
        for field in each["data"].keys() & {"customer_id", "metering_point"}:
            each["data"][field] = prefix + each["data"][field]
    return copies


@pytest.mark.parametrize("in_first_batch", [0, 1, 2, 3])
def test_a_customer_id_keeps_the_oib_that_stands(service, in_first_batch):
    for number, (name, (before, judged, contract)) in enumerate(CASES.items()):
        prefix = f"{number:02}"
        *before, judged = apart(prefix, [*before, judged])
        assert not service.ingest(before[:in_first_batch]).problems, name
        result = service.ingest([*before[in_first_batch:], judged])
        reasons = [each.reason.partition(";")[0] for each in result.problems]
        expected = [f"has another OIB on contract {prefix}{contract}"] if contract else []
        assert (reasons, result.parked) == (expected, 0), name


def test_a_retraction_counts_at_once_within_its_batch(service):
    service.ingest([FIRST])
    result = service.ingest([signing(2, OTHER), retraction(FIRST), signing(3, OTHER)])
    assert [each.subject for each in result.problems] == ["C-2"]
    assert service.retry().applied == 1


def test_a_rejection_names_no_oib_and_a_rejected_replacement_takes_nothing_back(service):
    (problem,) = service.ingest([FIRST, signing(2, OURS), AMENDED]).problems
    assert problem.field == "data.customer_id" and OURS not in problem.reason and OTHER not in problem.reason
    assert not any(each.taken_back for each in service.history("C-1").events)


def test_a_parked_transfer_is_judged_when_its_contract_comes(service):
    assert service.ingest([transfer(2, OTHER)]).parked == 1
    service.ingest([FIRST, STRANGERS])
    assert [(each.state, each.type) for each in service.inbox().messages] == [("rejected", "contract.transferred")]


def test_an_erased_customer_has_no_oib(each_world):
    each_world.given(FIRST, fact("termination.requested", "2016-03-21", ground="withdrawal", channel="email"))
    each_world.given(replacing(FIRST, signing(1, OURS, id="at a distance", distance=True)))
    assert each_world.service.ingest([signing(2, OTHER)]).rejected == 1
    each_world.service.erase("K")
    each_world.given(signing(3, OTHER))


def test_what_is_stored_or_imported_is_not_judged_again(service, tmp_path, monkeypatch):
    both = [FIRST, signing(2, OTHER)]
    with ugovor.connect(f"sqlite:///{tmp_path}/old.db") as old, monkeypatch.context() as before_the_rule:
        before_the_rule.setattr(Oibs, "check", lambda *_: None)
        old.ingest(both)
        old.export(tmp_path / "log.jsonl")
    service.import_log(tmp_path / "log.jsonl")
    assert service.ingest(both).duplicate == 2 and service.show("C-2", day("2016-05-01")).customer_id == "K"
    assert "C-2" in service.ingest([signing(3, OURS)]).problems[0].reason


def test_the_preview_in_the_console_sees_the_customers_other_contracts(each_world):
    service = each_world.given(FIRST, STRANGERS).service
    client = TestClient(create_app(service), follow_redirects=False)
    sign_in(client, service.create_token("operator"))
    fields = {"date": "2016-06-01", "customer_id": "K", "customer.name": "Novi Kupac", "customer.address": "Probna 2"}
    path = "/record?contract=C-2&type=contract.transferred"
    refused, _ = previewed(client, path, **fields, **{"customer.oib": OTHER})
    accepted, _ = previewed(client, path, **fields, **{"customer.oib": OURS})
    assert "has another OIB on contract C-1" in refused.text and accepted.status_code == 200
    assert "has another OIB" not in accepted.text and not service.inbox().messages


def test_a_batch_takes_as_many_queries_whatever_its_size(world, monkeypatch):
    queries = []
    rows = sqlite._Tx.rows
    monkeypatch.setattr(sqlite._Tx, "rows", lambda *call: queries.append(call) or rows(*call))

    def queries_for(numbers):
        world.given(*(signing(n, OURS, f"K-{n}") for n in numbers))
        queries.clear()
        again = [signing(f"{n}-{oib}", oib, f"K-{n}") for n in numbers for oib in (OURS, OTHER)]
        assert world.service.ingest(again).rejected == len(numbers)
        return len(queries)

    assert queries_for(range(2)) == queries_for(range(10, 50))
