"""An estimate of what a list or a rate does to the portfolio, from each contract's stated monthly kWh."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from random import Random
from typing import NamedTuple

from domain.billing.instalments import billed_days
from domain.case import Case
from domain.documents.notices import price_notices
from domain.documents.sent import Sent
from domain.events.catalogue import NEVER_LINES, VAT
from domain.events.documents import PriceNotice
from domain.events.facts import Fact
from domain.events.invoices import Usage
from domain.events.prices import PriceChangePublished
from domain.prices.lines import RateMissing, price
from domain.values.calendar import FOREVER, Period
from domain.values.money import ZERO, Currency, cents, currency_on, divide_half_up, whole
from infra.databases.base import Tx
from infra.tables import registry
from projections import results
from projections.dossiers.chunks import each_dossier
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.dossiers.shared import Shared
from projections.prices.publications import Published

SAMPLE = 1_000


class Proposal(NamedTuple):
    supposed: Sequence[Fact]
    about: Published  # The new one, or else the one that is taken back.
    product: str | None  # None for a rate.
    first_day: date  # Of `about`.
    changes_from: date  # Earlier, where a correction puts the first day off.
    on: date


class _Home(NamedTuple):
    applies: bool = False
    gets_notice: bool = False
    is_billed: bool = False
    is_not_compared: bool = False
    bills: results.TypicalHome | None = None


def portfolio_effect(tx: Tx, dossiers: Dossiers, proposal: Proposal) -> results.PortfolioEffect:
    every = registry.contract_ids_of(tx, proposal.product)
    sample = every
    if len(every) > SAMPLE:
        sample = Random(0).sample(every, SAMPLE)  # Seeded, so that two drafts are compared on the same contracts.
    supposing: dict[str, Shared] = {}  # By product, with the proposal in it.

    def look_at(dossier: Dossier) -> _Home:
        product = dossier.signed.product
        if product not in supposing:
            supposing[product] = Shared(dossier.shared.records, proposal.supposed)
        on = max(proposal.on, dossier.signed.date)
        return _home(dossier.case(on), dossier.with_shared(supposing[product]).case(on), proposal)

    def scaled(count: int) -> int:
        return divide_half_up(count * len(every), len(sample)) if sample else 0

    homes = each_dossier(tx, dossiers, sample, look_at, _unreadable)
    bills = sorted((home.bills for home in homes if home.bills), key=lambda each: each.before)
    change = sum((each.after - each.before for each in bills), ZERO)
    return results.PortfolioEffect(
        contracts=len(every),
        looked_at=len(sample),
        applies_to=scaled(sum(home.applies for home in homes)),
        notices=scaled(sum(home.gets_notice for home in homes)),
        billed=scaled(sum(home.is_billed for home in homes)),
        not_compared=scaled(sum(home.is_not_compared for home in homes)),
        currency=currency_on(proposal.first_day),
        monthly_change=cents(change * len(every) / len(sample)) if bills else None,
        typical=bills[len(bills) // 2] if bills else None,
    )


def _unreadable(contract_id: str, error: Exception) -> _Home:
    return _Home(is_not_compared=True)


def _home(before: Case, after: Case, proposal: Proposal) -> _Home:
    about = proposal.about
    is_billed = any(days.last >= proposal.changes_from for days in billed_days(before.issued))
    days = after.span & Period(proposal.first_day, FOREVER)
    if not days:
        return _Home(is_billed=is_billed)
    day = days.first
    if isinstance(about, PriceChangePublished) and not (_pays(after, about, day) or _pays(before, about, day)):
        return _Home(is_billed=is_billed)
    home = _Home(applies=True, gets_notice=_gets_notice(after, proposal), is_billed=is_billed)
    if not _is_on_monthly_bills(about):
        return home
    setup = after.supply.setups.on(day)
    usage = Usage(Period(day, day), {name: whole(kwh) for name, kwh in setup.monthly_estimate_kwh.items()})
    currency = currency_on(proposal.first_day)
    try:
        old = _monthly_bill(before, usage, currency)
        new = _monthly_bill(after, usage, currency)
    except RateMissing:
        return home._replace(is_not_compared=True)
    bills = results.TypicalHome(tariff_model=setup.tariff_model, kwh=sum(usage.kwh.values()), before=old, after=new)
    return home._replace(bills=bills)


def _pays(case: Case, price_list: PriceChangePublished, day: date) -> bool:
    """Not so under a fixed term, or after an objection."""
    if case.tariff.fixed_term(day, case.supply.model_on(day)):
        return False
    return case.tariff.price_list(day) == price_list


def _gets_notice(case: Case, proposal: Proposal) -> bool:
    about = proposal.about
    if not isinstance(about, PriceChangePublished):
        return False
    for owed in price_notices(case, Sent(case.known, date.min)):
        notice = owed.document
        assert isinstance(notice, PriceNotice)
        if (notice.name, notice.effective_on) == (about.price_list, proposal.first_day):
            return True
    return False


def _is_on_monthly_bills(about: Published) -> bool:
    if isinstance(about, PriceChangePublished) or about.name == VAT:
        return True
    return about.currency is not None and about.name not in NEVER_LINES


def _monthly_bill(case: Case, usage: Usage, currency: Currency) -> Decimal:
    """A month's kWh and fees at the prices of one day, with VAT. Peak power is left out."""
    total = ZERO
    for line in price([usage], case.tariff, case.curves, currency):
        if line.unit != "kW":
            quantity = line.quantity if line.unit == "kWh" else 1
            total += cents(quantity * line.unit_price) * (100 + line.vat_percent) / 100
    return cents(total)
