"""All that goes on a printed invoice, as it stood when the invoice was issued."""

from collections.abc import Sequence
from decimal import Decimal

from msgspec import Struct

from domain.events.invoices import InvoiceIssued
from domain.values.calendar import FOREVER
from domain.values.money import ZERO, convert_amount
from domain.values.tariff_models import Model
from infra.tables.people import PersonRow
from projections import results
from projections.contract.explanations import find_invoice
from projections.customers import person
from projections.dossiers.dossier import Dossier


class PrintedInvoice(Struct, frozen=True):
    invoice: InvoiceIssued
    contract_id: str
    metering_point: str
    tariff_model: Model
    reference: str
    customer: results.Person
    deductions: list[tuple[InvoiceIssued, Decimal]]
    to_pay: Decimal  # The amount, less the credit that covered it on its day (T7).


def printed_invoice(dossier: Dossier, number: str, people: Sequence[PersonRow]) -> PrintedInvoice:
    invoice = find_invoice(dossier.case(FOREVER), number)
    case = dossier.known_at(next(each.recorded_at for each in dossier.own if each.fact is invoice)).case(invoice.date)
    return PrintedInvoice(
        invoice=invoice,
        contract_id=case.contract_id,
        metering_point=case.signed.metering_point,
        tariff_model=case.supply.model_on(invoice.period.last),
        reference=case.payment_reference,
        customer=person(case, people, case.customer_id),
        deductions=[
            (x, convert_amount(x.total, x.currency, invoice.currency)) for x in case.invoices if x.id in invoice.deducts
        ],
        to_pay=next((debt.principal for debt in case.ledger.debts if debt.posting.fact is invoice), ZERO),
    )
