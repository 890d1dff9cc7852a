"""All that goes on a printed invoice, as it stood when the invoice was issued."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import cast

from msgspec import Struct

from domain.account.debts import PARTS
from domain.case import Case
from domain.events.invoices import EarlierInstalment, InvoiceIssued, Supplier, Usage, same_number, total_in
from domain.events.metering import MeterRead
from domain.lifecycle.transfers import spell_on
from domain.prices.lines import by_days
from domain.values.calendar import DAY, FOREVER, Period, months_after
from domain.values.money import ZERO, Part, convert_amount, currency_on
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
        fact = record.fact
        if isinstance(fact, InvoiceIssued) and same_number(fact.id, number) and fact.date <= by:
            case = dossier.known_before(record.recorded_at).case(fact.date)
            return cast(Record[InvoiceIssued], record), case
    reason = f"contract {dossier.contract_id} has no invoice {number}"
    if by != FOREVER:
        reason += f" by {by}"
    raise NotFound(reason)


def printed_invoice(dossier: Dossier, number: str, people: Sequence[PersonRow], issuer: Issuer) -> PrintedInvoice:
    record, case = at_issue(dossier, number)
    invoice = record.fact
    issued = dossier.issued
    run = _issued_together(dossier, record)

    # N50: it goes to the holder of its last day, and shows nothing of any other holder's use.
    customer_id, held = spell_on(case.holders, invoice.period.last)
    has_left = customer_id != case.customer_id
    use = [usage for usage in case.meter.periods if usage.period & held == usage.period]

    # One invoice of a run asks for the whole sum, and the others refer to it.
    asking_invoice = None
    to_pay = invoice.to_pay
    if to_pay is None:  # In format 1 each asked for its own amount, less the credit that covered it.
        to_pay = _open_principal(case.after(run), invoice)
    else:
        asking_invoice = run[-1]
    account = None
    asked_on = None
    if invoice is asking_invoice:
        others = [each for each in run if each is not invoice]
        account = _account(dossier, case, others, held.first)
        due_on = min(each.due_on for each in run)
        credit = case.after(run).ledger.credit
    else:
        due_on = invoice.due_on
        credit = max(-invoice.amount, ZERO)
        if asking_invoice and not has_left:
            asked_on = asking_invoice.id

    return PrintedInvoice(
        invoice=invoice,
        contract_id=case.contract_id,
        metering_point=case.signed.metering_point,
        tariff_model=case.supply.model_on(invoice.period.last),
        reference=case.payment_reference,
        ends_on=held.last if has_left else case.ends_on,
        customer=person(case, people, customer_id),
        supplier=issuer.at(record.position),
        deductions=[(each, sign * total_in(invoice.currency, each)) for each, sign in issued.deductions(invoice)],
        vat_amount=issued.vat_amount(invoice),
        buy_back_amount=issued.buy_back_amount(invoice),
        read_by=_read_by(case),
        months=[(month.first, _kwh(use, month, whole=False)) for month in _twelve_months(invoice.period.last)],
        year_before=_kwh(use, _a_year_before(invoice.period), whole=True),
        to_pay=ZERO if has_left else to_pay,
        has_left=has_left,
        due_on=due_on,
        account=account,
        asked_on=asked_on,
        credit=credit,
        spans_a_transfer=invoice.period.first < held.first,
    )


def _issued_together(dossier: Dossier, invoice: Record[InvoiceIssued]) -> list[InvoiceIssued]:
    """This invoice and the contract's others of the same billing run."""
    facts = [record.fact for record in dossier.own if record.recorded_at == invoice.recorded_at]
    return [fact for fact in facts if isinstance(fact, InvoiceIssued)]


def _open_principal(case: Case, invoice: InvoiceIssued) -> Decimal:
    for debt in case.ledger.debts:
        if debt.posting.fact is invoice:
            return debt.principal
    return ZERO


def _read_by(case: Case) -> dict[date, str]:
    read_by: dict[date, str] = {}
    for day, reading in case.meter.counted.items():
        read_by[day] = reading.fact.quality if isinstance(reading.fact, MeterRead) else "operator"
    return read_by


def _a_year_before(period: Period) -> Period:
    first = months_after(period.first, -12)
    day_after = months_after(period.last + DAY, -12)
    return Period(first, day_after - DAY)


def _twelve_months(last: date) -> list[Period]:
    first = months_after(last.replace(day=1), -11)
    return list(Period(first, last).by_month())


def _kwh(use: list[Usage], days: Period, *, whole: bool) -> int | None:
    """None when readings cover none of the days or, with `whole`, not all of them."""
    kwh = 0
    days_covered = 0
    for usage in use:
        overlap = usage.period & days
        if overlap:
            kwh += by_days(sum(usage.kwh.values()), usage.period, overlap)
            days_covered += overlap.days
    if days_covered == 0:
        return None
    if whole and days_covered < days.days:
        return None
    return kwh


def _account(dossier: Dossier, before: Case, others: list[InvoiceIssued], held_since: date) -> Account:
    ledger = before.ledger
    last_invoiced_on = max((each.date for each in before.invoices), default=None)
    first_day = held_since
    if last_invoiced_on:
        first_day = max(held_since, last_invoiced_on + DAY)
    paid = ZERO
    for posting in ledger.postings:
        if posting.label == "payment" and posting.day >= first_day:
            paid += convert_amount(-posting.amount, currency_on(posting.day), ledger.currency)
    return Account(
        earlier={part: ledger.total(part) for part in PARTS},
        credit=ledger.credit - ledger.set_aside_on(before.on),
        others=[(each, each.amount - dossier.issued.buy_back_amount(each)) for each in others],
        paid=paid,
        paid_since=last_invoiced_on,
    )
