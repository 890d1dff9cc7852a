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
    prices = case.prices
    ledger = case.ledger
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
    conclusions = outline(case)
    prices = case.prices
    if prices:
        for register, price in prices.energy.items():
            conclusions[f"{register} price"] = format(price, "f")
        conclusions["supply fee price"] = format(prices.supply_fee, "f")
    conclusions["overdue"] = str(case.ledger.overdue)
    for verdict in case.termination.verdicts:
        conclusions[f"request {verdict.request.id}"] = verdict.reason or verdict.outcome
    for invoice in case.invoices:
        conclusions[f"invoice {invoice.id}"] = f"{invoice.kind} of {invoice.amount} {invoice.currency}"
    codes = sorted({finding.code for finding in findings(case)})
    conclusions["findings"] = ", ".join(codes) or None
    return conclusions


def changes(before: Outline, after: Outline) -> list[Change]:
    found = []
    for what in after | before:  # All names, those of `after` first.
        if before.get(what) != after.get(what):
            found.append(Change(what=what, before=before.get(what), after=after.get(what)))
    return found


def became_unreadable(contract_id: str, error: Exception) -> Difference:
    change = Change(what="history", before="readable", after=str(error))
    return Difference(contract_id=contract_id, invoice=None, changes=[change])
