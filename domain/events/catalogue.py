"""What all contracts of a product share on a day: its publications, the rates and the parameters."""

from collections.abc import Hashable, Iterable
from datetime import date
from decimal import Decimal
from operator import attrgetter

from domain.events.facts import Fact, Publication, undecided
from domain.events.prices import ParametersSet, PriceChangePublished, RatePublished, TermsChangePublished
from domain.values.calendar import days_after
from domain.values.money import Currency, convert_price
from domain.values.parameters import Parameters
from domain.values.tariff_models import Model, Register
from domain.values.timeline import Timeline

VAT = "vat"
DEFAULT_INTEREST = "default_interest"
UNIVERSAL_SERVICE = "universal_service"
GUARANTEED_SUPPLY = "guaranteed_supply"
THRESHOLD = "threshold_surcharge"
BUY_BACK = {"netting": "buy_back_netting", "net_billing": "buy_back_net_billing"}
NETWORK_RATES = ("transmission", "distribution", "metering_fee")
# Every other rate with a price is billed. The threshold and the buy-backs have none, unless a levy bears their name.
NEVER_LINES = (VAT, DEFAULT_INTEREST, UNIVERSAL_SERVICE, GUARANTEED_SUPPLY)

_NO_RATE: Timeline[RatePublished | None] = Timeline(None)


class Catalogue:
    def __init__(self, facts: Iterable[Fact], on: date) -> None:
        """`facts` come in the order of their streams."""
        every = list(facts)
        known = [fact for fact in every if fact.date <= on]
        sets = sorted((fact for fact in known if isinstance(fact, ParametersSet)), key=lambda fact: fact.date)
        self.parameters = Timeline(Parameters(), ((fact.date, fact.parameters) for fact in sets))

        known.sort(key=lambda fact: (fact.date, fact.recency))
        self.price_changes = [fact for fact in known if isinstance(fact, PriceChangePublished)]
        self.terms_changes = [fact for fact in known if isinstance(fact, TermsChangePublished)]
        # T20: the list that took effect last; then the one published later; then the greater name.
        self._lists = sorted(self.price_changes, key=lambda each: (self.takes_effect(each), each.date, each.price_list))
        self.price_lists = Timeline[PriceChangePublished | None](None, ((self.takes_effect(x), x) for x in self._lists))
        self.early = [x for x in (*self.price_changes, *self.terms_changes) if x.effective_on < self.takes_effect(x)]

        rates = sorted((fact for fact in known if isinstance(fact, RatePublished)), key=lambda rate: rate.effective_on)
        self.rivals: list[tuple[Fact, Fact]] = [
            *undecided(rates, attrgetter("name", "effective_on", "date")),
            *undecided(self._lists, lambda each: (each.price_list, self.takes_effect(each), each.date)),
        ]
        self._rates = {
            name: Timeline[RatePublished | None](None, ((x.effective_on, x) for x in rates if x.name == name))
            for name in sorted({rate.name for rate in rates})
        }
        self.billed_rates = {name: rate for name, rate in self._rates.items() if name not in NEVER_LINES}

        days = {*(fact.date for fact in every), *self.price_lists.days, *(rate.effective_on for rate in rates)}
        days.add(self.parameters.on(on).network_billing_from)
        self.next_change = min((day for day in days if day > on), default=date.max)
        self.shared_results: dict[Hashable, object] = {}  # See `prices/sharing.py`.

    def takes_effect(self, publication: Publication) -> date:
        """T20, T22: on its stated day, but no sooner than 18 days after publication."""
        lead = self.parameters.on(publication.date).change_lead_days
        return max(publication.effective_on, days_after(publication.date, lead))

    def list_in_force(self, day: date, *, published_by: date) -> PriceChangePublished | None:
        return next((x for x in reversed(self._lists) if x.date <= published_by and self.takes_effect(x) <= day), None)

    def rate(self, name: str) -> Timeline[RatePublished | None]:
        return self._rates.get(name, _NO_RATE)

    def percent(self, name: str, day: date) -> Decimal | None:
        rate = self.rate(name).on(day)
        return rate.percent if rate else None

    def kwh_price(self, name: str, day: date, model: Model, register: Register, currency: Currency) -> Decimal | None:
        rate = self.rate(name).on(day)
        if rate is None or rate.currency is None:
            return None
        price = rate.per_kwh.get(model, {}).get(register) if isinstance(rate.per_kwh, dict) else rate.per_kwh
        return None if price is None else convert_price(price, rate.currency, currency)
