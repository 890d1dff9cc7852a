"""The answer about one contract on one day, each conclusion with its reasons."""

from datetime import date
from typing import Any

from domain.account.issued import Issued
from domain.case import Case
from domain.collection.obstacles import suspension_permit
from domain.duties.deadlines import deadlines
from domain.duties.findings import findings
from domain.events.invoices import InvoiceIssued, Usage
from projections import results
from projections.balance import balance, plan_parts
from projections.dossiers.dossier import Dossier
from projections.invoice_reasons import reason_of
from projections.price_list import price_list
from projections.termination import termination


def answer(dossier: Dossier, on: date) -> results.ContractAnswer:
    case = dossier.case(on)
    permit = suspension_permit(case)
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
            "termination": termination(case),
            "prices": price_list(case),
            "balance": balance(case),
            "invoices": [invoice_fields(invoice, case.issued) for invoice in case.invoices],
            "deadlines": deadlines(case, dossier.recorded_on),
            "findings": findings(case),
            "suspension_permitted": permit.is_given,
            "suspension_obstacles": permit.obstacles,
            "plan_parts": list(plan_parts(case)),
        }
    )


def invoice_fields(invoice: InvoiceIssued, issued: Issued) -> dict[str, Any]:
    vat = issued.vat_amount(invoice)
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
        "reason": reason_of(invoice, issued),
        "usage": [_usage_fields(each) for each in invoice.usage],
        "deducts": invoice.deducts,
        "corrects": invoice.corrects,
        "net_amount": invoice.amount - vat,
        "vat_amount": vat,
        "buy_back": invoice.buy_back,
        "buy_back_amount": issued.buy_back_amount(invoice),
        "bought": invoice.bought,
        "to_pay": invoice.to_pay,
        "due_at_once": invoice.account.due_at_once if invoice.account else None,
        "restores": invoice.restores,
    }


def _usage_fields(usage: Usage) -> dict[str, Any]:
    return {
        "first_day": usage.period.first,
        "last_day": usage.period.last,
        "kwh": usage.kwh,
        "opening": usage.opening,
        "closing": usage.closing,
        "exported": usage.exported,
    }


def draft_fields(draft: InvoiceIssued, after: Case) -> dict[str, Any]:
    """`after` is the case with the drafts."""
    return invoice_fields(draft, after.issued) | {"number": "draft", "contract_id": after.contract_id}
