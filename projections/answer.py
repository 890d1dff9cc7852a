"""The answer about one contract on one day, each conclusion with its reasons."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from domain.case import Case
from domain.duties.deadlines import deadlines
from domain.duties.findings import findings
from domain.duties.suspension import suspension_permit
from domain.events.invoices import InvoiceIssued
from domain.values.reasons import Step
from projections import results
from projections.dossier import Dossier


def answer(dossier: Dossier, on: date) -> results.ContractAnswer:
    case = dossier.case(on)
    return results.ContractAnswer.model_validate(
        {
            "contract_id": case.contract_id,
            "on": on,
            "status": case.status,
            "customer_id": case.customer_id,
            "metering_point": case.signed.metering_point,
            "product": case.signed.product,
            "starts_on": case.signed.starts_on,
            "payment_reference": case.payment_reference,
            "termination": _termination(case),
            "prices": _prices(case),
            "balance": _balance(case),
            "invoices": [invoice_fields(invoice) for invoice in case.invoices],
            "deadlines": deadlines(case, dossier.recorded_on),
            "findings": findings(case),
            "suspension_permitted": suspension_permit(case) is not None,
        }
    )


def _termination(case: Case) -> dict[str, Any]:
    decisive, verdicts = case.termination.decisive, case.termination.verdicts
    requests = [
        {
            "id": each.request.id,
            "date": each.request.date,
            "ground": each.request.ground,
            "outcome": each.outcome,
            "reason": each.reason,
            "ends_on": each.ends_on,
            "article": each.article,
            "why": each.steps,
        }
        for each in verdicts
    ]
    ground = decisive and decisive.request.ground
    return {"ends_on": case.ends_on, "ground": ground, "requests": requests, "why": end_steps(case)}


def end_steps(case: Case) -> list[Step]:
    decisive = case.termination.decisive
    if decisive is None:
        return [Step("no request has given the contract an end", "T12")]
    if sum(each.outcome == "effective" for each in case.termination.verdicts) == 1:
        return list(decisive.steps)
    return [*decisive.steps, Step("of the effective requests, this one ends the contract first", decisive.article)]


def _prices(case: Case) -> dict[str, Any] | None:
    if (prices := case.prices) is None:
        return None
    fields = {name: getattr(prices, name) for name in prices.__struct_fields__}
    return {**fields, "why": list(case.tariff.why(case.price_day))}


def _balance(case: Case) -> dict[str, Any]:
    ledger = case.ledger
    return {
        "currency": ledger.currency,
        "principal": ledger.total("principal"),
        "overdue": ledger.overdue,
        "interest": ledger.total("interest"),
        "costs": ledger.total("costs"),
        "credit": ledger.credit,
        "outstanding": ledger.outstanding,
        "why": list(balance_steps(case)),
    }


def balance_steps(case: Case) -> Iterator[Step]:
    ledger = case.ledger
    for debt in ledger.open:
        posting, events = debt.posting, (debt.posting.fact.id,)
        if debt.costs:
            yield Step(f"{debt.costs} of the {posting.text} is unpaid", "T11", events)
        if debt.principal:
            due = "was due" if debt.due_on < case.on else "is due"
            yield Step(f"{debt.principal} of {posting.name} {due} on {debt.due_on}", "T8", events)
        if debt.interest:
            yield Step(f"{debt.interest} of default interest on {posting.name} is unpaid", "T10", events)
    if ledger.credit:
        yield Step(f"{ledger.credit} came in beyond all charges, and will pay later ones", "T7")
    elif not ledger.open:
        yield Step("every charge is paid" if ledger.debts else "nothing has been charged", "T10")


def invoice_fields(invoice: InvoiceIssued) -> dict[str, Any]:
    return {
        "number": invoice.id,
        "kind": invoice.kind,
        "currency": invoice.currency,
        "issued_on": invoice.date,
        "due_on": invoice.due_on,
        "first_day": invoice.period.first,
        "last_day": invoice.period.last,
        "lines": invoice.lines,
        "net": invoice.net,
        "vat": invoice.vat,
        "total": invoice.total,
        "deducted": invoice.deducted,
        "amount": invoice.amount,
        "reason": invoice.reason,
        "usage": [
            {
                "first_day": x.period.first,
                "last_day": x.period.last,
                "kwh": x.kwh,
                "opening": x.opening,
                "closing": x.closing,
            }
            for x in invoice.usage
        ],
        "deducts": invoice.deducts,
        "corrects": invoice.corrects,
    }
