"""Seeded random histories of one metering point, in which every type of message can occur."""

from datetime import date, timedelta
from random import Random

from hypothesis import strategies as st

import ugovor
from domain.metering.curves import vt_quarters
from tests.support.world import (
    PERSON,
    POINT,
    currency,
    message,
    paid,
    price_list,
    rate,
    read,
    request,
    retraction,
    signed,
    tariffs,
)

seeds = st.integers(0, 2**32)
CHANNELS = ["post", "registered_post", "courier", "email", "fax", "in_person"]
GROUNDS = {
    **{each: {} for each in ("notice", "withdrawal", "ownership_change", "breach", "deregistration", "legacy_opt_out")},
    "price_objection": {"price_list": "rise"},
    "terms_objection": {"terms": "v2"},
    "death": {"documented": True},
}


def scratch():
    return ugovor.connect("sqlite:///:memory:")


class History:
    def __init__(self, seed, *, successor=True):
        self.random = random = Random(seed)
        self.start = random.choice([date(2016, 4, 1), date(2016, 9, 17), date(2022, 8, 1)])
        self.last = self.start + timedelta(400)
        rise = self.some_day()
        self.messages = [
            *tariffs(),
            rate("universal_service", "2016-01-01", currency="HRK", per_kwh="0.46"),
            price_list(rise, "rise", rise + timedelta(20), vt="0.55", jt="0.5", tariff_change_fee="9"),
            message("terms_change.published", "hepi", rise, terms="v2", effective_on=str(rise), unfavourable=True),
            self.signing(),
            read(self.start - timedelta(random.choice([0, 1, 1, 1])), 1000, 500),
        ]
        for _ in range(random.randint(1, 7)):
            self.messages += [self.reading(self.some_day()), paid(self.some_day(), self.amount())]
        for number in range(random.randint(0, 2)):
            ground, day = random.choice([*GROUNDS, "supplier_switch"]), random.choice([rise, self.some_day()])
            extra = GROUNDS.get(ground, {"switch_on": str(day + timedelta(20))})
            self.messages.append(request(day, ground, random.choice(CHANNELS), id=f"t{number}", **extra))
        rare = self.rare_messages()
        self.messages += self.brought_forward() if self.is_taken_over else []
        if random.random() < 0.5:
            wrong = self.reading(self.some_day())
            self.messages += [wrong, retraction(wrong)]
        self.messages += random.sample(rare, random.randint(0, len(rare) // 2))
        if successor and random.random() < 0.4:
            moved = self.some_day()
            self.messages.append(signed("C-2", moved, starts_on=str(moved + timedelta(1))))
            self.messages += [request(moved, "deregistration", "email"), self.reading(moved)][random.randint(0, 1) :]

    def signing(self):
        taken_over = {"starts_on": str(self.start - timedelta(500)), "settled_to": str(self.start - timedelta(1))}
        self.is_taken_over = self.random.random() < 0.25
        data = taken_over if self.is_taken_over else {"starts_on": str(self.start)}
        return signed(
            day=date.fromisoformat(data["starts_on"]) - timedelta(9), distance=True, register_digits=5, **data
        )

    def brought_forward(self):
        last = (self.start + timedelta(32)).replace(day=1) - timedelta(1)
        days, unit = {"first_day": str(self.start), "last_day": str(last)}, currency(last)
        owed = self.random.choice(["", "", "-"]) + self.amount()
        eve = self.start - timedelta(1)
        year_before = {"first_day": str(eve - timedelta(364)), "last_day": str(eve)}
        return [
            message("balance.brought_forward", "C-1", last, amount=owed, currency=unit, invoice="R-1"),
            message(
                "instalment.brought_forward", "C-1", last, total=self.amount(), currency=unit, vat_percent="25", **days
            ),
            message("usage.brought_forward", "C-1", eve, kwh={"vt": 2400, "nt": 1100}, **year_before),
        ]

    def some_day(self):
        return self.start + timedelta(self.random.randrange(360))

    def amount(self):
        return f"{self.random.randrange(1, 30000) / 100:.2f}"

    def reading(self, day):
        days, noise = (day - self.start).days, self.random.choice([0, 0, 0, 40, -300, 20000])
        quality = self.random.choice(["operator", "operator", "customer", "estimate"])
        reason = self.random.choice(["periodic", "periodic", "ownership_change"])
        return read(day, 1000 + days * 7 + noise, 500 + days * 3, quality=quality, reason=reason)

    def rare_messages(self):
        day, changed = self.some_day, self.some_day()

        def money(event_type, **data):
            on = day()
            return message(event_type, "C-1", on, amount=self.amount(), currency=currency(on), **data)

        def costly(event_type, **data):
            on = day()
            return message(event_type, POINT, on, cost=self.amount(), currency=currency(on), **data)

        measured = day()
        parts = [{"due_on": str(changed + timedelta(30 * n)), "amount": self.amount()} for n in (1, 2)]
        return [
            message("termination.revoked", "C-1", day(), request="t0"),
            message("breach.cured", "C-1", day(), request="t0"),
            message("reminder.sent", "C-1", day(), channel="post"),
            message("refund.requested", "C-1", day(), channel="email"),
            message(
                "reminder.sent", "C-1", measured, channel="email", pay_by=str(measured + timedelta(15)), amount="90"
            ),
            message("payment_plan.agreed", "C-1", changed, currency=currency(changed), parts=parts),
            message("protection.started", "C-1", day(), reason="depends on the supply"),
            message("protection.ended", "C-1", day()),
            message("suspension.requested", "C-1", day()),
            message("suspension.withdrawn", "C-1", day()),
            message("enforcement.started", "C-1", day()),
            message("document.bounced", "C-1", measured, document=f"<{'0' * 32}@opskrba.example>"),
            message("complaint.filed", "C-1", day(), about="invoice", channel="email"),
            money("refund.paid"),
            money("refund.returned"),
            money("credit.granted", reason="promotion"),
            money("debt.written_off", reason="not worth collecting"),
            paid(day(), self.amount(), id="p1"),
            message("payment.reversed", "C-1", day(), payment="p1"),
            message("correction_factor.set", "C-1", day(), factor="1.15"),
            message("suspension.reason_ceased", "C-1", day()),
            message("complaint.filed", "C-1", day(), id="c1", about="suspension", channel="post"),
            message("complaint.supplemented", "C-1", day(), complaint="c1"),
            message("complaint.answered", "C-1", day(), complaint="c1", upheld=False),
            message("complaint.referred", "C-1", day(), complaint="c1"),
            message("customer.changed", "C-1", day(), id="d1", channel="email", customer={"name": "Novo Ime"}),
            message("customer.change_confirmed", "C-1", day(), change="d1"),
            message("contract.transferred", "C-1", day(), customer_id="K-9", customer=PERSON, consent_on=str(day())),
            message("meter.replaced", POINT, day(), old={"vt": 3600, "nt": 1700}, new={"vt": 5, "nt": 5}),
            message("meter.curve", POINT, measured, kwh=["0.1"] * len(vt_quarters(measured))),
            costly("supply.suspended", reason="non_payment"),
            costly("supply.suspended", reason="misuse"),
            costly("supply.resumed"),
            message("unauthorised_use.found", POINT, day(), kind="bypass", phases=3, amperes=16),
            message("self_reading.started", POINT, day()),
            message("self_reading.ended", POINT, day()),
            message("solar.started", POINT, day(), scheme="netting"),
            message("solar.ended", POINT, day()),
            costly("tariff_model.changed", tariff_model="crveni", monthly_estimate_kwh={"vt": 90, "nt": 40}),
            message("tariff_model.changed", POINT, changed, tariff_model="plavi", monthly_estimate_kwh={"jt": 250}),
            read(changed - timedelta(1), 0),
            self.reading(changed - timedelta(1)),
            read(changed + timedelta(30), 260),
        ]

    def shuffled(self):
        """In another order, with repeats, in several calls."""
        every = self.messages + self.random.choices(self.messages, k=5)
        self.random.shuffle(every)
        cuts = sorted(self.random.sample(range(len(every)), 4))
        return [every[a:b] for a, b in zip([0, *cuts], [*cuts, None], strict=True)]

    def billing_days(self, count=5):
        return sorted(self.some_day() for _ in range(count))

    def play(self, service):
        """Facts come late and out of order, with billing runs in between."""
        for messages, on in zip(self.shuffled(), self.billing_days(), strict=True):
            service.ingest(messages)
            yield
            service.bill(on)
            yield


def answers(service, on, known_at=None):
    found = {}
    for contract in ("C-1", "C-2"):
        try:
            found[contract] = service.show(contract, on, known_at).model_dump(mode="json")
        except ugovor.UnknownContract:
            continue
    return found
