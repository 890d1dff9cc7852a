"""T20, T22, D10(4): the holder is told of a change for the worse before it takes effect."""

from collections.abc import Iterator
from datetime import date
from hashlib import sha256

from domain.case import Case
from domain.documents.sent import Owed, Sent
from domain.events.documents import Ending, NoticedPrices, PriceNotice, TermsNotice
from domain.events.facts import Publication
from domain.events.prices import PriceChangePublished
from domain.lifecycle.termination import ten_day_rule
from domain.prices.price_lists import list_prices, raised_price
from domain.values.calendar import DAY, Period, days_after
from domain.values.money import currency_on, plain


def price_notices(case: Case, sent: Sent) -> Iterator[Owed]:
    for change in case.catalogue.price_changes:
        if _is_coming(case, change, sent) and (notice := _price_notice(case, change)):
            yield Owed(notice, f"{notice.name}/{notice.effective_on}", case.customer_id)


def terms_notices(case: Case, sent: Sent) -> Iterator[Owed]:
    objected = {each.request.terms for each in case.termination.verdicts if each.outcome == "effective"}
    for change in case.catalogue.terms_changes:
        if change.unfavourable and change.terms not in objected and _is_coming(case, change, sent):
            notice = TermsNotice(
                name=change.terms,
                published_on=change.date,
                effective_on=case.catalogue.takes_effect(change),
                object_by=_last_day_to_object(case, change),
                endings=_endings(case, change),
            )
            yield Owed(notice, f"{notice.name}/{notice.effective_on}", case.customer_id)


def _is_coming(case: Case, change: Publication, sent: Sent) -> bool:
    """It is not yet in force, and the contract will have days under it."""
    effective_on = case.catalogue.takes_effect(change)
    if change.date < sent.since or effective_on <= case.on:
        return False
    return bool(case.span & Period(effective_on, case.span.last))


def _price_notice(case: Case, change: PriceChangePublished) -> PriceNotice | None:
    """None unless the list will apply to this contract, and raises a price that it pays."""
    effective_on = case.catalogue.takes_effect(change)
    first_day = max(effective_on, case.span.first)
    model = case.supply.model_on(first_day)
    self_reading = case.supply.self_reading.on(first_day)
    if case.tariff.price_list(first_day) is not change or case.tariff.fixed_term(first_day, model):
        return None
    before = case.catalogue.price_lists.on(effective_on - DAY)
    if before is None or not raised_price(before, change, model, self_reading):
        return None
    currency = currency_on(effective_on)
    old = list_prices(before, model, self_reading, currency)
    new = list_prices(change, model, self_reading, currency)
    assert old and new, "a price was raised, so both lists have this model"
    return PriceNotice(
        name=change.price_list,
        published_on=change.date,
        effective_on=effective_on,
        object_by=_last_day_to_object(case, change),
        endings=_endings(case, change),
        currency=currency,
        tariff_model=model,
        old=NoticedPrices(old.energy, old.supply_fee),
        new=NoticedPrices(new.energy, new.supply_fee),
        published_prices=_digest(change),
    )


def _digest(change: PriceChangePublished) -> str:
    prices = [f"{plain(change.supply_fee)} less {plain(change.discount_percent)}"]
    for model, registers in change.energy.items():
        prices += [f"{model} {register} {plain(price)}" for register, price in registers.items()]
    return sha256("\n".join(sorted(prices)).encode()).hexdigest()[:16]


def _last_day_to_object(case: Case, change: Publication) -> date:
    return days_after(change.date, case.known.terms(change.date).objection_days)


def _endings(case: Case, change: Publication) -> tuple[Ending, ...]:
    """By the ten-day rule the end depends on the day of receipt."""
    last = _last_day_to_object(case, change)
    received_by: dict[date, date] = {}  # By the end that it gives, the last day of receipt.
    for day in Period(min(case.on, last), last).each_day():
        ends_on = ten_day_rule(day, case.known.terms(day).month_end_days)
        received_by[min(ends_on, case.span.last)] = day
    return tuple(Ending(day, ends_on) for ends_on, day in received_by.items())
