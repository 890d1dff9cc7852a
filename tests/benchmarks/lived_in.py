"""A seeded portfolio in which things go wrong now and then, and are put right.

It also runs under the yardstick's source, so it uses only what both releases have.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache
from random import Random

from stdnum.iso7064 import mod_11_10

from domain.metering.curves import vt_quarters
from domain.values.calendar import DAY, Period, days_after, months_after
from domain.values.money import currency_on
from tests.support import world
from ugovor.example import generator
from ugovor.example.generator import Household, message

SEED = 1
# A history ends where the warm-up month begins. So the last measured run is on 5 December 2026, and in the past.
WARM_UP, *MEASURED = Period(date(2026, 5, 1), date(2026, 11, 30)).by_month()
EARLIEST_DAY = date(2016, 5, 1)
TROUBLES = ("complaint", "reversal", "suspension", "refund", "plan", "transfer", "move", "high estimate")
TROUBLES_A_MONTH = 0.008  # For each home. In ten years about 60% of them have one.
MONTHS_BETWEEN_TROUBLES = 5  # Each is over by then.
OVERPAID = Decimal("60.00")
KUNA_A_EURO = Decimal("7.5345")

_routine = getattr(Household, "messages_in", None) or Household.news  # The yardstick's name for it.


def billing_day(month):
    return days_after(month.last, 5)


@cache
def _troubles(number):
    """By the first day of their month. They go by the calendar, so a young portfolio has the old one's latest."""
    random = Random(f"{SEED} troubles {number}")
    troubles = {}
    first = EARLIEST_DAY
    while first <= MEASURED[-1].first:
        if random.random() < TROUBLES_A_MONTH:
            troubles[first] = random.choice(TROUBLES)
            first = months_after(first, MONTHS_BETWEEN_TROUBLES)
        first = months_after(first, 1)
    return troubles


def _marked(mark, messages):
    """An id is made of the day, the type and the subject, which an ordinary message may have too."""
    return [each | {"id": f"{each['id']}-{mark}"} for each in messages]


class Home:
    """A metering point, with the contracts that follow each other at it."""

    def __init__(self, number, first_day, is_spotless):
        self.household = Household.of(SEED, number, first_day)
        self.troubles = {}
        if not is_spotless:
            last_day = months_after((self.household.leaves_on or date(2099, 1, 1)).replace(day=1), -4)
            self.troubles = {day: name for day, name in _troubles(number).items() if first_day < day < last_day}

    def contract_on(self, day):
        moves = [first for first, name in self.troubles.items() if name == "move" and months_after(first, 1) <= day]
        if moves:
            return f"{self.household.contract_id}-{moves[-1]:%Y%m}"
        return self.household.contract_id

    def has_left_by(self, day):
        return self.household.leaves_on is not None and self.household.leaves_on <= day

    def messages_in(self, month):
        """What the month brings, whatever is billed. Some of it is dated later."""
        messages = [*_routine(self.household, month), *self._control_reading(month)]
        for each in messages:
            if each["type"] == "termination.requested":
                each["subject"] = self.contract_on(month.first)
        trouble = self.troubles.get(month.first)
        if trouble in ("move", "high estimate"):  # They have their own reading of the month's last day.
            messages = [each for each in messages if each["data"]["date"] != month.last]
        begin = {
            "complaint": self._complaint,
            "suspension": self._suspension,
            "refund": self._refund,
            "transfer": self._transfer,
            "move": self._move,
            "high estimate": self._high_estimate,
        }.get(trouble)
        if begin:
            messages += _marked("trouble", begin(month, self.contract_on(month.first)))
        return messages

    def _control_reading(self, month):
        home = self.household
        is_its_month = month.first.month == 1 + home.reading_month + 6 * (home.number % 2)
        if home.self_reading and is_its_month and month.first > home.starts_on and not self.has_left_by(month.last):
            yield home.reading(month.first.replace(day=min(home.reading_day, 27)))

    def _complaint(self, month, contract):
        day = days_after(billing_day(month), 6)
        filed = message("complaint.filed", contract, day, about="invoice", channel="email")
        complaint = f"{filed['id']}-trouble"
        return [filed, message("complaint.answered", contract, days_after(day, 12), complaint=complaint, upheld=False)]

    def _suspension(self, month, contract):
        """Two bills stay unpaid until two days after the cut."""
        day = billing_day(month)
        return [
            message("reminder.sent", contract, days_after(day, 25), channel="post"),
            message("supply.suspended", self.household.point, days_after(day, 50), reason="non_payment"),
            message("supply.resumed", self.household.point, days_after(day, 53)),
        ]

    def _refund(self, month, contract):
        day = billing_day(month)
        return [
            _money("payment.booked", contract, days_after(day, 15), OVERPAID),
            message("refund.requested", contract, days_after(day, 18), channel="email"),
            _money("refund.paid", contract, days_after(day, 25), OVERPAID),
        ]

    def _newcomer(self, month):
        digits = f"{month.first:%y%m}{self.household.number:06}"
        oib = digits + mod_11_10.calc_check_digit(digits)
        person = {"name": f"Novi Kupac {digits}", "oib": oib, "address": "Probna 1, Zagreb"}
        return {"customer_id": f"K-{digits}", "customer": person}

    def _transfer(self, month, contract):
        day = month.first.replace(day=15)
        return [message("contract.transferred", contract, day, consent_on=day, **self._newcomer(month))]

    def _move(self, month, contract):
        """The next contract has this one as its predecessor."""
        starts_on = month.last + DAY
        terms = self.household.signing()["data"] | self._newcomer(month) | {"starts_on": starts_on}
        del terms["date"]
        return [
            message("termination.requested", contract, month.last, ground="deregistration", channel="in_person"),
            self.household.reading(month.last),
            message("contract.signed", self.contract_on(starts_on), month.last, **terms),
        ]

    def _high_estimate(self, month, _contract):
        """The meter gets there only two months later, and the operator reads it before that."""
        too_high = self.household.reading(days_after(month.last, 60))["data"]["registers"]
        return [
            message("meter.read", self.household.point, month.last, registers=too_high, quality="estimate"),
            self.household.reading(days_after(month.last, 20)),
        ]

    def answer(self, month, contract, amount):
        """What the home does about the month's bill."""
        day = billing_day(month)
        trouble = self.troubles.get(month.first)
        month_before = months_after(month.first, -1)
        if trouble == "suspension":
            messages = [_money("payment.booked", contract, days_after(day, 52), amount)]
        elif self.troubles.get(month_before) == "suspension":
            paid_on = days_after(month.first - DAY, 5 + 52)
            messages = [_money("payment.booked", contract, paid_on, amount)]
        elif trouble == "reversal":
            messages = [
                _money("payment.booked", contract, days_after(day, 8), amount),
                _money("payment.reversed", contract, days_after(day, 13), amount),
                _money("payment.booked", contract, days_after(day, 40), amount),
            ]
        elif trouble == "plan":
            messages = _plan(contract, days_after(day, 20), amount)
        else:
            paid_on = self.household.payment(day, amount)["data"]["date"]
            messages = [_money("payment.booked", contract, paid_on, amount)]
        for each in messages:
            if each["data"]["currency"] != currency_on(day):  # Billed in kuna, and paid in euro.
                each["data"]["amount"] = round(amount / KUNA_A_EURO, 2)
        return _marked(f"{month.first:%Y%m}", messages)

    def curves_in(self, month):
        """They add up to about what the meter shows."""
        quarter = f"{self.household.monthly_kwh / 30.4 / 96:.3f}"
        for day in month.each_day():
            if day >= self.household.starts_on and not self.has_left_by(day - DAY):
                yield message("meter.curve", self.household.point, day, kwh=[quarter] * len(vt_quarters(day)))


