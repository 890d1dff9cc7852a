"""A memo, and whether it still holds."""

from collections.abc import Sequence
from datetime import date
from itertools import takewhile

from msgspec import Struct
from msgspec.structs import replace

from domain.case import NO_PAST, Case, Past
from domain.events import account, complaints, customers
from domain.events.catalogue import DEFAULT_INTEREST
from domain.events.facts import Fact, Publication
from domain.events.invoices import InvoiceIssued
from domain.events.metering import MeterRead
from domain.events.prices import RatePublished
from domain.events.termination import TerminationRequested
from infra.codec import Record
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Excerpt

# No invoice is called for or priced by these. A new kind of fact ends a memo until it is named here.
NO_BEARING: tuple[type[Fact], ...] = (
    *(account.PaymentBooked, account.PaymentReversed, account.CreditGranted, account.DebtWrittenOff),
    *(account.RefundRequested, account.RefundPaid, account.ReminderSent),
    *(complaints.ComplaintFiled, complaints.ComplaintSupplemented, complaints.ComplaintAnswered),
    *(complaints.ComplaintReferred, customers.CustomerChanged, customers.CustomerChangeConfirmed),
)
# Of those, these end a memo all the same: like a suspension, they are judged on the whole account.
REACHING_BACK = (account.PaymentReversed, account.RefundRequested, complaints.ComplaintFiled)


class Outdated(Exception):
    """The memo no longer holds."""


class Memo(Struct, array_like=True, gc=False):
    """The default knows nothing, and so always holds."""

    seen: int = 0  # The position in the log up to which it knows the events.
    on: date = date.min  # The day of the run. A fact dated later was not yet known to it.
    past: Past = NO_PAST
    excerpt: Excerpt = Excerpt()  # The events that are still needed.
    instalments: list[int] = []  # The positions of those that are paid, and so are needed only to deduct or correct.
    left_to: int = 0  # The position of the last event that the excerpt lacks.
    readings_after: date = date.min  # A new reading of a later day leaves the past as it is.

    def for_news(self) -> "Memo":
        """For a run that may deduct or correct instalments, and so leave days unbilled."""
        excerpt = Excerpt(self.excerpt.after, self.excerpt.also + self.instalments)
        return replace(self, excerpt=excerpt, instalments=[], past=replace(self.past, billed_to=date.min))

    @property
    def is_for_news(self) -> bool:
        return self.past.billed_to == date.min

    def case(self, dossier: Dossier, on: date) -> tuple[Case, list[Fact]]:
        """With the facts that are new to the memo and can bear on a bill."""
        if not self.seen:
            return dossier.case(on), []
        news = [each for each in dossier.news(self.seen, self.on) if each.position > self.seen or each.fact.date <= on]
        if any(self._is_reached_by(dossier, each) for each in news):
            raise Outdated
        case = dossier.case(on, self.past)
        if self.past.meter and (case.meter.findings or case.meter.gaps):  # They may name an older reading.
            raise Outdated
        return case, [each.fact for each in news if not isinstance(each.fact, NO_BEARING)]

    def check_drafts(self, drafts: Sequence[InvoiceIssued], after: Case) -> None:
        """A correction, a buy-back or what is given back can fall on a day that the memo has closed."""
        if self.seen and drafts:
            closed = takewhile(lambda each: each.day <= self.past.account.day, after.ledger.postings)
            if any(each.corrects for each in drafts) or any(each.fact in drafts for each in closed):
                raise Outdated

    def _is_reached_by(self, dossier: Dossier, news: Record[Fact]) -> bool:
        match fact := news.fact:
            case MeterRead():
                return fact.reason != "periodic" or fact.date <= self.readings_after
            case account.MoneyMoved():
                return fact.date <= self.past.account.day
            case InvoiceIssued():
                return news.stream == dossier.own[0].stream
            case RatePublished(name=name, effective_on=day):
                return day <= (self.past.account.day if name == DEFAULT_INTEREST else self.past.settled_to)
            case Publication(effective_on=day):
                return day <= self.past.settled_to or _has_an_objection(dossier)
        return not isinstance(fact, NO_BEARING) or isinstance(fact, REACHING_BACK)


NO_MEMO = Memo()


def _has_an_objection(dossier: Dossier) -> bool:
    """Whether it ends a contract can hang on any publication."""
    facts = (record.fact for each in dossier.streams.values() for record in each)
    return any(isinstance(x, TerminationRequested) and x.ground.endswith("_objection") for x in facts)
