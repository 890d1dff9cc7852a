"""All that goes on a printed invoice, as it stood when the invoice was issued."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import cast

from msgspec import Struct

from domain.account.issued import Issued
from domain.case import Case
from domain.events.invoices import EarlierInstalment, InvoiceIssued, Supplier, Usage, same_number, total_in
from domain.events.metering import MeterRead
from domain.lifecycle.transfers import spell_on
from domain.metering.meter import Meter
from domain.prices.lines import WAIVED, by_days
from domain.values.calendar import DAY, FOREVER, Period, months_after
from domain.values.money import ZERO
from domain.values.tariff_models import Model
from infra.codec import Record
from infra.errors import NotFound
from infra.tables.people import PersonRow
from infra.words.english import say
from projections import results
from projections.contract import earlier_formats
from projections.contract.coming_prices import PriceChange, coming_prices
from projections.contract.corrections import Correction, correction
from projections.contract.slips import Slip
from projections.contract.sums_asked import Asked, SumOfFormat2, SumToPay, asked_by
from projections.customers import person
from projections.dossiers.dossier import Dossier
from projections.dossiers.issuer import Issuer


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
    deducted_with_anothers_days: Decimal  # The sum of those that `deductions` leaves out.
    vat_amount: Decimal
    buy_back_amount: Decimal
    read_by: dict[date, str]
    months: list[tuple[date, int | None]]  # The kWh of each of the last twelve, where they were read.
    year_before: int | None  # The kWh of its own days a year earlier.
    asked: Asked
    spans_a_transfer: bool  # Then its kWh are in part someone else's, and are not shown.
    has_left: bool  # The contract has passed to someone else, with its balance.
    is_void: bool
    is_over: bool  # It is void or has ended, or its holder has left.
    correction: Correction | None
    vat_percents: list[Decimal]  # Those that `vat_amount` is made of.
    labels: dict[str, str]  # By the name of a rate, what its supplier calls it.
    price_changes: list[PriceChange]

    # `Service.printed_invoice` was released with these five.

    @property
    def to_pay(self) -> Decimal:
        return self.asked.to_pay

    @property
    def due_on(self) -> date:
        return self.asked.due_on or self.invoice.due_on

    @property
    def credit(self) -> Decimal:
        return self.asked.credit

    @property
    def asked_on(self) -> str | None:
        return self.asked.on_invoice

    @property
    def account(self) -> SumToPay | SumOfFormat2 | None:
        return self.asked.made_of

    @property
    def slip(self) -> Slip:
        asked = self.asked
        due_at_once = ZERO
        if isinstance(asked.made_of, SumToPay):
            due_at_once = asked.made_of.account.due_at_once
        return Slip(
            amount=asked.to_pay,
            currency=self.invoice.currency,
            due_at_once=due_at_once,
            due_on=asked.due_on,
            reference=self.reference,
            payer=self.customer,
            purpose=f"Račun {self.invoice.id}",
        )


def at_issue(dossier: Dossier, number: str, by: date = FOREVER) -> tuple[Record[InvoiceIssued], Case]:
    """An invoice, with the case as it was known just before its run. The number's leading zeros may be left out."""
    for record in dossier.own:
        fact = record.fact
        if isinstance(fact, InvoiceIssued) and same_number(fact.id, number) and fact.date <= by:
            case = dossier.known_before(record.recorded_at).case(fact.date)
            return cast(Record[InvoiceIssued], record), case
    day = "" if by == FOREVER else by
    raise NotFound(say("contract_has_no_invoice", contract=dossier.contract_id, number=number, by=day))


