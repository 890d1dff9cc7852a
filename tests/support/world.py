"""Short ways to write a history: given these facts, when billed, then this answer."""

from datetime import date
from itertools import count

POINT = "0100000001"
PERSON = {"name": "Testni Kupac", "oib": "12345678903", "address": "Probna 1, Čakovec"}
_ids = count()


def message(event_type, subject, day, /, id=None, time=None, **data):
    envelope = {"specversion": "1.0", "id": id or f"m{next(_ids):07}", "source": "test", "type": event_type}
    return {**envelope, "subject": subject, "data": {"date": str(day), **data}} | ({"time": time} if time else {})


def currency(day):
    return "HRK" if str(day) < "2023" else "EUR"


def price_list(day, name, effective_on, vt="0.49", nt="0.24", jt="0.46", **data):
    energy = {"plavi": {"jt": jt}, "bijeli": {"vt": vt, "nt": nt}, "crveni": {"vt": vt, "nt": nt}}
    defaults = {"currency": currency(effective_on), "energy": energy, "supply_fee": "7.40", "discount_percent": "5"}
    return message(
        "price_change.published", "hepi", day, price_list=name, effective_on=str(effective_on), **defaults | data
    )


def rate(name, day, **data):
    return message("rate.published", name, day, **data)


def tariffs():
    return [
        price_list("2016-02-29", "2016-04", "2016-04-01", id="list-2016-04", tariff_change_fee="40"),
        rate("vat", "2016-01-01", id="vat-25", percent="25"),
        rate("vat", "2016-12-01", id="vat-13", effective_on="2017-01-01", percent="13"),
        rate("renewables_levy", "2016-01-01", id="levy", currency="HRK", per_kwh="0.035"),
        rate("default_interest", "2016-01-01", id="interest", percent="8"),
    ]


def signed(contract="C-1", day="2016-03-20", **data):
    defaults = {
        "id": f"signed-{contract}",
        "customer_id": f"K-{contract}",
        "customer": PERSON,
        "metering_point": POINT,
        "product": "hepi",
        "starts_on": "2016-04-01",
        "tariff_model": "bijeli",
        "monthly_estimate_kwh": {"vt": 200, "nt": 100},
    }
    return message("contract.signed", contract, day, **defaults | data)


def portfolio(size, **data):
    return [signed(f"C-{n:05}", metering_point=f"02{n:08}", **data) for n in range(size)]


def read(day, *registers, point=POINT, **data):
    names = ("jt",) if len(registers) == 1 else ("vt", "nt")
    return message("meter.read", point, day, registers=dict(zip(names, registers, strict=True)), **data)


def paid(day, amount, contract="C-1", **data):
    return message("payment.booked", contract, day, amount=amount, **{"currency": currency(day)} | data)


def request(day, ground="notice", channel="registered_post", contract="C-1", **data):
    return message("termination.requested", contract, day, ground=ground, channel=channel, **data)


def fact(event_type, day, /, **data):
    return message(event_type, "C-1", day, **data)


def at_point(event_type, day, /, **data):
    return message(event_type, POINT, day, **data)


def retraction(wrong, reason="entered by mistake", **more):
    return message(
        "message.retracted", wrong["subject"], wrong["data"]["date"], message=wrong["id"], reason=reason, **more
    )


def replacing(wrong, right):
    return right | {"data": right["data"] | {"replaces": wrong["id"]}}


def day(text):
    return date.fromisoformat(text)


class World:
    def __init__(self, service):
        self.service = service
        self.given(*tariffs())

    def given(self, *messages):
        result = self.service.ingest(messages)
        assert not result.problems, result.problems
        return self

    def bill(self, *days):
        for each in days:
            self.service.bill(day(each))
        return self

    def show(self, on, contract="C-1"):
        return self.service.show(contract, day(on)).model_dump(mode="json")

    def invoices(self, on, *fields, contract="C-1"):
        return [tuple(each[name] for name in fields) for each in self.show(on, contract)["invoices"]]

    def findings(self, on, contract="C-1"):
        return [each["code"] for each in self.show(on, contract)["findings"]]

    def due(self, on, code):
        return [each["due_on"] for each in self.show(on)["deadlines"] if each["code"] == code]

    def balance(self, on, *parts):
        return tuple(self.show(on)["balance"][part] for part in parts)
