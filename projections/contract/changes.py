"""What events did to a contract's answer."""

from datetime import date

from domain.case import Case
from domain.duties.findings import findings
from domain.values.phrases import Word
from infra.errors import UnknownContract
from infra.words.english import say
from projections.dossiers.dossier import Dossier
from projections.results import Change, Difference

Outline = dict[str, str | None]
_STATUS = say("outline_status")
_END_DATE = say("outline_end_date")
_PRICE_LIST = say("outline_price_list")
_TARIFF_MODEL = say("outline_tariff_model")
_CUSTOMER = say("outline_customer")
_BALANCE = say("outline_balance")


def case_or_none(dossier: Dossier, on: date) -> Case | None:
    try:
        return dossier.case(on)
    except UnknownContract:
        return None


def outline(case: Case | None) -> Outline:
    """The main conclusions, as English text that knows its phrases."""
    if case is None:
        return {}
    prices = case.prices
    ledger = case.ledger
    return {
        _STATUS: _alone(Word("status", case.status)),
        _END_DATE: _alone(case.ends_on) if case.ends_on else None,
        _PRICE_LIST: prices.price_list if prices else None,
        _TARIFF_MODEL: _alone(Word("tariff_model", case.supply.model_on(case.price_day))),
        _CUSTOMER: case.customer_id,
        _BALANCE: say("sum_of_money", amount=ledger.outstanding, currency=ledger.currency),
    }


def _alone(value: Word | date) -> str:
    return say("value_alone", value=value)


def full_outline(case: Case | None) -> Outline:
    """For `diff`, which no page shows, so what it adds is only English."""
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
