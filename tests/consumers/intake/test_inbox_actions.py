import json
from decimal import Decimal

import pytest

import ugovor
from tests.support.cli import run
from tests.support.histories import scratch
from tests.support.world import PERSON, day, paid, retraction, signed

CREDIT = paid("2016-04-20", "5000", "ref:77", id="p") | {"payer": PERSON["name"]}


@pytest.fixture
def service(url):
    with ugovor.connect(url) as service:
        service.ingest([signed(), signed("C-2", metering_point="2"), CREDIT])
        yield service.acting_as("user:ana")


def credits(service):
    return [service.show(each, day("2016-04-30")).balance.credit for each in ("C-1", "C-2")]


def closed(service):
    return [
        (x.closed_as, x.closed_by, "5000" in service.inbox_entry(x.id).content)
        for x in service.inbox("closed").messages
    ]


@pytest.mark.parametrize("other", [b"{oops", paid("2016-04-20", "-1")])
def test_a_mended_message_that_fails_leaves_the_entry_as_it_was(service, other):
    before = service.inbox_entry(1)
    assert service.retry(1, replacement=other if isinstance(other, bytes) else json.dumps(other).encode()).rejected == 1
    assert service.inbox_entry(1) == before


def test_a_message_of_another_type_cannot_take_a_parked_ones_place(service):
    with pytest.raises(ugovor.Refused, match="cannot take its place"):
        service.retry(1, replacement=json.dumps(signed("C-3")).encode())


@pytest.mark.parametrize("id", ["p", "another"])
def test_a_mended_entry_keeps_its_bytes_and_does_not_go_in_later(service, id):
    assert service.retry(1, replacement=json.dumps(paid("2016-04-20", "50", id=id)).encode()).applied == 1
    assert closed(service) == [("mended", "user:ana", True)] and service.ingest([CREDIT]).parked == 0
    assert credits(service) == [50, 0]


def test_an_assigned_payment_names_the_clerk_and_can_be_retracted(service):
    service.assign(1, "C-2")
    assert closed(service) == [("assigned", "user:ana", True)] and service.history("C-2").events[-1].by == "user:ana"
    assert service.ingest([retraction(CREDIT)]).applied == 1 and credits(service) == [0, 0]


def test_a_payment_is_split_whole_or_not_at_all(service, url):
    for parts in ({"C-1": "1", "C-2": "2"}, {"C-1": "1", "C-9": "4999"}):
        with pytest.raises(ugovor.Refused):
            service.split(1, parts)
    assert credits(service) == [0, 0] and service.inbox().parked == 1
    assert run(url, "inbox", "split", "1", "C-1=1000,50", "C-2=3999.50").returncode == 0
    assert credits(service) == [Decimal("1000.50"), Decimal("3999.50")] and service.ingest([CREDIT]).duplicate == 1
    assert "take back its parts" in service.ingest([retraction(CREDIT)]).problems[0].reason


def test_a_dismissal_holds_against_redelivery_and_can_be_undone_once(service):
    service.dismiss(1, reason="not ours")
    assert closed(service) == [("dismissed", "user:ana", True)] and service.inbox_entry(1).note == "not ours"
    assert service.ingest([CREDIT]).duplicate == 1 and service.retry().parked == 0
    with pytest.raises(ugovor.Refused, match="dismissed"):
        service.assign(1, "C-1")
    assert service.retry(1).parked == 1 and service.retry(1).duplicate == 1
    assert service.assign(2, "C-1").applied == 1 and credits(service) == [5000, 0]


def test_closed_entries_are_exported_and_erased(service, tmp_path):
    service.dismiss(1, reason=f"{PERSON['name']} called")
    service.export(tmp_path / "log")
    with scratch() as copy:
        copy.import_log(tmp_path / "log")
        assert copy.inbox_entry(1) == service.inbox_entry(1) and copy.ingest([CREDIT]).duplicate == 1
    service.ingest([retraction(signed())])
    service.erase("K-C-1")
    entry = service.inbox_entry(1)
    assert PERSON["name"] not in entry.model_dump_json() and "5000" in entry.content and entry.closed_by == "user:ana"
