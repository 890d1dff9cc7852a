"""Where features meet: estimates, the threshold, solar, transfers, successors, takeovers, write-offs, refunds.

Its facts come late and with mistakes, as in any town. Its people pay, or do not, in answer to each billing run.
"""

from datetime import timedelta
from decimal import Decimal

import ugovor
from domain.values.calendar import month_end
from tests.support.town import DAYS, LATEST, Home, Town, _issued_after
from tests.support.world import PERSON, currency, message, paid


class MixedHome(Home):
    def __init__(self, town, number):
        super().__init__(town, number)
        random = self.random
        self.habit = random.choice(["punctual", "punctual", "sloppy", "never pays"])
        if self.is_suspended and self.habit == "punctual":  # A cost would come in between.
            self.habit = "sloppy"
        if random.random() < 0.3:
            self._take_over()
        if random.random() < 0.3:
            day = self.some_day()
            holder = {"customer_id": f"K-new-{number}", "customer": PERSON, "consent_on": str(day)}
            self.messages.append(message("contract.transferred", random.choice(self.contracts), day, **holder))
        for kind, reason in (("debt.written_off", "not worth collecting"), ("credit.granted", "promotion")):
            if random.random() < 0.4:
                day = self.some_day() + timedelta(random.randrange(LATEST))
                self.messages.append(self._money(kind, day, random.choice(["40.00", "5000.00"]), reason=reason))

    def _money(self, kind, day, amount, **data):
        return message(kind, self.contracts[0], day, amount=amount, currency=currency(day), **data)

    def _take_over(self):
        eve, first = self.day(self.first - 1), self.day(self.first)
        self.messages[0]["data"] |= {"settled_to": str(eve), "starts_on": str(eve - timedelta(5)), "half_year_kwh": 900}
        days = {"first_day": str(first), "last_day": str(month_end(first))}
        instalment = {"total": "90.00", "currency": currency(eve), "vat_percent": "25", **days}
        self.messages.append(message("instalment.brought_forward", self.contracts[0], eve, **instalment))
        amount = "-30.00" if self.habit == "punctual" else "90.00"
        self.messages.append(self._money("balance.brought_forward", eve, amount, due_on=str(eve + timedelta(20))))

    def _readings(self):
        """Some estimates are far too high, and some contracts close on one."""
        closes_on_an_estimate = self.moved and self.replaced_on > DAYS and self.random.random() < 0.5
        for each in super()._readings():
            data = each["data"]
            if closes_on_an_estimate and data["date"] == str(self.day(self.moved)):
                data["quality"] = "estimate"
                each["id"] += "-closing"
            if data.get("quality") == "estimate" and self.random.random() < 0.5:
                data["registers"] = {name: (count + 300) % 100_000 for name, count in data["registers"].items()}
            yield each

    def _with_export(self, each):
        each = super()._with_export(each)
        if self.scheme and each["data"].get("quality") == "estimate":
            exported = each["data"]["exported"]
            each["data"]["exported"] = {name: kwh + self.random.randrange(400) for name, kwh in exported.items()}
        return each


class MixedTown(Town):
    HOME = MixedHome

    def __init__(self, seed, homes):
        super().__init__(seed, homes)
        self.habits = {contract: home.habit for home in self.homes for contract in home.contracts}
        self._on_its_way = []

    def run_days(self):
        days = {self.start + timedelta(self.random.randrange(DAYS + LATEST)) for _ in range(12)}
        soon_after = {day + timedelta(self.random.randint(1, 16)) for day in sorted(days)[::3]}
        return [*sorted(days | soon_after), self.end]

    def live(self, service, more=()):
        """Yields each run's day with its invoices, by contract."""
        self._on_its_way = [(self._arrival(each), each) for each in (*self.messages, *more)]
        for on in self.run_days():
            arrived = [each for day, each in self._on_its_way if day <= on or on == self.end]
            self._on_its_way = [each for each in self._on_its_way if each[0] > on]
            service.ingest(self.random.sample(arrived, len(arrived)))
            position = service.count_events()
            service.bill(on)
            runs = {}
            for contract, invoice in _issued_after(service, position):
                runs.setdefault(contract, []).append(invoice)
            service.ingest(each for contract, run in runs.items() for each in self._answer(service, contract, run))
            yield on, runs

    def _answer(self, service, contract, run):
        """What the customer does about a run's invoices."""
        habit, asking, random = self.habits.get(contract), run[-1], self.random
        if asking.to_pay and habit == "punctual":
            yield self._payment(contract, asking)
        if asking.to_pay and habit == "sloppy" and random.random() < 0.7:
            amount = (asking.to_pay * random.choice([1, 1, Decimal("0.5"), 2])).quantize(Decimal("0.01"))
            day = asking.date + timedelta(random.randrange(50))
            yield paid(day if currency(day) == asking.currency else asking.date, str(amount), contract)
        if asking.account.credit and random.random() < 0.5:
            yield message("refund.requested", contract, asking.date, channel="email")
            if random.random() < 0.7:
                money = {"amount": str(asking.account.credit), "currency": asking.currency}
                yield message("refund.paid", contract, asking.date, **money)

    def cases(self, service, on):
        for contract in self.habits:
            try:
                yield service.contract(contract).dossier.case(on)
            except ugovor.UnknownContract:
                continue