def printed_invoice(
    dossier: Dossier, number: str, people: Sequence[PersonRow], issuer: Issuer, as_sent: Case | None = None
) -> PrintedInvoice:
    """`as_sent` is the contract's case on the day of sending; without it, that of the issue.

    It says who held which days, what their details are, and whether the contract runs. It changes no figure.
    """
    record, case = at_issue(dossier, number)
    as_sent = as_sent or case
    invoice = record.fact
    issued = dossier.issued
    run = issued_together(dossier, record)
    is_of_an_earlier_format = run[-1].account is None
    if is_of_an_earlier_format:
        meter = earlier_formats.meter(case)
        periods = meter.periods
    else:
        meter = case.meter
        periods = [*meter.earlier_periods, *case.usage]

    # N50: it goes to the holder of its last day, and shows nothing of any other holder's use.
    customer_id, held = spell_on(as_sent.holders, invoice.period.last)
    has_left = customer_id != as_sent.customer_id
    is_over = has_left or as_sent.status in ("void", "ended")
    is_an_old_reprint = is_of_an_earlier_format and as_sent is case
    own_use = [usage for usage in periods if usage.period.lies_within(held)]
    deductions = []
    with_anothers_days = ZERO
    for deducted, sign in issued.deductions(invoice):
        total = sign * total_in(invoice.currency, deducted)
        if is_an_old_reprint or deducted.period.lies_within(held):
            deductions.append((deducted, total))
        else:
            with_anothers_days += total
    price_changes = []
    if not is_over:
        price_changes = [each for each in coming_prices(case) if each in coming_prices(as_sent)]

    return PrintedInvoice(
        invoice=invoice,
        contract_id=case.contract_id,
        metering_point=case.signed.metering_point,
        tariff_model=case.supply.model_on(invoice.period.last),
        reference=case.payment_reference,
        ends_on=min(held.last, as_sent.span.last) if has_left else as_sent.ends_on,
        customer=person(as_sent, people, customer_id),
        supplier=issuer.at(record.position),
        deductions=deductions,
        deducted_with_anothers_days=with_anothers_days,
        vat_amount=issued.vat_amount(invoice),
        buy_back_amount=issued.buy_back_amount(invoice),
        read_by=_read_by(meter),
        months=[(month.first, _kwh(own_use, month)) for month in _twelve_months(invoice.period.last)],
        year_before=_kwh(own_use, _a_year_before(invoice.period), needs_every_day=True),
        asked=Asked() if has_left else asked_by(invoice, run, case, as_sent),
        has_left=has_left,
        spans_a_transfer=invoice.period.first < held.first,
        is_void=as_sent.known.is_void,
        is_over=is_over,
        correction=correction(dossier, record, case, held),
        vat_percents=_vat_percents(invoice, issued),
        labels=_labels(invoice, case),
        price_changes=price_changes,
    )


def issued_together(dossier: Dossier, invoice: Record[InvoiceIssued]) -> list[InvoiceIssued]:
    """This invoice and the contract's others of the same billing run."""
    facts = [record.fact for record in dossier.own if record.recorded_at == invoice.recorded_at]
    return [fact for fact in facts if isinstance(fact, InvoiceIssued)]


def _vat_percents(invoice: InvoiceIssued, issued: Issued) -> list[Decimal]:
    percents = {line.vat_percent for line in invoice.lines}
    for deducted, _ in issued.deductions(invoice):
        if isinstance(deducted, InvoiceIssued):
            percents.update(line.vat_percent for line in deducted.lines)
        else:
            percents.add(deducted.vat_percent)
    return sorted(percents)


def _labels(invoice: InvoiceIssued, case: Case) -> dict[str, str]:
    """A rate keeps its label until one of its name has another."""
    labels = {}
    for name in sorted({line.code.removesuffix(WAIVED) for line in invoice.lines}):
        for rate in case.catalogue.rate(name).values:
            if rate and rate.label and rate.effective_on <= invoice.date:
                labels[name] = rate.label
    return labels


def _read_by(meter: Meter) -> dict[date, str]:
    read_by: dict[date, str] = {}
    for day, reading in meter.counted.items():
        read_by[day] = reading.fact.quality if isinstance(reading.fact, MeterRead) else "operator"
    return read_by


def _a_year_before(period: Period) -> Period:
    first = months_after(period.first, -12)
    day_after = months_after(period.last + DAY, -12)
    return Period(first, day_after - DAY)


def _twelve_months(last: date) -> list[Period]:
    first = months_after(last.replace(day=1), -11)
    return list(Period(first, last).by_month())


def _kwh(use: list[Usage], days: Period, *, needs_every_day: bool = False) -> int | None:
    """None when readings cover none of the days or, with `needs_every_day`, not all of them."""
    kwh = 0
    days_covered = 0
    for usage in use:
        overlap = usage.period & days
        if overlap:
            kwh += by_days(sum(usage.kwh.values()), usage.period, overlap)
            days_covered += overlap.days
    if days_covered == 0:
        return None
    if needs_every_day and days_covered < days.days:
        return None
    return kwh
