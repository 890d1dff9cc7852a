"""Homes with a true meter, whose facts reach the supplier up to four months late."""

from datetime import date, timedelta
from itertools import accumulate
from random import Random

from tests.support.world import currency, message, paid, price_list, rate, read, replacing, request, retraction, signed

DAYS = 400
LATEST = 120


class Home:
    """One metering point, with one contract or two. `true_kwh` is what its meter counted while they supplied it."""

    def __init__(self, town, number):
        self.random = random = Random(town.seed * 1000 + number)
        self.town, self.point, self.product = town, f"{number:010}", f"product-{number}"
        self.first = random.randrange(1, 30)
        self.moved = random.choice([None, random.randrange(90, 300)])
        self.last = random.randrange(330, DAYS)
        self.contracts = [f"C-{number}-{each}" for each in ("a", "b")[: 1 + bool(self.moved)]]
        most = random.choice([6, 12, 30])
        self._so_far = [list(accumulate(random.randint(0, most) for _ in range(DAYS + 2))) for _ in range(2)]
        self.estimate = 15 * most
        self.true_kwh = sum(self._used(self.first - 1, self.last))
        free = [each for each in range(self.first + 5, self.last - 5, 3) if abs(each - (self.moved or -9)) > 3]
        self.replaced_on, *self._reading_days = random.sample(free, random.randint(1, 9))
        if random.random() < 0.6:
            self.replaced_on = DAYS + 9
        self.dual = random.random() < 0.6, random.random() < 0.6  # Before the meter is replaced, and after.
        self._start = random.choice(
            [100, 30_000, 99_000 if most < 30 else 0]
        )  # A rollover must end in the bottom tenth.
        self.is_suspended = random.random() < 0.2
        self.scheme = random.choice([None, None, "netting", "net_billing"]) if self.replaced_on > DAYS else None
        self._exported = list(accumulate(random.randint(0, 2 * most) for _ in range(DAYS + 2)))
        self.messages = [
            *self._contracts(),
            *map(self._with_export, self._readings()),
            *self._prices(),
            *self._supply(),
        ]

    def day(self, offset):
        return self.town.start + timedelta(offset)

    def some_day(self):
        return self.day(self.random.randrange(self.first, self.last))

    def _used(self, after, through):
        return [each[through] - each[after] for each in self._so_far]

    def state(self, offset, *, new_meter=None, off_by=0):
        is_new = offset > self.replaced_on if new_meter is None else new_meter
        start, since = (0, self.replaced_on) if is_new else (self._start, 0)
        used = self._used(since, offset)
        counts = used if self.dual[is_new] else [sum(used)]
        return [max(start + each + off_by, 0) % 100_000 for each in counts]

    def _setup(self, is_new):
        if self.dual[is_new]:
            return {"tariff_model": "bijeli", "monthly_estimate_kwh": {"vt": self.estimate, "nt": self.estimate}}
        return {"tariff_model": "plavi", "monthly_estimate_kwh": {"jt": 2 * self.estimate}}

    def _contracts(self):
        borders = [self.first - 1, *filter(None, [self.moved]), self.last]
        for contract, eve, last in zip(self.contracts, borders, borders[1:], strict=False):
            terms = {"metering_point": self.point, "product": self.product, "register_digits": 5}
            yield signed(
                contract,
                self.day(eve - 8),
                starts_on=str(self.day(eve + 1)),
                **terms,
                **self._setup(eve > self.replaced_on),
            )
            yield request(self.day(last - 9), "supplier_switch", "email", contract, switch_on=str(self.day(last + 1)))
            if self.random.random() < 0.4:
                sent = self.day(self.random.randrange(eve + 1, last))
                yield request(sent, contract=contract, id=f"notice-{contract}")
                yield message("termination.revoked", contract, sent + timedelta(5), request=f"notice-{contract}")

    def _with_export(self, each):
        if not self.scheme:
            return each
        kwh = self._exported[(date.fromisoformat(each["data"]["date"]) - self.town.start).days]
        exported = {name: 0 if name == "nt" else kwh for name in each["data"]["registers"]}
        return each | {"data": each["data"] | {"exported": exported}}

    def _readings(self):
        for offset in (self.first - 1, self.last):
            yield read(self.day(offset), *self.state(offset), point=self.point)
        for offset in (*self._reading_days, *filter(None, [self.moved])):
            qualities = self.random.sample(["operator", "customer", "estimate"], self.random.choice([1, 1, 2]))
            if offset == self.moved:
                qualities = [*{*qualities} - {"operator"}, "operator"]
            for quality in sorted(qualities):
                off_by = self.random.randint(-150, 150) * (quality == "estimate")
                yield read(self.day(offset), *self.state(offset, off_by=off_by), point=self.point, quality=quality)
        if self.random.random() < 0.3:  # It may have to stand in for a while.
            yield read(self.day(self.first), *self.state(self.first), point=self.point)
        if self.replaced_on < DAYS:
            old, new = (self.state(self.replaced_on, new_meter=each) for each in (False, True))
            old, new = (read(self.town.start, *each)["data"]["registers"] for each in (old, new))
            yield message("meter.replaced", self.point, self.day(self.replaced_on), old=old, new=new)
            if self.dual[0] != self.dual[1]:
                yield message("tariff_model.changed", self.point, self.day(self.replaced_on + 1), **self._setup(True))

    def price_list(self, published, name):
        scale = 1 if currency(published + timedelta(20)) == "HRK" else 7
        vt, nt, jt = (f"{self.random.randrange(200, 700) / 1000 / scale:.4f}" for _ in range(3))
        return price_list(published, name, published + timedelta(20), vt, nt, jt) | {"subject": self.product}

    def _prices(self):
        yield self.price_list(self.day(-40), "first")
        for number in range(self.random.randint(0, 2)):
            yield self.price_list(self.some_day(), f"list-{number}")

    def _supply(self):
        if self.scheme:  # It does not carry over to the successor.
            yield message("solar.started", self.point, self.day(self.first), scheme=self.scheme)
        if self.is_suspended:
            day, reason = self.some_day(), self.random.choice(["non_payment", "other"])
            yield message("supply.suspended", self.point, day, reason=reason, cost="20", currency=currency(day))
            yield message("supply.resumed", self.point, day + timedelta(self.random.randint(1, 40)))
        if self.random.random() < 0.3:
            day = self.some_day()
            yield message("self_reading.started", self.point, day)
            yield message("self_reading.ended", self.point, day + timedelta(self.random.randint(5, 90)))


