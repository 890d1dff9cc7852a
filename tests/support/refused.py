"""A message for each check of the intake that it fails. `refused.json` has the field and the English of each."""

import json
from pathlib import Path

from tests.support.world import (
    PERSON,
    at_point,
    fact,
    message,
    paid,
    price_list,
    rate,
    read,
    replacing,
    request,
    retraction,
    signed,
)

ENGLISH = Path(__file__).with_name("refused.json")
DAY = "2016-04-20"
PAYMENT = paid(DAY, "1", id="payment")
RETRACTED = paid(DAY, "2", id="retracted")
RETRACTION = retraction(RETRACTED, id="retraction")
TERM = {"ends_on": "2017-01-01", "currency": "HRK", "energy": {"vt": 1, "nt": 1}, "supply_fee": 1}
SHARED_REFERENCE = "102-3057-89016"
BEFORE = [
    signed(),
    PAYMENT,
    RETRACTED,
    RETRACTION,
    signed("C-8", metering_point="8", payment_reference=SHARED_REFERENCE),
    signed("C-9", metering_point="9", payment_reference=SHARED_REFERENCE),
    message("refund.paid", "C-8", DAY, amount="7", currency="HRK"),
    message("refund.paid", "C-9", DAY, amount="7", currency="HRK"),
]


def _without_data(**attributes):
    return {name: value for name, value in paid(DAY, "1").items() if name != "data"} | attributes


def _signing(**data):
    return signed("C-2", "2016-03-01", **data)


def _usage(**data):
    january = {"first_day": "2016-01-01", "last_day": "2016-01-31", "kwh": {"jt": 200}}
    return fact("usage.brought_forward", DAY, **january | data)


def _plan(*parts):
    return fact("payment_plan.agreed", DAY, currency="HRK", parts=[{"due_on": x, "amount": y} for x, y in parts])


def _returned(amount):
    return message("refund.returned", "ref:", DAY, amount=amount, currency="HRK")


def _changed(**customer):
    return fact("customer.changed", DAY, channel="post", customer=customer)


