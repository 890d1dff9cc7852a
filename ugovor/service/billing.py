"""The billing run, its invoices, and the books."""

from collections.abc import Iterator
from datetime import date, datetime
from pathlib import Path

from consumers.intake import parked_money
from consumers.jobs.billing import run as billing_run
from infra.errors import BadInput
from infra.runtime import clock
from infra.runtime.settings import load_supplier
from infra.tables import invoices
from infra.words.english import say
from projections import results
from projections.portfolio import books, register, register_totals
from ugovor.arguments import FileName, Progress, aware_or_none, billing_day, period
from ugovor.contracts import Contracts


class Billing(Contracts):
    def bill(
        self,
        on: date | None = None,
        *,
        dry_run: bool = False,
        allow_future: bool = False,
        full: bool = False,
        contract_id: str | None = None,
        progress: Progress | None = None,
    ) -> results.BillingRun:
        """Issues what is not yet issued. `full` looks also at what no fact or day has changed since the last run.

        `allow_future` is for tests: a later invoice blocks all earlier runs.
        """
        on = billing_day(on)
        if on > clock.today() and not (dry_run or allow_future):
            raise BadInput(say("run_in_the_future", day=on))
        supplier = None if dry_run else load_supplier()
        order = billing_run.Order(on, dry_run, full, supplier)
        only = None
        if contract_id is not None:
            only = [self.contract(contract_id).dossier.contract_id]
        return billing_run.bill(self._store, order, only, progress)

    def invoices(
        self, first_day: date, last_day: date, *, after: str = "", limit: int | None = None
    ) -> Iterator[results.RegisteredInvoice]:
        """Those issued on these days, in order of number, each with its holder's details as they then were."""
        if after and not (after.isascii() and after.isdecimal() and len(after) < 20):
            raise BadInput(say("invoices_after_malformed"))
        return register.register(self._store, period(first_day, last_day), after, limit)

    def invoice_totals(self, first_day: date, last_day: date) -> list[results.InvoiceTotals]:
        """The sums of `invoices`, for each currency. Their net and VAT are those of `books`."""
        return register_totals.totals(self._store, period(first_day, last_day))

    def invoices_and_totals(
        self, first_day: date, last_day: date
    ) -> tuple[Iterator[results.RegisteredInvoice], list[results.InvoiceTotals]]:
        """The two agree even while a billing run goes on: what it issues meanwhile is in neither."""
        totals = self.invoice_totals(first_day, last_day)
        count = sum(each.invoices for each in totals)
        return self.invoices(first_day, last_day, limit=count), totals

    def count_invoices(self, first_day: date, last_day: date) -> int:
        with self._store.database.reading() as tx:
            _lowest, _highest, count = invoices.bounds(tx, first_day, last_day)
            return count

    def invoice_pdfs(
        self, first_day: date, last_day: date, folder: FileName, *, progress: Progress | None = None
    ) -> results.Printed:
        """Writes `racun-NUMBER.pdf` for each invoice of these days that the folder lacks.

        A new holder's slip of its own goes into `uplatnica-NUMBER.pdf`.
        """
        from ugovor.documents.pdf.folder import print_all  # noqa: PLC0415 (the font library is slow to load)

        numbers = register.numbers(self._store, period(first_day, last_day))
        return print_all(self._store, numbers, Path(folder), load_supplier(), progress)

    def books(
        self, first_day: date, last_day: date, known_at: datetime | None = None, *, progress: Progress | None = None
    ) -> results.Books:
        """Opening and closing receivables, and all that moved between them."""
        days, moment = books.closing(self._store, period(first_day, last_day), aware_or_none(known_at))
        parked = parked_money.parked_money(self._store, days.last, moment)
        return books.books(self._store, days, moment, parked, progress)

    def journal(
        self, first_day: date, last_day: date, known_at: datetime | None = None, *, progress: Progress | None = None
    ) -> Iterator[results.JournalEntry]:
        """The entries behind `books`, contract by contract."""
        days, moment = books.closing(self._store, period(first_day, last_day), aware_or_none(known_at))
        return books.entries(self._store, days, moment, progress)
