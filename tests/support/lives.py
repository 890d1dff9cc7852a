"""Homes that stay for years, whose facts mostly come in time. Now and then something happens that reaches back."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

from domain.metering.curves import vt_quarters
from tests.support.office import IBAN, NEW_HOLDER
from tests.support.world import (
    currency,
    message,
    paid,
    price_list,
    rate,
    read,
    replacing,
    request,
    retraction,
    signed,
    tariffs,
)

DAYS = 640


def _money(kind, subject, day, amount="30.00", **data):
    return message(kind, subject, day, amount=amount, currency=currency(day), **data)


class Life:
    def __init__(self, street, number):
        self.random = random = street.random
        self.street, self.contract, self.point = street, f"C-{number}", f"{number:010}"
        self.daily = random.choice([4, 9, 16])
        self.every, self.reader = random.choice([(150, "operator"), (91, "operator"), (61, "operator"), (35, None)])
        self.pays = random.choice(["to_pay", "amount", "amount", "less", "more"])
        self.pays_after = random.choice([3, 9, 24, 45])
        self.is_solar = random.random() < 0.15
        self.has_export_registers = random.random() < 0.15
        self.told = []  # All its messages so far.
        self.invoices = []

    def messages(self):
        random, start = self.random, self.street.start
        first = start + timedelta(random.randrange(40))
        eve, data = first - timedelta(1), {"metering_point": self.point}
        if random.random() < 0.25:
            yield signed(f"former-{self.contract}", start - timedelta(9), starts_on=str(start), **data)
            yield request(eve, "deregistration", "email", f"former-{self.contract}")
            yield self.reading(start - timedelta(1), "operator")
        elif random.random() < 0.2:
            data |= {"settled_to": str(eve), "half_year_kwh": 900}
            yield from self._brought_forward(eve)
        starts_on = first - timedelta(200 if "settled_to" in data else 0)
        model = random.choice(["bijeli"] * 9 + ["crveni"])
        data |= {"tariff_model": model, "self_reading": self.reader is None and random.random() < 0.5}
        yield signed(self.contract, starts_on - timedelta(1), starts_on=str(starts_on), **data)
        yield self.reading(eve, "operator")
        if self.is_solar:
            yield message("solar.started", self.point, first, scheme=random.choice(["netting", "net_billing"]))
        for offset in range(random.randint(1, self.every), DAYS, self.every):
            yield self.reading(first + timedelta(offset), self.reader, peak_kw=3)
        for _ in range(random.randint(0, 3)):
            yield from self._mishap(self.street.some_day())

    def _brought_forward(self, eve):
        yield _money("balance.brought_forward", self.contract, eve, self.random.choice(["90.00", "-20.00"]))
        days = {"first_day": str(eve - timedelta(150)), "last_day": str(eve)}
        yield message("usage.brought_forward", self.contract, eve, kwh={"vt": 2000, "nt": 300}, **days)

    def reading(self, day, quality=None, off_by=0, **data):
        days = (day - self.street.start).days + 99
        quality = quality or self.random.choice(["operator", "operator", "customer", "estimate"])
        off_by += self.random.randint(-99, 400) * (quality == "estimate")
        if self.is_solar:
            data["exported"] = {"vt": days * 3, "nt": 0}
        elif self.has_export_registers:
            data.setdefault("exported", {"vt": 0, "nt": 0})
        vt = days * self.daily + days * days // 200 + off_by  # It grows, so that each period has an average of its own.
        return read(day, vt, days * 3, point=self.point, quality=quality, **data)

    def _mishap(self, day):
        return self.random.choice([self._at_the_meter, self._on_the_account, self._with_the_contract])(day)

    def _at_the_meter(self, day):
        point, later = self.point, day + timedelta(self.random.choice([3, 25, 100]))
        state = self.reading(day, "operator")["data"]["registers"]
        cost = {"cost": "9", "currency": currency(day)}
        estimate = {"monthly_estimate_kwh": {"vt": 90, "nt": 40}}
        cut = message("supply.suspended", point, day, reason=self.random.choice(["non_payment", "other"]), **cost)
        curves = (day + timedelta(offset) for offset in range(self.random.choice([1, 3, 70])))
        return self.random.choice(
            [
                [self.reading(day, "operator", off_by=self.random.choice([-300, 50_000]))],
                [self.reading(day, "operator"), self.reading(day, "operator", off_by=5)],
                [self.reading(day, "estimate", off_by=900)],
                [self.reading(day, "customer", exported={"vt": 5, "nt": 0}), self.reading(later, exported=state)],
                [message("unauthorised_use.found", point, day, kind="seal", **cost)],
                [message("unauthorised_use.found", point, day, kind="tariff_device", kwh=50)],
                [message("solar.started", point, day, scheme="net_billing")],
                [message("solar.ended", point, day), self.reading(day - timedelta(1))],
                [message("self_reading.started", point, day), message("self_reading.ended", point, later)],
                [message("meter.replaced", point, day, old=state, new=state)],
                [
                    message("tariff_model.changed", point, day, tariff_model="crveni", **estimate, **cost),
                    self.reading(day - timedelta(1)),
                    message("tariff_model.changed", point, later, tariff_model="bijeli", **estimate),
                    self.reading(later - timedelta(1), peak_kw=2),
                ],
                [cut, message("supply.resumed", point, later, cost="4", currency=currency(later))],
                [message("meter.curve", point, x, kwh=[f"1.{x.day:02}"] * len(vt_quarters(x))) for x in curves],
            ]
        )

    def _on_the_account(self, day):
        contract, later = self.contract, day + timedelta(self.random.choice([3, 25, 100]))
        parts = [{"due_on": str(day + timedelta(30 * number)), "amount": "60.00"} for number in (1, 2)]
        refund = message("refund.requested", contract, day, channel=self.random.choice(["email", "post"]))
        with_iban = message("refund.requested", contract, day, channel="email", iban=IBAN)
        return self.random.choice(
            [
                [_money("credit.granted", contract, day, reason="promotion")],
                [_money("debt.written_off", contract, day, reason="petty")],
                [_money("debt.written_off", contract, day, "5000.00", reason="hopeless")],
                [message("reminder.sent", contract, day, channel="post")],
                [paid(day, "30.00", contract), _money("payment.reversed", contract, later)],
                [paid(day, "900.00", contract), with_iban],
                [paid(day, "900.00", contract), refund, _money("refund.paid", contract, later, "400.00")],
                [refund, _money("refund.paid", contract, day), _money("refund.returned", contract, later)],
                [message("payment_plan.agreed", contract, day, currency=currency(day), parts=parts)],
                [message("protection.started", contract, day, reason="ill", until=str(later))],
                [message("suspension.requested", contract, day)],
                [message("enforcement.started", contract, day)],
                [message("correction_factor.set", contract, day, factor="0.5")],
            ]
        )

    def _with_the_contract(self, day):
        contract, later, end = self.contract, day + timedelta(self.random.choice([3, 25, 100])), day + timedelta(90)
        about = self.random.choice(["invoice", "invoice", "suspension"])
        complaint = message("complaint.filed", contract, day, about=about, channel="email")
        notice = request(day, contract=contract)
        holder = {"customer_id": f"K-new-{contract}", "customer": NEW_HOLDER, "consent_on": str(day)}
        successor = signed(f"next-{contract}-{day}", day, starts_on=str(end), metering_point=self.point)
        switch = request(day, "supplier_switch", contract=contract, switch_on=str(end))
        return self.random.choice(
            [
                [complaint],
                [complaint, message("complaint.answered", contract, later, complaint=complaint["id"], upheld=False)],
                [complaint, message("complaint.answered", contract, day, complaint=complaint["id"], upheld=True)],
                [message("contract.transferred", contract, day, **holder)],
                [message("customer.changed", contract, day, channel="email", customer={"address": "Treća 3, Pula"})],
                [notice, message("termination.revoked", contract, day + timedelta(5), request=notice["id"])],
                [request(day, "ownership_change", contract=contract), self.reading(day, reason="ownership_change")],
                [request(day, "price_objection", contract=contract, price_list="list-1")],
                [switch, self.reading(end - timedelta(1))],
                [switch, successor, self.reading(end - timedelta(1), "estimate"), self.reading(end + timedelta(9))],
                [successor, self.reading(end)],
            ]
        )

    def second_thoughts(self, today):
        """About something that was said or billed before, lately or long ago."""
        random, contract = self.random, self.contract
        earlier = random.choice(random.choice([self.told, self.told[-4:]]))
        choices = [[self.reading(self.street.some_day(before=today))], self._mishap(self.street.some_day(before=today))]
        readings = [each for each in self.told if each["type"] == "meter.read"]
        if readings:  # Just after a day that may be quiet.
            read_on = date.fromisoformat(random.choice(readings[-2:])["data"]["date"])
            day = max(read_on + timedelta(random.choice([0, 1, 2, 9, 20])), self.street.start + timedelta(45))
            choices += [self._mishap(day), self._on_the_account(day), [paid(day, "20.00", contract)]]
        if earlier["type"] != "message.retracted" and (earlier["type"] != "contract.signed" or random.random() < 0.2):
            choices.append([retraction(earlier)])
        if earlier["type"] == "meter.read":
            choices.append([replacing(earlier, self.reading(date.fromisoformat(earlier["data"]["date"]), off_by=7))])
        if earlier["type"] == "payment.booked":
            its_contract, money = earlier["subject"], {x: earlier["data"][x] for x in ("amount", "currency")}
            choices.append([message("payment.reversed", its_contract, today, payment=earlier["id"])])
            if money["currency"] == currency(today):
                choices.append([message("payment.reversed", its_contract, today, **money)])
        if self.invoices:
            number = random.choice(random.choice([self.invoices, self.invoices[-2:]]))
            filed = message("complaint.filed", contract, today, about="invoice", channel="email", invoice=number)
            answer = message("complaint.answered", contract, today + timedelta(40), complaint=filed["id"], upheld=False)
            choices.append([filed, answer])
        return random.choice(choices)

    def payment(self, contract, invoices):
        self.invoices += [each.number for each in invoices if contract == self.contract]
        amount = sum(each.to_pay if self.pays == "to_pay" else each.amount for each in invoices)
        amount += {"less": Decimal("-7.00"), "more": Decimal("11.00")}.get(self.pays, 0)
        day = invoices[0].date + timedelta(self.pays_after)
        return [paid(day, str(amount), contract)] if amount > 0 else []


class Street:
    def __init__(self, seed, homes):
        self.random = random = Random(seed)
        self.start = random.choice([date(2017, 5, 1), date(2021, 10, 1), date(2022, 4, 1)])
        self.lives = [Life(self, number) for number in range(homes)]
        self._post = [(date.min, each, None) for each in tariffs()]
        for life in self.lives:
            self._send(life, life.messages())
        self._send(None, self._publications())

    def some_day(self, before=date.max):
        days = min(DAYS, (before - self.start).days)
        return self.start + timedelta(self.random.randrange(45, max(days, 46)))

    def _publications(self):
        yield rate("threshold_surcharge", "2016-01-01", percent="50", above_kwh=2000)
        yield rate("buy_back_netting", "2016-01-01", percent="80")
        yield rate("buy_back_net_billing", "2016-01-01", percent="100")
        yield rate("universal_service", "2016-01-01", currency="HRK", per_kwh="0.5")
        for name in ("transmission", "distribution"):
            yield rate(name, "2016-01-01", currency="HRK", per_kwh="0.1")
        for number in range(2):
            day, since = self.some_day(), self.some_day()
            lead = timedelta(self.random.choice([5, 40]))
            yield price_list(day, f"list-{number}", day + lead, vt=f"0.6{number}", supply_fee="1")
            yield rate("default_interest", self.some_day(), percent=str(5 + 9 * number))
        published = since + timedelta(self.random.choice([-10, -10, 150]))
        yield rate("renewables_levy", published, effective_on=str(since), currency=currency(since), per_kwh="0.02")

    def _send(self, life, messages):
        for each in messages:
            lateness = self.random.choice([0] * 16 + [-40, 2, 6, 80, 250]) if life else 0
            if each["type"] == "contract.signed":
                lateness = min(lateness, 80)
            self._post.append((date.fromisoformat(each["data"]["date"]) + timedelta(lateness), each, life))

    def days(self):
        """Each with the messages that have come by then."""
        day = self.start
        while (day := day + timedelta(self.random.choice([8, 31, 31, 61]))) < self.start + timedelta(DAYS):
            for life in self.lives:
                if life.told and self.random.random() < 0.1:
                    self._send(life, life.second_thoughts(day))
            come = [each for each in self._post if each[0] <= day]
            self._post = [each for each in self._post if each[0] > day]
            for _, told, life in come:
                if life:
                    life.told.append(told)
            yield day, [told for _, told, _ in come]

    def pay(self, invoices):
        """`invoices` are those of one run, by contract."""
        for contract, its_invoices in invoices.items():
            life = self.lives[int(contract.partition("C-")[2].partition("-")[0])]
            self._send(life, life.payment(contract, its_invoices))
