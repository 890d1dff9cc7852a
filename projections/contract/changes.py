"""What events did to a contract's answer."""

from datetime import date

from domain.case import Case
from domain.duties.findings import findings
from infra.errors import UnknownContract
from projections.dossiers.dossier import Dossier
from projections.results import Change, Difference

Outline = dict[str, str | None]


def case_or_none(dossier: Dossier, on: date) -> Case | None:
    try:
        return dossier.case(on)
    except UnknownContract:
        return None


def outline(case: Case | None) -> Outline:
    """The main conclusions, as text."""
    if case is None:
        return {}
    prices, ledger = case.prices, case.ledger
    return {
        "status": case.status,
        "end date": str(case.ends_on) if case.ends_on else None,
        "price list": prices.price_list if prices else None,
        "tariff model": case.supply.model_on(case.price_day),
        "customer": case.customer_id,
        "balance": f"{ledger.outstanding} {ledger.currency}",
    }


def full_outline(case: Case | None) -> Outline:
    if case is None:
        return {}
    prices = case.prices
    unit_prices = [*prices.energy.items(), ("supply fee", prices.supply_fee)] if prices else []
    return {
        **outline(case),
        **{f"{name} price": format(price, "f") for name, price in unit_prices},
        "overdue": str(case.ledger.overdue),
        **{f"request {each.request.id}": each.reason or each.outcome for each in case.termination.verdicts},
        **{f"invoice {each.id}": f"{each.kind} of {each.amount} {each.currency}" for each in case.invoices},
        "findings": ", ".join(sorted({each.code for each in findings(case)})) or None,
    }


def changes(before: Outline, after: Outline) -> list[Change]:
    different = (what for what in {**after, **before} if before.get(what) != after.get(what))
    return [Change(what=what, before=before.get(what), after=after.get(what)) for what in different]


def became_unreadable(contract_id: str, error: Exception) -> Difference:
    change = Change(what="history", before="readable", after=str(error))
    return Difference(contract_id=contract_id, invoice=None, changes=[change])
