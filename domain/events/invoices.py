"""The documents that a billing run issues. Like facts, they are the stored format and never change."""

import datetime as dt
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Literal

from msgspec import Raw, Struct, field, json

from domain.events.facts import ALL_THE_WAY, ContractFact, Fact
from domain.values.calendar import Period
from domain.values.money import ZERO, Currency, cents, convert_amount
from domain.values.phrases import Phrase
from domain.values.tariff_models import Register

Kind = Literal["instalment", "settlement", "correction", "charge"]
Unit = Literal["kWh", "month", "kW", "item"]


class Line(Struct, frozen=True, array_like=True, gc=False):
    code: str
    register: Register | None
    first_day: dt.date
    last_day: dt.date
    quantity: Decimal
    unit: Unit
    unit_price: Decimal
    amount: Decimal
    vat_percent: Decimal


class Usage(Struct, frozen=True, omit_defaults=True, gc=False):
    """The kWh of a period, with the meter's state at both ends when they were read and not estimated."""

    period: Period
    kwh: dict[Register, int]
    opening: dict[Register, int] | None = None
    closing: dict[Register, int] | None = None
    peak_kw: int | None = None
    exported: dict[Register, int] | None = None


class EarlierInstalment(Struct, frozen=True, gc=False):
    """One that was brought forward, as a settlement deducts it."""

    number: str
    period: Period
    currency: Currency
    total: Decimal
    vat_percent: Decimal

    @property
    def vat(self) -> Decimal:
        return cents(self.total * self.vat_percent / (100 + self.vat_percent))


class Account(Struct, frozen=True, omit_defaults=True, gc=False):
    """What was open once a run's invoices were issued, beside those invoices themselves."""

    overdue: Decimal = ZERO  # Principal. With the next two, it is part of the sum to pay, and is due at once.
    interest: Decimal = ZERO
    costs: Decimal = ZERO
    not_yet_due: Decimal = ZERO  # Earlier principal, which keeps its own slip and day.
    credit: Decimal = ZERO

    @property
    def due_at_once(self) -> Decimal:
        return self.overdue + self.interest + self.costs


class InvoiceIssued(ContractFact, frozen=True, kw_only=True):
    """`date` is the day of issue and `id` the number."""

    TYPE = "invoice.issued"
    BEARS_ON_INVOICES = False  # The run that issued it has issued all that was owed.
    MAY_MOVE_THE_END = False
    kind: Kind
    currency: Currency
    due_on: dt.date
    period: Period
    # Most answers need only an invoice's totals, so its lines and usage are parsed on demand.
    packed_lines: Raw = field(name="lines")
    net: Decimal
    vat: Decimal
    deducted: Decimal
    reason: str  # `why` in English. The rules leave it empty, and it is filled in before the invoice is recorded.
    packed_usage: Raw = field(name="usage")
    deducts: tuple[str, ...] = ()  # The numbers of the invoices that make up `deducted`.
    corrects: str | None = None  # The number of the first invoice for the same thing.
    charges: str | None = None  # The key of the fact that a charge is for.
    brought_forward: tuple[EarlierInstalment, ...] = ()  # Those of its periods, also if what it corrects had them.
    vat_by_period: bool = False  # Set when it carries several periods, each rounded on its own.
    bought: tuple[Line, ...] = ()  # The buy-back, which is no part of the total.
    # On the last of a run's invoices for a contract, the sum that the run asks for; 0 on the others. Format 1 has none.
    to_pay: Decimal | None = None
    account: Account | None = None  # Beside that sum, from format 3. In format 2 the sum was all that was open.
    restores: tuple[str, ...] = ()  # The numbers of instalments that were deducted, and now stand again.
    packed_why: Raw = field(name="why", default=Raw(b"null"))  # From format 3.

    @property
    def number(self) -> str:
        return self.id

    @property
    def lines(self) -> tuple[Line, ...]:
        return _LINES.decode(self.packed_lines)

    @property
    def usage(self) -> tuple[Usage, ...]:
        return _USAGE.decode(self.packed_usage)

    @property
    def why(self) -> Phrase | None:
        return _WHY.decode(self.packed_why)

    @property
    def days(self) -> list[Period]:
        """The periods that it bills. A correction may have none, or several."""
        return [each.period for each in self.usage] if self.corrects else [self.period]

    @property
    def vat_by_rate(self) -> list[tuple[Decimal, Decimal, Decimal]]:
        lines = self.lines
        parts = [[x for x in lines if x.first_day in days] for days in self.days] if self.vat_by_period else [[*lines]]
        return [each for part in parts for each in vat_by_rate(part)]

    @property
    def total(self) -> Decimal:
        return self.net + self.vat

    @property
    def buy_back(self) -> Decimal:
        return amount_of(self.bought)

    @property
    def amount(self) -> Decimal:
        return self.net + self.vat - self.deducted

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        """To its first day, as long as all that it deducts or restores is at hand."""
        named = {*self.deducts, *self.restores}
        if named and not named <= {each.number for each in others if isinstance(each, InvoiceIssued)}:
            return ALL_THE_WAY
        return self.period.first

    def is_closed_by(self, quiet_day: dt.date) -> bool:
        return self.period.last <= quiet_day


class Supplier(Struct, frozen=True, omit_defaults=True):
    name: str = ""
    street: str = ""
    place: str = ""
    oib: str = ""
    iban: str = ""
    phone: str = ""
    email: str = ""
    disputes: str = ""
    energy_mix: str = ""
    co2: str = ""
    radioactive_waste: str = ""
    saving_advice: str = ""
    average_use: str = ""
    energy_link: str = ""  # Where to read those of the five above that are not given.


class SupplierDescribed(Fact, frozen=True, kw_only=True):
    """Who issues the invoices that follow it in the log."""

    TYPE = "supplier.described"
    supplier: Supplier


_LINES = json.Decoder(tuple[Line, ...])
_USAGE = json.Decoder(tuple[Usage, ...])
_WHY: json.Decoder[Phrase | None] = json.Decoder(Phrase | None)


def pack(parts: tuple[Line, ...] | tuple[Usage, ...] | Phrase) -> Raw:
    return Raw(json.encode(parts))


def invoice_number(sequence: int) -> str:
    """Padded, so that numbers sort as text in order of issue."""
    return f"{sequence:010}"


def same_number(number: str, typed: str) -> bool:
    return number.lstrip("0") == typed.lstrip("0")


def amount_of(lines: Iterable[Line]) -> Decimal:
    return sum((line.amount for line in lines), ZERO)


def vat_by_rate(lines: Iterable[Line]) -> list[tuple[Decimal, Decimal, Decimal]]:
    """Percent, base and tax. VAT is rounded once per rate, on the sum of its lines."""
    bases: dict[Decimal, Decimal] = {}
    for line in lines:
        bases[line.vat_percent] = bases.get(line.vat_percent, ZERO) + line.amount
    return [(percent, base, cents(base * percent / 100)) for percent, base in bases.items()]


def net_and_vat(lines: Iterable[Line]) -> tuple[Decimal, Decimal]:
    net = vat = ZERO
    for _, base, tax in vat_by_rate(lines):
        net += base
        vat += tax
    return net, vat


def total_in(currency: Currency, invoice: InvoiceIssued | EarlierInstalment) -> Decimal:
    return convert_amount(invoice.total, invoice.currency, currency)
