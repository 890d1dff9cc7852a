"""What unauthorised use costs (N83 to N93), for households, businesses and people with no contract."""

from datetime import date
from decimal import Decimal
from typing import Literal, TypeVar

from msgspec import Struct

from domain.events.catalogue import GUARANTEED_SUPPLY, UNIVERSAL_SERVICE, Catalogue
from domain.events.invoices import Unit
from domain.events.supply import BY_THE_METER, UseKind
from domain.network.power import Incomplete
from domain.prices.lines import RateMissing
from domain.values.calendar import DAY, Period, months_after
from domain.values.money import MILLIONTH, Currency, as_price, cents, convert_price, currency_on, plain, whole
from domain.values.phrases import Phrase, Word, phrase
from domain.values.reasons import Step
from domain.values.tariff_models import PEAK_MODEL, REGISTERS, Model

T = TypeVar("T")
KILOVOLTS = {1: Decimal("0.23"), 3: Decimal(3).sqrt() * Decimal("0.4")}  # By the number of phases.
_ARTICLES = {"tariff_device": "N86", "seal": "N87", "limiter": "N88", "after_suspension": "N90"}


class UseCase(Struct, frozen=True, kw_only=True):
    kind: UseKind
    found_on: date
    since: date | None = None
    customer: Literal["household", "business"] = "household"
    voltage: Literal["low", "medium", "high"] = "low"
    model: Model | None = None
    phases: Literal[1, 3] | None = None
    amperes: tuple[Decimal, ...] = ()  # Of each part in series.
    transformer_kva: Decimal | None = None
    installed_kw: Decimal | None = None
    kwh: Decimal | None = None
    cost: Decimal | None = None
    price: Decimal | None = None  # A tariff to use in place of the published ones.


