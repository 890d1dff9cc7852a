"""What a contract's history up to a quiet day comes to: the same facts that a takeover from another system brings."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from domain.billing.owed import billable_usage, threshold_of
from domain.billing.threshold import half_year_start
from domain.case import Case
from domain.documents.invoices import invoices
from domain.documents.sent import Sent
from domain.events.bounces import bounced_emails
from domain.events.contracts import ContractSigned, UsageBroughtForward
from domain.events.documents import Invoices, OwnSlip
from domain.events.facts import Fact, Registers
from domain.events.invoices import Usage
from domain.metering.readings import Counts
from domain.takeover.open_items import open_items
from domain.values.tariff_models import Register, layout

SOURCE = "own past"
_LONGEST_YEAR = timedelta(366)


class Takeover(Struct, frozen=True):
    quiet_day: date
    signed: ContractSigned  # With `settled_to` and `half_year_kwh`.
    brought: list[Fact]  # Last year's use, and the open items.
    still_needed: set[str]  # The keys of events that it would close, but that a later one names.
    last_unsent: date  # The latest day of issue among the invoices that it closes and that have not been sent.

    def closes(self, fact: Fact) -> bool:
        return fact.is_closed_by(self.quiet_day) and fact.key not in self.still_needed


def takeover_on(case: Case, quiet_day: date) -> Takeover | None:
    """None where those facts cannot say all that the history does. A later quiet day will do then."""
    items = open_items(case, quiet_day)
    usages = _last_years_use(case, quiet_day)
    if items is None or usages is None:
        return None
    facts = [*(_as_brought_forward(each, quiet_day) for each in usages), *items]
    half_year_kwh = threshold_of(case).count(half_year_start(quiet_day), quiet_day)
    if half_year_kwh < 0:  # A signing never brings less than none, and the threshold relies on that.
        return None
    return Takeover(
        quiet_day=quiet_day,
        signed=replace(case.signed, settled_to=quiet_day, half_year_kwh=Decimal(half_year_kwh)),
        # Of one day, facts count in the order of their ids.
        brought=[replace(fact, source=SOURCE, id=f"{number:06}") for number, fact in enumerate(facts)],
        still_needed={each.key for each in bounced_emails(case.known)},
        last_unsent=max(_unsent_days(case, quiet_day), default=date.min),
    )


def _last_years_use(case: Case, quiet_day: date) -> list[Usage] | None:
    """It has one figure for a period, so the metered, the lowered and the billed kWh must agree where they are used."""
    own = [each for each in case.usage if each.period.last <= quiet_day]
    if not own or own[-1] not in case.meter.periods:
        return None
    usages = list(_that_an_instalment_may_rest_on([*case.meter.earlier_periods, *own], quiet_day))
    billed = [*case.meter.earlier_periods, *billable_usage(case)]
    if any(each not in billed for each in usages):
        return None
    return usages


def _that_an_instalment_may_rest_on(usages: list[Usage], quiet_day: date) -> Iterator[Usage]:
    """Latest first: those of the last year, and each older one that is longer than all after it in its registers."""
    longest: dict[tuple[Register, ...], int] = {}
    for usage in reversed(usages):
        registers = layout(usage.kwh)
        is_the_longest = usage.period.days > longest.get(registers, 0)
        if is_the_longest:
            longest[registers] = usage.period.days
        if is_the_longest or quiet_day - usage.period.last <= _LONGEST_YEAR:
            yield usage


def _as_brought_forward(usage: Usage, quiet_day: date) -> UsageBroughtForward:
    return UsageBroughtForward(
        date=quiet_day,
        first_day=usage.period.first,
        last_day=usage.period.last,
        kwh=_as_registers(usage.kwh),
        exported=_as_registers(usage.exported) if usage.exported else None,
    )


def _as_registers(counts: Counts) -> Registers:
    return {register: Decimal(kwh) for register, kwh in counts.items()}


def _unsent_days(case: Case, quiet_day: date) -> Iterator[date]:
    closed = {each.number for each in case.invoices if each.is_closed_by(quiet_day)}
    sent = Sent(case.known, date.min)
    for owed in invoices(case, sent):
        document = owed.document
        if isinstance(document, Invoices | OwnSlip) and closed.intersection(document.numbers):
            yield document.issued_on
    issued_on = {each.date for each in case.invoices if each.number in closed}
    yield from issued_on.intersection(_days_of_sums_never_asked(case, sent))


def _days_of_sums_never_asked(case: Case, sent: Sent) -> Iterator[date]:
    """After a transfer, the new holder would be owed a slip for such a sum."""
    asked = {(each.about, each.document.money) for each in sent.delivered}
    for invoice in case.invoices:
        if invoice.account and invoice.to_pay and (invoice.number, (invoice.to_pay, invoice.currency)) not in asked:
            yield invoice.date
