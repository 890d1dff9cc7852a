import json
from datetime import UTC, datetime
from decimal import Decimal

import pytest

import ugovor
from consumers.intake import ingestion, publications
from consumers.messages.incoming import as_incoming
from domain.contract import Contract
from tests.support.world import PERSON, at_point, day, message, paid, portfolio, price_list, rate, read, signed


def raw(amount):
    return json.dumps(paid("2016-04-20", "?")).replace('"?"', amount).encode()


TERM = {"ends_on": "2017-01-01", "currency": "HRK", "energy": {"vt": 1, "nt": 1}, "supply_fee": 1}
BAD = {
    "broken JSON": (b"{oops", None, "not valid JSON"),
    "wrong bytes": (b'{"a": "\xff"}', None, "not UTF-8"),
    "empty": (b"", None, "empty"),
    "not an object": (b"[1]", None, "JSON object"),
    "a key twice": (raw('1, "amount": 2'), None, "duplicate key"),
    "too large": (paid("2016-04-20", "1") | {"padding": "x" * 2**20}, None, "1 MB"),
    "too deep": (b'{"a":' * 40 + b"1" + b"}" * 40, None, "nested"),
    "far too deep": (b"[" * 100_000, None, "nested"),
    "NUL": (signed("C-2", customer=PERSON | {"name": "a\0b"}), "data.customer.name", "NUL"),
    "no id": (paid("2016-04-20", "1") | {"id": ""}, "id", "at least 1"),
    "old spec": (paid("2016-04-20", "1") | {"specversion": "0.3"}, "specversion", "1.0"),
    "time without zone": (paid("2016-04-20", "1", time="2016-04-20T10:00:00"), "time", "zone"),
    "unknown type": (message("invoice.issued", "C-1", "2016-04-20"), "type", "not a known"),
    "misspelt field": (message("payment.booked", "C-1", "2016-04-20", amuont=1), "data.amuont", "not a known field"),
    "impossible date": (paid("2016-02-30", "1"), "data.date", "calendar"),
    "centuries away": (paid("2916-02-01", "1"), "data.date", "between"),
    "bad OIB": (signed("C-2", customer=PERSON | {"oib": "12345678904"}), "data.customer.oib", "OIB"),
    "negative": (paid("2016-04-20", "-1"), "data.amount", "negative"),
    "NaN": (raw("NaN"), "data.amount", "finite"),
    "NaN as text": (paid("2016-04-20", "NaN"), "data.amount", "finite"),
    "NaN from Python": (at_point("supply.resumed", "2016-04-20", cost=float("nan")), "data.cost", "finite"),
    "huge": (raw("1e999999"), "data.amount", "at most"),
    "tiny": (read("2016-04-20", "1e-999", 1), "data.registers.vt", "decimal places"),
    "true as amount": (paid("2016-04-20", True), "data.amount", "number"),
    "part of a cent": (paid("2016-04-20", "1.005"), "data.amount", "cents"),
    "kuna in 2023": (paid("2023-01-01", "1", currency="HRK"), "data.currency", "EUR"),
    "euro in 2022": (paid("2022-12-31", "1", currency="EUR"), "data.currency", "HRK"),
    "list delayed into 2023": (price_list("2022-12-20", "x", "2022-12-31"), "data.currency", "EUR"),
    "rate without a price": (rate("levy", "2016-01-01", currency="HRK"), "data.per_kwh", "required"),
    "estimate misfit": (signed("C-2", tariff_model="plavi"), "data.monthly_estimate_kwh", "jt"),
    "reading misfit": (read("2016-04-20", 5), "data.registers", "tariff model"),
    "half a reading": (at_point("meter.read", "2016-04-20", registers={"vt": 1}), "data.registers", "tariff model"),
    "new fixed term": (signed("C-2", "2016-04-01", fixed_term=TERM), "data.fixed_term", "T24"),
    "bad reference": (signed("C-2", payment_reference="102-3057-89017"), "data.payment_reference", "HR01"),
    "signed again": (signed(id="again"), "subject", "already signed"),
    "not JSON at all": ({"data": object()}, None, "cannot be written"),
}


@pytest.mark.parametrize("name", BAD)
def test_a_bad_message_is_kept_with_its_place_field_and_reason(world, name):
    bad, field, reason = BAD[name]
    result = world.service.ingest([signed(), bad, paid("2016-04-20", "5")])
    assert result.model_dump() == {"applied": 2, "duplicate": 0, "parked": 0, "rejected": 1}
    (entry,) = world.service.inbox().messages
    assert (entry.origin, entry.field) == ("python:2", field) and reason in entry.reason


