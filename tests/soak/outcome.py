"""What must hold once the faults are over and all work is done."""

from collections import Counter

import ugovor
from infra.tables import outbox
from tests.soak.traffic import CONTRACTS

_COUNTED = ("payment.booked", "meter.read")


def check_outcome(site):
    """Returns the number of invoices."""
    with ugovor.connect(site.database.url) as service:
        assert service.verify().faults == []
        assert {each.kind for each in service.positions().incidents} <= {"store_behind"}
        _check_messages(service, site)
        invoices = _invoices(service, site.traffic.day)
        viewed = list(service.contracts())
        service.rebuild()
        assert viewed == list(service.contracts())
        with service._store.database.reading() as tx:
            assert outbox.count(tx) == 0
    assert invoices
    assert sorted(int(number) for _, number, _ in invoices) == list(range(1, len(invoices) + 1))
    assert set(invoices) <= _published_invoices(site.kafka)
    return len(invoices)


def _check_messages(service, site):
    recorded = Counter()
    for contract_id in CONTRACTS:
        for event in service.contract(contract_id).dossier.own:
            if event.fact.TYPE in _COUNTED:
                recorded[event.fact.id] += 1
    assert recorded == Counter(each["id"] for each in site.traffic.sent if each["type"] in _COUNTED)
    bad_origins = site.traffic.bad_origins
    in_inbox = service.inbox(limit=len(bad_origins) + 1).messages
    assert sorted(each.origin for each in in_inbox) == sorted(bad_origins)
    assert {each["data"]["origin"] for each in site.kafka.read("rejected")} == bad_origins


def _invoices(service, day):
    invoices = []
    for contract_id in CONTRACTS:
        for invoice in service.show(contract_id, day).invoices:
            invoices.append((contract_id, invoice.number, str(invoice.amount)))
    return invoices


def _published_invoices(kafka):
    by_id = {}
    for event in kafka.read("events"):
        if event["type"] == "invoice.issued":
            assert by_id.setdefault(event["id"], event) == event, "one id stands for two invoices"
    return {(each["subject"], each["data"]["number"], each["data"]["amount"]) for each in by_id.values()}
