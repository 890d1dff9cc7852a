"""All that goes on a printed invoice, as it stood when the invoice was issued."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import cast

from msgspec import Struct

from domain.account.debts import PARTS, Part
from domain.billing.sum_to_pay import asking
from domain.case import Case
from domain.events.invoices import EarlierInstalment, InvoiceIssued, Supplier, Usage, same_number, total_in
from domain.events.metering import MeterRead
from domain.lifecycle.transfers import spell_on
from domain.prices.lines import by_days
from domain.values.calendar import DAY, FOREVER, Period, months_after
from domain.values.money import ZERO, convert_amount, currency_on
from domain.values.tariff_models import Model
from infra.codec import Record
from infra.errors import NotFound
from infra.tables.people import PersonRow
from projections import results
from projections.customers import person
from projections.dossiers.dossier import Dossier
from projections.dossiers.issuer import Issuer


class Account(Struct, frozen=True):
    """What the sum to pay is made of, beside the invoice's own amount and buy-back."""

    earlier: dict[Part, Decimal]
    credit: Decimal
    others: list[tuple[InvoiceIssued, Decimal]]  # Issued with it, each less its buy-back.
    paid: Decimal  # Since `paid_since`; it is already taken off `earlier`.
    paid_since: date | None


class Slip(Struct, frozen=True):
    """What a payment's barcode holds."""

    amount: Decimal
    currency: str
    due_on: date | None
    reference: str
    payer: results.Person
    purpose: str


class PrintedInvoice(Struct, frozen=True):
    invoice: InvoiceIssued
    contract_id: str
    metering_point: str
    tariff_model: Model
    reference: str
    ends_on: date | None
    customer: results.Person
    supplier: Supplier | None
    deductions: list[tuple[InvoiceIssued | EarlierInstalment, Decimal]]
    vat_amount: Decimal
    buy_back_amount: Decimal
    read_by: dict[date, str]
    months: list[tuple[date, int | None]]  # The kWh of the last twelve, where they were read.
    year_before: int | None  # The kWh of its own days a year earlier.
    to_pay: Decimal
    due_on: date
    account: Account | None  # On the invoice that asks for the sum.
    asked_on: str | None  # On those issued with it, its number.
    credit: Decimal  # What is left over when there is nothing to pay.
    spans_a_transfer: bool  # Then its kWh are in part someone else's, and are not shown.
    has_left: bool  # The contract has passed to someone else, with its balance.

    @property
    def slip(self) -> Slip:
        invoice = self.invoice
        return Slip(self.to_pay, invoice.currency, self.due_on, self.reference, self.customer, f"Račun {invoice.id}")


def at_issue(dossier: Dossier, number: str, by: date = FOREVER) -> tuple[Record[InvoiceIssued], Case]:
    """The leading zeros may be left out."""
    for record in dossier.own:
        if isinstance(record.fact, InvoiceIssued) and same_number(record.fact.id, number) and record.fact.date <= by:
            return cast(Record[InvoiceIssued], record), dossier.known_before(record.recorded_at).case(record.fact.date)
    raise NotFound(f"contract {dossier.contract_id} has no invoice {number}" + f" by {by}" * (by != FOREVER))


def printed_invoice(dossier: Dossier, number: str, people: Sequence[PersonRow], issuer: Issuer) -> PrintedInvoice:
    record, case = at_issue(dossier, number)
    invoice, issued = record.fact, dossier.issued
    run = [x.fact for x in dossier.own if x.recorded_at == record.recorded_at and isinstance(x.fact, InvoiceIssued)]
    # N50: it goes to the holder of its last day, and shows nothing of any other holder's use.
    customer_id, held = spell_on(case.holders, invoice.period.last)
    has_left = customer_id != case.customer_id
    asker = None if invoice.to_pay is None else asking(case, run)
    to_pay, asks = invoice.to_pay, invoice is asker
    if to_pay is None:  # In format 1 it asked for its own amount, less the credit that covered it.
        to_pay = next((x.principal for x in case.after(run).ledger.debts if x.posting.fact is invoice), ZERO)
    held_since, use = held.first, [each for each in case.meter.periods if each.period & held == each.period]
    last_year = Period(months_after(invoice.period.first, -12), months_after(invoice.period.last + DAY, -12) - DAY)
    return PrintedInvoice(
        invoice=invoice,
        contract_id=case.contract_id,
        metering_point=case.signed.metering_point,
        tariff_model=case.supply.model_on(invoice.period.last),
        reference=case.payment_reference,
        ends_on=held.last if has_left else case.ends_on,
        customer=person(case, people, customer_id),
        supplier=issuer.at(record.position),
        deductions=[(x, sign * total_in(invoice.currency, x)) for x, sign in issued.deductions(invoice)],
        vat_amount=issued.vat_amount(invoice),
        buy_back_amount=issued.buy_back_amount(invoice),
        read_by={
            day: x.fact.quality if isinstance(x.fact, MeterRead) else "operator"
            for day, x in case.meter.counted.items()
        },
        months=[(month.first, _kwh(use, month, whole=False)) for month in _twelve_months(invoice.period.last)],
        year_before=_kwh(use, last_year, whole=True),
        to_pay=ZERO if has_left else to_pay,
        has_left=has_left,
        due_on=min(each.due_on for each in run) if asks else invoice.due_on,
        account=_account(dossier, case, [x for x in run if x is not invoice], held_since) if asks else None,
        asked_on=asker.id if asker and not (asks or has_left) else None,
        credit=case.after(run).ledger.credit if asks else max(-invoice.amount, ZERO),
        spans_a_transfer=invoice.period.first < held_since,
    )


def _twelve_months(last: date) -> list[Period]:
    return list(Period(months_after(last.replace(day=1), -11), last).by_month())


def _kwh(use: list[Usage], days: Period, *, whole: bool) -> int | None:
    shared = [(each, each.period & days) for each in use if each.period & days]
    if not shared or (whole and sum(part.days for _, part in shared) < days.days):
        return None
    return sum(by_days(sum(each.kwh.values()), each.period, part) for each, part in shared)


def _account(dossier: Dossier, before: Case, others: list[InvoiceIssued], held_since: date) -> Account:
    ledger, since = before.ledger, max((each.date for each in before.invoices), default=None)
    first_day = max(since + DAY if since else date.min, held_since)
    payments = (each for each in ledger.postings if each.label == "payment" and each.day >= first_day)
    return Account(
        earlier={part: ledger.total(part) for part in PARTS},
        credit=ledger.credit - ledger.set_aside_on(before.on),
        others=[(each, each.amount - dossier.issued.buy_back_amount(each)) for each in others],
        paid=sum((convert_amount(-x.amount, currency_on(x.day), ledger.currency) for x in payments), ZERO),
        paid_since=since,
    )
