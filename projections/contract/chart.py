"""A contract over time, for drawing: its periods, its consumption and its balance."""

from datetime import date
from decimal import Decimal
from itertools import groupby

from msgspec import Struct

from domain.case import Case
from domain.events.invoices import Usage
from domain.values.calendar import DAY, FOREVER, Period, days_after
from domain.values.money import Currency, convert_amount, currency_on
from domain.values.timeline import cut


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
        bands = [Band(each.lane, each.period & days, each.label) for each in self.bands if each.period & days]
        consumption = [each for each in self.consumption if each.period.first >= day]
        return Chart(
            self.on, days, bands, consumption, [each for each in self.balance if each[0] >= day], self.currency
        )


def chart(case: Case) -> Chart:
    ledger, on = case.itemised_ledger(), min(case.on, FOREVER)
    entries = [each for each in ledger.entries or () if each.amount]
    # Of a contract that was taken over, nothing is known before the day settled.
    first = min([case.signed.settled_to or min(case.signed.date, case.span.first), *(each.day for each in entries[:1])])
    # An account that was closed long ago is drawn at the scale of its life.
    last = max(case.ends_on or on, case.billable.first, *(each.day for each in entries[-1:]))
    last = min(last, max(on, case.ends_on or on, case.billable.first))
    days = Period(first, days_after(last, max(Period(first, last).days // 20, 7)))
    currency = currency_on(min(last, on))
    balance = {each.day: convert_amount(each.balance, each.currency, currency) for each in entries}
    return Chart(case.on, days, _bands(case, days), case.usage, list(balance.items()), currency)


def _bands(case: Case, days: Period) -> list[Band]:
    supplied = case.span & days
    bands = [Band("Supply", period, setup.tariff_model) for period, setup in case.supply.setups.pieces(supplied)]
    pieces = cut(supplied, sorted(case.tariff.changes_within(supplied)))
    for name, run in groupby(pieces, lambda piece: getattr(case.tariff.prices(piece.first, "EUR"), "price_list", None)):
        same = list(run)
        bands += [Band("Price list", Period(same[0].first, same[-1].last), name)] if name else []
    for each in case.suspensions:
        period = Period(each.fact.date, max(each.period.last, each.fact.date)) & supplied
        bands.append(Band("Suspended", period, each.fact.reason.replace("_", " ")))
    for verdict in case.termination.verdicts:
        if verdict.ends_on:
            period = Period(min(verdict.request.date, verdict.ends_on + DAY), verdict.ends_on) & days
            bands.append(Band("Notice", period, verdict.request.ground.replace("_", " ")))
    return [band for band in bands if band.period]