def _money(event_type, contract, day, amount):
    return message(event_type, contract, day, amount=amount, currency=currency_on(day))


def _plan(contract, day, amount):
    """Three parts, or one where they would not be in the currency of the agreement."""
    days = [days_after(day, each) for each in (10, 40, 70)]
    third = round(amount / 3, 2)
    amounts = [third, third, amount - 2 * third]
    if currency_on(days[-1]) != currency_on(day) or not third:
        days, amounts = [day], [amount]
    parts = [{"due_on": due_on, "amount": part} for due_on, part in zip(days, amounts, strict=True)]
    agreed = message("payment_plan.agreed", contract, day, currency=currency_on(day), parts=parts)
    return [agreed, *(_money("payment.booked", contract, each["due_on"], each["amount"]) for each in parts)]


@dataclass
class Portfolio:
    """It lives a month at a time: `before_billing`, a billing run, `after_billing`."""

    size: int
    months: int
    is_spotless: bool = False
    has_curves: bool = False
    has_plans: bool = True  # The yardstick does not know the message. Its homes pay in parts all the same.
    waiting: list = field(default_factory=list)  # Messages whose day has not come.

    def __post_init__(self):
        self.first_day = months_after(WARM_UP.first, -self.months)
        self.homes = [Home(number, self.first_day, self.is_spotless) for number in range(self.size)]

    def history(self):
        return list(Period(self.first_day, WARM_UP.first - DAY).by_month())

    def tariffs(self):
        if self.first_day < date(2023, 1, 1):
            return [*world.tariffs(), *generator.tariffs()]
        return list(generator.tariffs())

    def share_with_trouble(self):
        """Of the homes, by the end of the history."""
        return sum(any(day < WARM_UP.first for day in home.troubles) for home in self.homes) / self.size

    def before_billing(self, service, month):
        """Returns how many messages came."""
        messages = [each for home in self.homes for each in home.messages_in(month)]
        count = self._deliver(service, messages, billing_day(month))
        if self.has_curves:
            count += ingest(service, (each for home in self.homes for each in home.curves_in(month)))
        return count

    def after_billing(self, service, month, position):
        """The homes answer what was billed after this position of the log. Returns how many messages came."""
        billed = defaultdict(Decimal)
        for contract, amount in generator._billed_after(service, position):
            billed[contract] += amount
        messages = []
        for contract, amount in sorted(billed.items()):
            if amount > 0:
                number = int(contract.split("-")[1])
                messages += self.homes[number].answer(month, contract, amount)
        return self._deliver(service, messages, days_after(billing_day(month), 24))

    def _deliver(self, service, messages, day):
        messages = [each for each in self.waiting + messages if self.has_plans or each["type"] != "payment_plan.agreed"]
        self.waiting = [each for each in messages if each["data"]["date"] > day]
        return ingest(service, [each for each in messages if each["data"]["date"] <= day])

    def live(self, service, month):
        self.before_billing(service, month)
        position = service.count_events()
        service.bill(billing_day(month))
        self.after_billing(service, month, position)

    def make_history(self, service):
        ingest(service, self.tariffs())
        for month in self.history():
            self.live(service, month)


def ingest(service, messages):
    result = service.ingest(messages, origin="generated")
    assert not result.problems, result.problems
    assert not result.parked and not result.duplicate, result
    return result.applied