class Town:
    HOME = Home

    def __init__(self, seed, homes):
        self.seed, self.random = seed, Random(seed)
        self.start = self.random.choice([date(2016, 4, 1), date(2016, 9, 1), date(2022, 7, 1), date(2024, 2, 1)])
        self.end = self.start + timedelta(DAYS + LATEST + 60)
        self.homes = [self.HOME(self, number) for number in range(homes)]
        changes = self.start + timedelta(self.random.randrange(DAYS))
        self.messages = [
            rate("vat", "2016-01-01", percent="25"),
            rate("vat", changes, percent="13"),
            rate("default_interest", "2016-01-01", percent="8"),
            rate("renewables_levy", changes, currency=currency(changes), per_kwh="0.013"),
            rate("solidarity_levy", changes, currency=currency(changes), per_kwh="0.004", waived=True),
            rate("threshold_surcharge", "2016-01-01", percent="50", above_kwh=1500),
            rate("threshold_surcharge", changes, percent="35", above_kwh=2000),
            rate("buy_back_netting", "2016-01-01", percent="80"),
            rate("buy_back_net_billing", "2016-01-01", percent="100"),
            *(each for home in self.homes for each in home.messages),
        ]

    def mistakes(self):
        """Wrong messages, and those that take them back. Some true ones now come as replacements."""
        random, added = self.random, []

        def instead_of(right, wrong):
            wrong = wrong | {"id": f"wrong-{right['id']}"}
            self.messages[self.messages.index(right)] = replacing(wrong, right)
            added.append(wrong)
            if random.random() < 0.2:  # Taken back first, and put right later.
                added.append(retraction(wrong))

        def altered(right, **data):
            return right | {"data": right["data"] | data}

        for home in self.homes:
            other, day = random.choice(self.homes), home.some_day()
            for right in random.sample(home.messages, 4):
                data, shifted = (
                    right["data"],
                    str(date.fromisoformat(right["data"]["date"]) + timedelta(random.randint(-20, 20))),
                )
                match right["type"]:
                    case "meter.read":
                        typo = {name: count * 10 + 1 for name, count in data["registers"].items()}
                        wrong = [
                            altered(right, registers=typo),
                            altered(right, date=shifted),
                            right | {"subject": other.point},
                        ]
                    case "contract.signed":
                        changes = [{"metering_point": other.point}, {"starts_on": shifted}, {"product": other.product}]
                        wrong = [
                            *(altered(right, **each) for each in changes),
                            right | {"subject": f"typo-{right['subject']}"},
                        ]
                    case "price_change.published":
                        wrong = [altered(right, supply_fee="74"), right | {"subject": other.product}]
                    case "termination.requested":
                        wrong = [altered(right, ground="deregistration"), right | {"subject": other.contracts[0]}]
                    case _:
                        continue
                instead_of(right, random.choice(wrong))
            needless = [
                read(day, *home.state(0), point=home.point),
                home.price_list(day, "needless"),
                request(day, "deregistration", "email", home.contracts[0]),
                signed(f"void-{home.point}", day, starts_on=str(day), metering_point=home.point, product=home.product),
                message("self_reading.started", home.point, day),
            ]
            added += (each for wrong in random.sample(needless, 2) for each in (wrong, retraction(wrong)))
        instead_of(self.messages[1], altered(self.messages[1], percent="31"))
        levy = rate("renewable_levy", self.start, currency=currency(self.start), per_kwh="1")
        return [*added, levy, retraction(levy)]

    def at_once(self, service):
        assert not service.ingest(self.messages).parked
        service.bill(self.end)

    def as_it_comes(self, service, more=()):
        """Yields the day of each billing run. Whoever is never suspended pays what the invoices ask for, in time."""
        post = [(self._arrival(each), each) for each in (*self.messages, *more)]
        days = sorted({self.start + timedelta(self.random.randrange(DAYS + LATEST)) for _ in range(12)})
        payers = {contract for home in self.homes if not home.is_suspended for contract in home.contracts}
        for on in (*days, self.end):
            arrived = [each for day, each in post if day <= on or on == self.end]
            post = [each for each in post if each[0] > on]
            service.ingest(self.random.sample(arrived, len(arrived)))
            position = service.count_events()
            service.bill(on)
            owed = [
                each for each in _issued_after(service, position) if each[0] in payers and getattr(each[1], "to_pay", 0)
            ]
            service.ingest(self._payment(*each) for each in owed)
            yield on

    def _payment(self, contract, invoice):
        day = invoice.date + timedelta(self.random.randint(0, 15))
        return paid(day if currency(day) == invoice.currency else invoice.date, str(invoice.to_pay), contract)

    def _arrival(self, each):
        lateness = self.random.choice([0, 0, self.random.randint(0, LATEST)])
        return date.fromisoformat(each["data"]["date"]) + timedelta(lateness)


def _issued_after(service, position):
    application = service.application
    for each in application.recorder.select_notifications(position + 1, 100_000):
        yield each.originator_id.removeprefix("contract/"), application.mapper.to_domain_event(each).fact