def test_every_bad_message_can_be_stored_on_both_databases(each_world):
    result = each_world.service.ingest([signed(), *(bad for bad, _, _ in BAD.values())])
    assert result.rejected == each_world.service.inbox().rejected == len(BAD)


def test_a_repeat_is_known_by_its_meaning_and_not_its_spelling(each_world):
    each_world.given(signed(), paid("2016-04-20", "50.10", id="p"))
    again = paid("2016-04-20", 50.1, id="p", time="2016-04-21T00:00:00Z") | {"traceparent": "x"}
    assert each_world.service.ingest([again, paid("2016-04-20", Decimal("50.100"), id="p")]).duplicate == 2
    assert each_world.service.ingest([again | {"source": "other"}]).applied == 1


def test_a_parked_message_holds_its_id_and_is_applied_once(each_world):
    service, payment = each_world.service, paid("2016-04-20", "50", id="p")
    assert service.ingest([payment]).parked == 1
    assert service.ingest([payment, paid("2016-04-20", "60", id="p")]).model_dump() == {
        "applied": 0,
        "duplicate": 1,
        "parked": 0,
        "rejected": 1,
    }
    assert service.retry().parked == 1
    service.ingest([signed(), payment])
    assert each_world.balance("2016-04-20", "credit") == ("50.00",) and service.inbox().parked == 0


def test_a_message_released_by_a_later_batch_of_the_same_call_counts_as_applied(world, monkeypatch):
    monkeypatch.setattr(ingestion, "BATCH_MESSAGES", 1)
    assert world.service.ingest([paid("2016-04-20", "5"), signed()]).applied == 2


def test_a_misfit_reading_goes_in_once_its_tariff_change_is_known(each_world):
    assert each_world.service.ingest([read("2016-05-31", 7)]).parked == 1
    each_world.given(signed())
    assert each_world.service.inbox().rejected == 1
    each_world.given(
        at_point("tariff_model.changed", "2016-05-01", tariff_model="Plavi", monthly_estimate_kwh={"jt": 9})
    )
    assert each_world.service.inbox().messages == []


def test_a_mended_message_leaves_the_inbox(each_world):
    service = each_world.service
    (entry,) = service.ingest([signed(), b"{oops"]).problems
    assert service.inbox_entry(entry.id).content == "{oops"
    assert service.retry(entry.id).rejected == 1
    assert service.retry(entry.id, replacement=raw("5")).applied == 1
    assert service.inbox().messages == []


def test_a_publication_reaches_each_contract_once_and_answers_do_not_wait_for_it(each_world, monkeypatch):
    monkeypatch.setattr(publications, "CONTRACTS_AT_ONCE", 2)
    service, contracts = each_world.service, portfolio(7)
    each_world.given(*contracts[:5])
    ingestion.ingest(service._store, [as_incoming(price_list("2016-04-01", "b", "2016-05-01", id="b"), "test")])
    assert each_world.show("2016-05-01", "C-00004")["prices"]["price_list"] == "b"
    publications.deliver_some(service._store)
    each_world.given(*contracts[5:])
    for each in contracts:
        events = service._store.events.get(Contract.id_for(each["subject"]))
        assert [event.fact.id for event in events] == [each["id"], "list-2016-04", "b"]


def test_a_contract_is_an_aggregate_that_the_library_can_replay(each_world):
    each_world.given(signed(), paid("2016-04-20", "5"))
    contract = each_world.service._store.repository.get("contract/C-1")
    assert isinstance(contract, Contract) and contract.version == 3 and len(contract.head) == 64


def test_recorded_time_does_not_follow_a_clock_that_goes_back(world, monkeypatch):
    world.given(signed())
    monkeypatch.setattr("infra.runtime.clock.now", lambda: datetime(2020, 1, 1, tzinfo=UTC))
    world.given(paid("2016-04-20", "5"))
    first, *_, last = world.service.history("C-1").events
    assert last.recorded_at > first.recorded_at


def test_a_contract_is_unknown_before_it_is_signed_or_recorded(world):
    before = world.service.last_recorded_at()
    world.given(signed())
    for arguments in [("C-2",), ("C-1", day("2016-03-19")), ("C-1", None, before)]:
        with pytest.raises(ugovor.UnknownContract):
            world.service.show(*arguments)