class UseAssessment:
    """Its quantity, unit price and steps, before VAT."""

    def __init__(self, case: UseCase, catalogue: Catalogue, currency: Currency) -> None:
        self._case = case
        self._catalogue = catalogue
        self._currency = currency
        self._terms = catalogue.parameters.on(case.found_on)
        if case.since and case.since > case.found_on:
            raise Incomplete("since", "must not come after the day on which it was found")
        self.period = Period(case.since or case.found_on, case.found_on)
        self.steps: list[Step] = []
        self.unit: Unit = "item" if case.kind in ("seal", "limiter") else "kWh"
        quantity, price = self._quantity_and_price()
        self.quantity = whole(quantity)
        self.unit_price = as_price(price)
        self.amount = cents(self.quantity * price)
        total = phrase(
            "assessed_before_vat",
            quantity=Decimal(self.quantity),
            unit=Word("assessed_unit", self.unit),
            price=self.unit_price,
            amount=self.amount,
            currency=currency,
        )
        self._note(total, "N91")

    def _quantity_and_price(self) -> tuple[Decimal, Decimal]:
        case = self._case
        terms = self._terms
        if case.kind in ("seal", "limiter"):
            self._note(phrase("only_the_actual_cost"), _ARTICLES[case.kind])
            cost = self._need(case.cost, "cost")
            return Decimal(1), convert_price(cost, currency_on(case.found_on), self._currency)
        if case.kind in BY_THE_METER:
            kwh = self._need(case.kwh, "kwh")
            article = _ARTICLES[case.kind]
            self._note(phrase("meter_shows_kwh", kwh=kwh), article)
            return kwh, self._price((UNIVERSAL_SERVICE, "transmission", "distribution"), "bijeli", Decimal(1), article)
        if case.kind == "no_contract":
            kwh = self._energy(self._power("N89"), terms.no_contract_share, "N89")
            return kwh, self._price((UNIVERSAL_SERVICE,), "plavi", terms.household_markup, "N89")
        if case.voltage != "low":
            kwh = self._energy(self._need(case.transformer_kva, "transformer_kva"), terms.transformer_share, "N84")
            markup = terms.high_voltage_markup if case.voltage == "high" else terms.medium_voltage_markup
            return kwh, self._price((GUARANTEED_SUPPLY,), "bijeli", markup, "N84")
        return self._low_voltage_bypass()

    def _low_voltage_bypass(self) -> tuple[Decimal, Decimal]:
        case = self._case
        terms = self._terms
        model = self._need(case.model, "model")
        business = case.customer == "business"
        if model == "zuti":
            power = case.installed_kw
            if power is None and case.amperes:
                power = self._power("N85")
            kwh = self._energy(self._need(power, "installed_kw"), terms.lighting_share, "N85")
        else:
            if business and model == PEAK_MODEL:
                share = terms.peak_model_share
            elif case.phases == 1:
                share = terms.one_phase_share
            else:
                share = terms.three_phase_share
            kwh = self._energy(self._power("N85"), share, "N85")
        if business:
            return kwh, self._price((GUARANTEED_SUPPLY,), model, terms.business_markup, "N85")
        return kwh, self._price((UNIVERSAL_SERVICE,), model, terms.household_markup, "N85")

    def _power(self, article: str) -> Decimal:
        phases = self._need(self._case.phases, "phases")
        amperes = min(self._need(self._case.amperes or None, "amperes"))
        volts = "230 V" if phases == 1 else "√3 × 400 V"
        power = KILOVOLTS[phases] * amperes
        current = phrase("rated_current", amperes=amperes)
        if len(self._case.amperes) > 1:
            current = phrase("lowest_rated_current", amperes=amperes)
        self._note(phrase("assessed_power", volts=volts, current=current, kw=_shown(power)), article)
        return power

    def _energy(self, power: Decimal, share: Decimal, article: str) -> Decimal:
        case = self._case
        if case.since is None:
            if case.customer == "business" or case.voltage != "low":
                raise Incomplete("since", "is required for a business: state the start of its limitation period (N92)")
            self.period = Period(months_after(case.found_on, -self._terms.limitation_months) + DAY, case.found_on)
            self._note(phrase("limitation_period_counts", first=self.period.first), "N92")
        hours = 24 * self.period.days
        kwh = power * hours * share
        energy = phrase(
            "assessed_energy", kw=_shown(power), hours=hours, period=self.period, share=share, kwh=_shown(kwh)
        )
        self._note(energy, article)
        return kwh

    def _price(self, rates: tuple[str, ...], model: Model, markup: Decimal, article: str) -> Decimal:
        day = self._case.found_on
        prices: dict[Word | Phrase, Decimal]
        if self._case.price is None:
            prices = {Word("line_or_rate", name): self._published_price(name, model) for name in rates}
        else:
            prices = {phrase("the_given_tariff"): self._case.price}
        parts = [phrase("rate_and_its_price", rate=rate, price=price) for rate, price in prices.items()]
        register = Word("register", REGISTERS[model][0])
        text = phrase("assessed_price", day=day, model=Word("tariff_model", model), register=register, parts=parts)
        if markup != 1:
            text = phrase("price_with_markup", price=text, markup=markup)
        self._note(text, article)
        return sum(prices.values(), Decimal()) * markup

    def _published_price(self, name: str, model: Model) -> Decimal:
        day = self._case.found_on
        price = self._catalogue.kwh_price(name, day, model, REGISTERS[model][0], self._currency)
        if price is None:
            what = phrase("rate_for_model", rate=Word("line_or_rate", name), model=Word("tariff_model", model))
            raise RateMissing(f"{name} rate for {model}", what, day)
        return price

    def _need(self, value: T | None, name: str) -> T:
        if value is None:
            raise Incomplete(name, f"is required for {self._case.kind}")
        return value

    def _note(self, text: Phrase, article: str) -> None:
        self.steps.append(Step(text, article))


def _shown(number: Decimal) -> Decimal:
    return plain(number.quantize(MILLIONTH))