REFUSED = {
    "broken JSON": b"{oops",
    "wrong bytes": b'{"a": "\xff"}',
    "empty": b"",
    "not an object": b"[1]",
    "a key twice": b'{"a": 1, "a": 2}',
    "number out of range": b'{"a": 1e99999999999999999999999}',
    "too large": b" " * 1_000_001,
    "too deep": b'{"a":' * 40 + b"1" + b"}" * 40,
    "not JSON at all": {"data": {1j}},
    "NUL": _signing(customer=PERSON | {"name": "a\0b"}),
    "no id": paid(DAY, "1") | {"id": ""},
    "long id": paid(DAY, "1") | {"id": "x" * 257},
    "control character": paid(DAY, "1") | {"source": "a\tb"},
    "number as text": paid(DAY, "1") | {"subject": 5},
    "old spec": paid(DAY, "1") | {"specversion": "0.3"},
    "time without zone": paid(DAY, "1", time="2016-04-20T10:00:00"),
    "unknown type": fact("invoice.issued", DAY),
    "data as a list": _without_data(data=[]),
    "data twice": paid(DAY, "1") | {"data_base64": "e30="},
    "not base64": _without_data(data_base64="?"),
    "hints": paid(DAY, "1") | {"ugovorhints": {"evidence": 1}},
    "notice by reference": request(DAY, contract="ref:1"),
    "misspelt field": paid(DAY, "1", the_amount=1),
    "missing field": fact("payment.booked", DAY, currency="HRK"),
    "not a choice": request(DAY, channel="pigeon"),
    "not yes or no": paid(DAY, "1", confirmed="yes"),
    "not whole": _signing(register_digits="six"),
    "too few digits": _signing(register_digits=0),
    "too many digits": _signing(register_digits=11),
    "customer as text": _signing(customer="x"),
    "not a day": paid("20.4.2016", "1"),
    "impossible day": paid("2016-02-30", "1"),
    "centuries away": paid("2916-02-01", "1"),
    "not a number": paid(DAY, "1,5"),
    "not finite": json.dumps(paid(DAY, float("nan"))).encode(),
    "negative": paid(DAY, "-1"),
    "huge": paid(DAY, "1e20"),
    "part of a cent": paid(DAY, "1.005"),
    "tiny": read(DAY, "1e-99", 1),
    "bad OIB": _signing(customer=PERSON | {"oib": "12345678904"}),
    "bad IBAN": fact("refund.requested", DAY, channel="post", iban="HR00"),
    "bad reference": _signing(payment_reference="102-3057-89017"),
    "half a reading": at_point("meter.read", DAY, registers={"vt": 1}),
    "estimate misfit": _signing(tariff_model="plavi"),
    "prices misfit": price_list(DAY, "x", "2016-06-01", energy={"bijeli": {"jt": 1}}),
    "model twice": price_list(DAY, "x", "2016-06-01", energy={"plavi": {"jt": 1}, "Plavi": {"jt": 1}}),
    "kuna in 2023": paid("2023-01-01", "1", currency="HRK"),
    "no time to pay": fact("reminder.sent", DAY, channel="post", pay_by="2016-04-19"),
    "written later": fact("reminder.sent", DAY, channel="post", written_on="2016-04-21"),
    "reversal of nothing": fact("payment.reversed", DAY),
    "currency alone": fact("payment.reversed", DAY, payment="payment", currency="HRK"),
    "amount alone": fact("payment.reversed", DAY, amount="1"),
    "no parts": _plan(),
    "too many parts": _plan(*[(DAY, "1")] * 121),
    "parts as text": fact("payment_plan.agreed", DAY, currency="HRK", parts="x"),
    "empty part": _plan((DAY, "1"), (DAY, "0")),
    "settled too early": _signing(settled_to="2016-01-01"),
    "new fixed term": signed("C-2", "2016-04-01", fixed_term=TERM),
    "term ends early": _signing(fixed_term=TERM | {"ends_on": "2016-03-02"}),
    "days reversed": fact(
        "instalment.brought_forward", DAY, currency="HRK", first_day=DAY, last_day="2016-04-01", total=1, vat_percent=1
    ),
    "use reversed": _usage(first_day="2016-02-01"),
    "use in no layout": _usage(kwh={"vt": 1}),
    "use exported misfit": _usage(exported={"vt": 1, "nt": 1}),
    "use absurd": _usage(kwh={"jt": 200_000}),
    "set and cleared": _changed(mailing_address="x", clear_mailing_address=True),
    "nothing changed": _changed(),
    "exported misfit": read(DAY, 1, 1, exported={"jt": 1}),
    "short curve": at_point("meter.curve", DAY, kwh=[1]),
    "retraction that replaces": retraction(PAYMENT, replaces="x"),
    "VAT without percent": rate("vat", DAY),
    "VAT waived": rate("vat", DAY, percent=1, waived=True),
    "levy with percent": rate("levy", DAY, percent=1),
    "levy without currency": rate("levy", DAY),
    "levy without price": rate("levy", DAY, currency="HRK"),
    "bypass without phases": at_point("unauthorised_use.found", DAY, kind="bypass"),
    "objection to nothing": request(DAY, "price_objection"),
    "id reused": paid(DAY, "3", id="payment"),
    "retracted id reused": paid(DAY, "3", id="retracted"),
    "signed again": signed(id="again"),
    "another OIB": _signing(customer_id="K-C-1", customer=PERSON | {"oib": "00000000001"}),
    "reading misfit": read(DAY, 5),
    "row without its contract": paid(DAY, "1") | {"ugovorhints": {"after": "x"}},
    "unknown contract": paid(DAY, "1", "C-7"),
    "unknown point": read(DAY, 5, point="7"),
    "unknown reference": paid(DAY, "1234.50", "ref:1"),
    "shared reference": paid(DAY, "1", f"ref:{SHARED_REFERENCE}"),
    "reversal by reference": message("payment.reversed", "ref:1", DAY, payment="x"),
    "unknown payout": _returned("6"),
    "shared payout": _returned("7"),
    "unknown target": retraction(paid(DAY, "1", id="never")),
    "replaces itself": paid(DAY, "1", id="itself", replaces="itself"),
    "invoice retracted": retraction(PAYMENT)
    | {"data": {"date": DAY, "reason": "x", "message": {"source": "ugovor", "id": "1"}}},
    "retraction retracted": retraction(RETRACTION),
    "replaced by another type": replacing(PAYMENT, request(DAY)),
    "another subject": retraction(PAYMENT | {"subject": "C-8"}),
}


def refuse_all(world):
    """The inbox's entry for each, by its name."""
    world.given(*BEFORE)
    world.service.ingest(list(REFUSED.values()))
    return dict(zip(REFUSED, world.service.inbox(limit=1_000).messages, strict=True))
