"""What one run tells the next about a contract's past, so that it need neither load nor price it again.

The rules run all the same, on the rest. Whatever could reach that past makes the next run start from the beginning.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from hashlib import sha256

from msgspec import Struct

from consumers.jobs.billing.waking import NO_BEARING
from domain.account.ledger import NEW, Clear, Ledger
from domain.account.postings import Posting, postings
from domain.billing.run import Run
from domain.case import Case
from domain.events.account import PaymentBooked, PaymentReversed, RefundRequested
from domain.events.facts import Fact
from domain.events.invoices import InvoiceIssued
from domain.events.metering import MeterRead
from domain.values.money import ZERO
from infra.codec import Record, encode
from projections.dossiers.dossier import Dossier

_REACHING_BACK = (PaymentReversed, RefundRequested)  # Like a suspension, these are judged on the whole account.


class Outdated(Exception):
    """The memo no longer holds."""


class Memo(Struct, array_like=True):
    seen: int = 0  # The position in the log up to which it knows the events.
    on: date = date.min  # The day of the run. A fact dated later was not yet known to it.
    settled_to: date = date.min
    usage: str = ""  # A digest of the periods up to then.
    version: int = 0  # Invoices and payments up to here are all about those periods, and dated by `clear`.
    clear: Clear = NEW
    kept: Decimal = ZERO  # A checksum of the other postings up to `clear`.

    def run(self, dossier: Dossier, case: Case) -> Run:
        if not self.seen:
            return Run(case)
        news = [x for x in dossier.all_records() if x.position > self.seen or self.on < x.fact.date <= case.on]
        if not all(_is_harmless(dossier, each) for each in news):
            raise Outdated
        was_read = any(isinstance(each.fact, MeterRead) for each in news)
        run = Run(case, self.settled_to, instalments_hold=not was_read)
        if was_read and _digest(run, self.settled_to) != self.usage:
            raise Outdated
        return run

    def ledger(self, case: Case) -> tuple[Ledger, Sequence[Posting]]:
        """From the last day on which nothing was open, and the postings up to that day."""
        if not self.version:
            return case.ledger, ()
        every = postings(case.known, case.issued, case.billable, ())
        earlier = [each for each in every if each.day <= self.clear.day]
        if _checksum(earlier) != self.kept:
            raise Outdated
        return Ledger(every[len(earlier) :], case.catalogue, case.on, clear=self.clear), earlier

    def next(self, dossier: Dossier, after: Case, run: Run, ledger: Ledger, earlier: Sequence[Posting]) -> "Memo":
        """`after` is the case with the run's invoices. Whoever records them sets `seen`."""
        settled_to, clear = run.settled_to(), ledger.clear
        is_same = self.seen and settled_to == self.settled_to
        memo = Memo(on=after.on, settled_to=settled_to, usage=self.usage if is_same else _digest(run, settled_to))
        if not (after.suspensions or any(after.known.all(kind) for kind in _REACHING_BACK)):
            versions = {x.fact.key: x.version for x in dossier.own if type(x.fact) in (InvoiceIssued, PaymentBooked)}
            memo.version = max(_past_version(dossier, after, settled_to, clear.day, versions), self.version)
            every = (each for each in (*earlier, *ledger.postings) if each.day <= clear.day)
            memo.clear, memo.kept = (
                clear,
                _checksum([x for x in every if x.fact.key not in versions or versions[x.fact.key] > memo.version]),
            )
        return memo


def _is_harmless(dossier: Dossier, news: Record[Fact]) -> bool:
    """A reading shows in the digest of the periods, and money in the postings."""
    fact = news.fact
    if isinstance(fact, MeterRead):
        return fact.reason == "periodic"
    if isinstance(fact, InvoiceIssued):
        return news.stream != dossier.own[0].stream
    return isinstance(fact, NO_BEARING) and not isinstance(fact, _REACHING_BACK)


def _digest(run: Run, last: date) -> str:
    return sha256(encode([each for each in run.usage if each.period.first <= last])).hexdigest()[:16]


def _checksum(some: Sequence[Posting]) -> Decimal:
    return sum((abs(each.amount) * each.day.toordinal() for each in some), ZERO)


def _past_version(dossier: Dossier, case: Case, settled_to: date, clear_on: date, versions: dict[str, int]) -> int:
    """The version up to which invoices and payments need not be loaded.

    An invoice that a loaded one deducts or corrects is loaded too.
    """
    first = dossier.own[-1].version + 1
    for each in dossier.own:
        fact = each.fact
        is_open = isinstance(fact, InvoiceIssued) and (fact.period.last > settled_to or fact.kind == "charge")
        if is_open or (fact.key in versions and fact.date > clear_on):
            first = each.version
            break
    for invoice in reversed(case.invoices):
        if versions.get(invoice.key, first) >= first:
            needed = (case.issued.by_number[x] for x in (*invoice.deducts, *filter(None, [invoice.corrects])))
            first = min([first, *(versions.get(each.key, first) for each in needed)])
    return first - 1 if clear_on > date.min else 0
