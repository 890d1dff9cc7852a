"""Which prices a contract pays on a day."""

from collections.abc import Hashable, Iterator
from datetime import date
from decimal import Decimal

from msgspec import Struct

from domain.events.catalogue import Catalogue
from domain.events.contracts import FixedTerm
from domain.events.facts import Registers
from domain.events.known import Known
from domain.events.prices import PriceChangePublished
from domain.metering.supply import Supply
from domain.values.calendar import DAY, Period
from domain.values.money import ZERO, Currency, as_price, convert_price
from domain.values.phrases import Phrase, Word, phrase
from domain.values.reasons import Finding, Step
from domain.values.tariff_models import REGISTERS, Model, fits

FIXED_TERM = "fixed_term"


class Prices(Struct, frozen=True):
    """After discount; the supply fee is 0 when waived."""

    price_list: str
    currency: Currency
    tariff_model: Model
    energy: Registers
    supply_fee: Decimal


def list_prices(source: PriceChangePublished, model: Model, self_reading: bool, currency: Currency) -> Prices | None:
    """T7: the discount is on energy alone and is not rounded. T8: no supply fee while self-reading."""
    if model not in source.energy:
        return None
    share = (100 - source.discount_percent) / 100
    energy = {
        register: as_price(convert_price(source.energy[model][register], source.currency, currency) * share)
        for register in REGISTERS[model]
    }
    fee = ZERO if self_reading else as_price(convert_price(source.supply_fee, source.currency, currency))
    return Prices(source.price_list, currency, model, energy, fee)


def raised_price(
    before: PriceChangePublished | None, change: PriceChangePublished, model: Model, self_reading: bool
) -> Phrase | None:
    """T20: a price that is higher than in the product's list of the day before."""
    if before is None:
        return None
    currency: Currency = change.currency if before.currency == change.currency else "EUR"
    old = list_prices(before, model, self_reading, currency)
    new = list_prices(change, model, self_reading, currency)
    if old is None or new is None:
        return None
    for register, now in new.energy.items():
        was = old.energy[register]
        if now > was:
            return phrase("energy_price_rise", register=Word("register", register), was=was, now=now, currency=currency)
    if new.supply_fee > old.supply_fee:
        return phrase("supply_fee_rise", was=old.supply_fee, now=new.supply_fee, currency=currency)
    return None


class Tariff:
    """One contract's prices over time."""

    def __init__(self, known: Known, supply: Supply, keeps_prices_from: date | None) -> None:
        self.catalogue = known.catalogue
        self.supply = supply
        self._signed = known.signed
        self._kept_from = keeps_prices_from
        # Equal for contracts of one catalogue that pay the same on every day.
        self.identity: Hashable = (
            keeps_prices_from,
            known.signed.key if known.signed.fixed_term else None,
            supply.setups.days,
            tuple([setup.tariff_model for setup in supply.setups.values]),
            supply.self_reading.days,
            supply.self_reading.values,
        )

    def price_list(self, day: date) -> PriceChangePublished | None:
        """T20: after an effective objection, the list from before the objected one stays."""
        if self._kept_from:
            day = min(day, self._kept_from - DAY)
        return self.catalogue.price_lists.on(day)

    def fixed_term(self, day: date, model: Model) -> FixedTerm | None:
        """T24: the contract's own prices, unless the term is over or has none for this model."""
        term = self._signed.fixed_term
        if term and day <= term.ends_on and fits(term.energy, model):
            return term
        return None

    def prices(self, day: date, currency: Currency, model: Model | None = None) -> Prices | None:
        model = model or self.supply.model_on(day)
        self_reading = self.supply.self_reading.on(day)
        term = self.fixed_term(day, model)
        if term is None:
            source = self.price_list(day)
            return list_prices(source, model, self_reading, currency) if source else None
        energy = {key: as_price(convert_price(term.energy[key], term.currency, currency)) for key in REGISTERS[model]}
        fee = ZERO if self_reading else as_price(convert_price(term.supply_fee, term.currency, currency))
        return Prices(FIXED_TERM, currency, model, energy, fee)

    def changes_within(self, period: Period) -> set[date]:
        timelines = (self.catalogue.price_lists, self.supply.setups, self.supply.self_reading)
        days = {day for timeline in timelines for day in timeline.changes_within(period)}
        term = self._signed.fixed_term
        if term and period.first <= term.ends_on < period.last:
            days.add(term.ends_on + DAY)
        return days

    def why(self, day: date) -> Iterator[Step]:
        term = self._signed.fixed_term
        source = self.price_list(day)
        setup = self.supply.setups.on(day)
        model = Word("tariff_model", setup.tariff_model)
        if term and self.fixed_term(day, setup.tariff_model):
            yield Step(phrase("keeps_its_own_prices", until=term.ends_on), "T24", (self._signed.id,))
        elif source is None:
            yield Step(phrase("no_list_in_force", product=self._signed.product, day=day), "T20")
        else:
            if term and day > term.ends_on:
                yield Step(phrase("fixed_term_has_ended", day=term.ends_on), "T24")
            elif term:
                yield Step(phrase("fixed_term_lacks_model", model=model), "T24")
            effective = self.catalogue.takes_effect(source)
            text = phrase("list_took_effect", name=source.price_list, published_on=source.date, day=effective)
            if effective != source.effective_on:
                text = phrase("not_on_its_stated_day", took_effect=text, stated=source.effective_on)
            yield Step(text, "T20", (source.id,))
            if self._kept_from and day >= self._kept_from:
                yield Step(phrase("list_stays_after_objection", day=self._kept_from), "T20")
            if source.discount_percent:
                yield Step(phrase("energy_is_discounted", percent=source.discount_percent), "T7", (source.id,))
        yield Step(phrase("tariff_model_on_day", day=day, model=model), "N43", (setup.id,))
        if self.supply.self_reading.on(day):
            yield Step(phrase("no_fee_while_self_reading"), "T8")


def publication_findings(catalogue: Catalogue, span: Period) -> Iterator[Finding]:
    for change in catalogue.early:
        effective = catalogue.takes_effect(change)
        if span & Period(change.effective_on, effective - DAY):
            is_list = isinstance(change, PriceChangePublished)
            what = phrase("the_price_list") if is_list else phrase("the_change_of_terms")
            message = phrase(
                "price_change_too_early",
                what=what,
                published_on=change.date,
                stated=change.effective_on,
                earliest=effective,
            )
            yield Finding.of(message, "T20" if is_list else "T22", change.id)
