"""Homes that stay for years, whose facts mostly come in time. Now and then something happens that reaches back."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

from domain.metering.curves import vt_quarters
from tests.support.world import currency, message, paid, price_list, rate, read, request, retraction, signed, tariffs

DAYS = 1_000


class Life:
    def __init__(self, street, number):
        self.random = random = street.random
        self.street, self.contract, self.point = street, f"C-{number}", f"{number:010}"
        self.daily = random.choice([4, 9, 16])
        self.every, self.reader = random.choice([(182, "operator"), (91, "operator"), (30, "customer"), (20, None)])
        self.pays = random.choice(["to_pay", "amount", "amount", "less"])
        self.pays_after = random.choice([3, 9, 24])
        self.is_solar = random.random() < 0.15

    def messages(self):
        random, start = self.random, self.street.start
        first = start + timedelta(random.randrange(40))
        eve, data = first - timedelta(1), {"metering_point": self.point}
        if random.random() < 0.25:
            yield signed(f"former-{self.contract}", start - timedelta(9), starts_on=str(start), **data)
            yield request(eve, "deregistration", "email", f"former-{self.contract}")
            yield self.reading(start - timedelta(1), "operator")
        model = random.choice(["bijeli"] * 5 + ["crveni"])
        data |= {"tariff_model": model, "self_reading": self.reader == "customer" and random.random() < 0.7}
        yield signed(self.contract, eve, starts_on=str(first), **data)
        yield self.reading(eve, "operator")
        yield from [message("solar.started", self.point, first, scheme="netting")] * self.is_solar
        for offset in range(random.randint(1, self.every), DAYS, self.every):
            yield self.reading(first + timedelta(offset), self.reader)
        for _ in range(random.randint(0, 3)):
            yield from self._mishap(self.street.some_day())

    def reading(self, day, quality=None, off_by=0, **data):
        days = (day - self.street.start).days + 99
        quality = quality or self.random.choice(["operator", "customer", "estimate"])
        off_by += self.random.randint(-99, 99) * (quality == "estimate")
        data |= {"exported": {"vt": days * 3, "nt": 0}} if self.is_solar else {}
        return read(day, days * self.daily + off_by, days * 3, point=self.point, quality=quality, **data)

    def _mishap(self, day):
        contract, later = self.contract, day + timedelta(25)
        wrong = self.random.choice([self.reading(day, off_by=60), paid(day, "55.00", contract)])
        end, state = day + timedelta(90), self.reading(day, "operator")["data"]["registers"]
        money = {"amount": "30.00", "currency": currency(day)}
        return self.random.choice(
            [
                [self.reading(day, "operator", off_by=self.random.choice([-300, 50_000]))],
                [self.reading(day, "operator"), self.reading(day, "operator", off_by=5)],
                [wrong, retraction(wrong) | {"data": retraction(wrong)["data"] | {"date": str(later)}}],
                [message("credit.granted", contract, day, reason="promotion", **money)],
                [message("debt.written_off", contract, day, reason="petty", **money)],
                [message("reminder.sent", contract, day, channel="post")],
                [message("complaint.filed", contract, day, about="invoice", channel="email")],
                [paid(day, "30.00", contract), message("payment.reversed", contract, day, **money)],
                [message("unauthorised_use.found", self.point, day, kind="seal", cost="9", currency=currency(day))],
                [message("correction_factor.set", contract, day, factor="0.5")],
                [request(day, "ownership_change", contract=contract), self.reading(day, reason="ownership_change")],
                [
                    request(day, "supplier_switch", contract=contract, switch_on=str(end)),
                    self.reading(end - timedelta(1)),
                ],
                [
                    signed(f"next-{contract}-{day}", day, starts_on=str(end), metering_point=self.point),
                    self.reading(end),
                ],
                [message("solar.started", self.point, day, scheme="net_billing")],
                [message("self_reading.ended", self.point, day)],
                [message("meter.replaced", self.point, day, old=state, new=state)],
                [request(day, "price_objection", contract=contract, price_list="list-1")],
                [
                    message("meter.curve", self.point, each, kwh=[f"0.{each.day:02}"] * len(vt_quarters(each)))
                    for each in (day + timedelta(offset) for offset in range(45))
                ],
            ]
        )

    def payment(self, invoices):
        amount = sum(each.to_pay if self.pays == "to_pay" else each.amount for each in invoices)
        amount -= Decimal("7.00") * (self.pays == "less")
        day = invoices[0].issued_on + timedelta(self.pays_after)
        return [paid(day, str(amount), self.contract)] if amount > 0 else []


class Street:
    def __init__(self, seed, homes):
        self.random = random = Random(seed)
        self.start = random.choice([date(2016, 5, 1), date(2021, 6, 1)])
        self.lives = [Life(self, number) for number in range(homes)]
        self._post = []
        self._send(each for life in self.lives for each in life.messages())
        self._send(self._publications())

    def some_day(self):
        return self.start + timedelta(self.random.randrange(45, DAYS))

    def _publications(self):
        yield from tariffs()
        yield rate("threshold_surcharge", "2016-01-01", percent="50", above_kwh=2000)
        yield rate("buy_back_netting", "2016-01-01", percent="80")
        for number in range(2):
            day, since = self.some_day(), self.some_day()
            yield price_list(day, f"list-{number}", day + timedelta(20), vt=f"0.6{number}", supply_fee="1")
            yield rate("renewables_levy", since, currency=currency(since), per_kwh=f"0.0{number + 1}")
            yield rate("default_interest", self.some_day(), percent=str(5 + 9 * number))

    def _send(self, messages):
        for each in messages:
            lateness = self.random.choice([0] * 12 + [2, 6, 80])
            self._post.append((date.fromisoformat(each["data"]["date"]) + timedelta(lateness), each))

    def days(self):
        """Each with the messages that have come by then."""
        day = self.start
        while (day := day + timedelta(self.random.choice([8, 19, 31]))) < self.start + timedelta(DAYS):
            come, self._post = [x for due, x in self._post if due <= day], [x for x in self._post if x[0] > day]
            yield day, come

    def pay(self, invoices):
        for life in self.lives:
            if its := [each for each in invoices if each.contract_id == life.contract]:
                self._send(life.payment(its))
