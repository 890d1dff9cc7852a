"""A contract over time, for drawing: its periods, its consumption and its balance."""

from datetime import date
from decimal import Decimal
from itertools import groupby

from msgspec import Struct

from domain.case import Case
from domain.events.invoices import Usage
from domain.values.calendar import DAY, FOREVER, Period, days_after
from domain.values.money import Currency, convert_amount, currency_on
from domain.values.phrases import Word
from domain.values.timeline import cut
from infra.words.english import say


class Band(Struct, frozen=True):
    lane: str
    period: Period
    label: str


class Chart(Struct, frozen=True):
    on: date
    days: Period
    bands: list[Band]
    consumption: list[Usage]
    balance: list[tuple[date, Decimal]]
    currency: Currency

    def since(self, day: date) -> "Chart":
        days = self.days & Period(day, FOREVER)
        bands = []
        for band in self.bands:
            period = band.period & days
            if period:
                bands.append(Band(band.lane, period, band.label))
        consumption = [each for each in self.consumption if each.period.first >= day]
        balance = [(its_day, amount) for its_day, amount in self.balance if its_day >= day]
        return Chart(self.on, days, bands, consumption, balance, self.currency)


def chart(case: Case) -> Chart:
    on = min(case.on, FOREVER)
    all_entries = case.itemised_ledger().entries or []
    entries = [entry for entry in all_entries if entry.amount]
    # Of a contract that was taken over, nothing is known before the day settled.
    first = case.signed.settled_to or min(case.signed.date, case.span.first)
    # An account that was closed long ago is drawn at the scale of its life, and not up to today.
    last = max(case.ends_on or on, case.billable.first)
    if entries:
        first = min(first, entries[0].day)
        last = max(last, min(entries[-1].day, on))
    margin = max(Period(first, last).days // 20, 7)
    days = Period(first, days_after(last, margin))
    currency = currency_on(min(last, on))
    balance = {entry.day: convert_amount(entry.balance, entry.currency, currency) for entry in entries}
    return Chart(case.on, days, _bands(case, days), case.usage, list(balance.items()), currency)


def _bands(case: Case, days: Period) -> list[Band]:
    supplied = case.span & days
    bands = [
        Band("Supply", period, _label("tariff_model", setup.tariff_model))
        for period, setup in case.supply.setups.pieces(supplied)
    ]
    bands.extend(_price_list_bands(case, supplied))
    for each in case.suspensions:
        period = Period(each.fact.date, max(each.period.last, each.fact.date)) & supplied
        bands.append(Band("Suspended", period, _label("cut_for", each.fact.reason)))
    for verdict in case.termination.verdicts:
        if verdict.ends_on:
            period = Period(min(verdict.request.date, verdict.ends_on + DAY), verdict.ends_on) & days
            bands.append(Band("Notice", period, _label("ground", verdict.request.ground)))
    return [band for band in bands if band.period]


def _label(family: str, code: str) -> str:
    return say("value_alone", value=Word(family, code))


def _price_list_bands(case: Case, supplied: Period) -> list[Band]:
    def price_list_of(piece: Period) -> str | None:
        prices = case.tariff.prices(piece.first, "EUR")
        return prices.price_list if prices else None

    bands = []
    pieces = cut(supplied, sorted(case.tariff.changes_within(supplied)))
    for name, run in groupby(pieces, price_list_of):
        its_pieces = list(run)
        if name:
            bands.append(Band("Price list", Period(its_pieces[0].first, its_pieces[-1].last), name))
    return bands
