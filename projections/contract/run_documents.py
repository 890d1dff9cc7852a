"""The documents of one billing run on a contract, each with the customer to whom it is addressed."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct

from domain.case import Case
from domain.events.customers import ContractTransferred
from domain.events.invoices import Supplier
from infra.tables.people import PersonRow
from projections import results
from projections.contract.printed_invoice import PrintedInvoice, at_issue, issued_together, printed_invoice
from projections.contract.slips import Slip
from projections.contract.sums_asked import SumToPay, goes_to_present_holder, sum_to_pay
from projections.customers import person
from projections.dossiers.dossier import Dossier
from projections.dossiers.issuer import Issuer


class PrintedSlip(Struct, frozen=True):
    """It asks the present holder for a run's sum when the run's last invoice goes to a former holder (N50)."""

    number: str  # That invoice's.
    issued_on: date
    contract_id: str
    metering_point: str
    customer: results.Person
    supplier: Supplier | None
    sum_to_pay: SumToPay
    slip: Slip


Document = PrintedInvoice | PrintedSlip


def run_documents(
    dossier: Dossier, number: str, people: Sequence[PersonRow], issuer: Issuer, as_sent: Case | None = None
) -> list[Document]:
    """Of the run that issued this invoice: its invoices in order, and then the slip if there is one."""
    record, _ = at_issue(dossier, number)
    run = issued_together(dossier, record)
    documents: list[Document] = [printed_invoice(dossier, each.id, people, issuer, as_sent) for each in run]
    if slip := printed_slip(dossier, run[-1].id, people, issuer, as_sent):
        documents.append(slip)
    return documents


def slip_payer(dossier: Dossier, number: str, as_sent: Case | None = None) -> str | None:
    """The id of the customer who is asked for this invoice's sum on a slip of its own, if anyone is."""
    # Only a transfer calls for one. Most contracts have none, and need not be replayed.
    if not any(isinstance(each.fact, ContractTransferred) for each in dossier.own):
        return None
    record, case = at_issue(dossier, number)
    as_sent = as_sent or case
    invoice = record.fact
    if invoice.account is None or not invoice.to_pay:
        return None
    if goes_to_present_holder(invoice, as_sent):
        return None
    return as_sent.customer_id


def printed_slip(
    dossier: Dossier, number: str, people: Sequence[PersonRow], issuer: Issuer, as_sent: Case | None = None
) -> PrintedSlip | None:
    """`as_sent` is as for `printed_invoice`."""
    customer_id = slip_payer(dossier, number, as_sent)
    if customer_id is None:
        return None
    record, case = at_issue(dossier, number)
    as_sent = as_sent or case
    run = issued_together(dossier, record)
    customer = person(as_sent, people, customer_id)
    asked = sum_to_pay(case, as_sent, run, others=run)
    return PrintedSlip(
        number=record.fact.id,
        issued_on=record.fact.date,
        contract_id=case.contract_id,
        metering_point=case.signed.metering_point,
        customer=customer,
        supplier=issuer.at(record.position),
        sum_to_pay=asked,
        slip=Slip(
            amount=asked.amount,
            currency=record.fact.currency,
            due_at_once=asked.account.due_at_once,
            due_on=asked.due_on,
            reference=case.payment_reference,
            payer=customer,
            purpose=f"Račun {record.fact.id}",
        ),
    )
