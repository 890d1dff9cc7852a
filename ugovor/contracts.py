"""Questions about one contract, which the supplier and a customer ask alike.

`ugovor show` loads this file and not the rest of the service, so what only some questions need is imported late.
"""

from contextlib import suppress
from datetime import UTC, date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Self

from domain.events.invoices import Supplier
from infra import event_log
from infra.errors import UnknownContract
from infra.runtime import clock
from infra.store import Store
from infra.tables import people, registry
from projections import results
from projections.contract.chart import Chart
from projections.contract.contract_view import ContractView
from projections.contract.customer_view import HoldersView
from projections.contract.printed_invoice import PrintedInvoice
from projections.dossiers.issuer import Issuer
from projections.dossiers.loading import Dossiers
from ugovor.arguments import aware_or_none, day_or_today

if TYPE_CHECKING:
    from infra.runtime.metrics import Metrics
    from projections.results.own import OwnAccount


class Contracts:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._dossiers = Dossiers.of(store)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Only a service owns its store."""

    @cached_property
    def metrics(self) -> "Metrics":
        from infra.runtime.metrics import Metrics  # noqa: PLC0415

        return Metrics(self._store.database)

    def last_recorded_at(self) -> datetime:
        """The `known_at` that covers all that is in the log now, and nothing recorded later."""
        with self._store.database.reading() as tx:
            _position, recorded_at = event_log.last_event(tx)
            return recorded_at or datetime.min.replace(tzinfo=UTC)

    def count_events(self) -> int:
        with self._store.database.reading() as tx:
            return event_log.last_position(tx)

    def count_contracts(self) -> int:
        with self._store.database.reading() as tx:
            return registry.count_contracts(tx)

    def contract(self, contract_id: str, known_at: datetime | None = None) -> ContractView:
        """One snapshot of the contract, for asking several questions at the price of one."""
        with self._store.database.reading() as tx:
            view = ContractView.load(tx, self._dossiers, contract_id, self._store.database.reading)
        return self._visible(view).known_at(aware_or_none(known_at))

    def _visible(self, view: ContractView) -> ContractView:
        return view

    def show(
        self, contract_id: str, on: date | None = None, known_at: datetime | None = None
    ) -> results.ContractAnswer:
        """The contract on a day (today by default), as known at a time (now by default)."""
        return self.contract(contract_id, known_at).show(day_or_today(on))

    def history(
        self, contract_id: str, known_at: datetime | None = None, *, everything: bool = False
    ) -> results.History:
        """Its events. `everything` adds those from before and after its own supply."""
        return self.contract(contract_id, known_at).history(everything=everything)

    def statement(
        self,
        contract_id: str,
        first_day: date | None = None,
        last_day: date | None = None,
        known_at: datetime | None = None,
    ) -> results.Statement:
        """Every charge, payment, allocation and interest period between two days, with a running balance."""
        view = self.contract(contract_id, known_at)
        if first_day:
            first_day = day_or_today(first_day)
        return view.statement(first_day, day_or_today(last_day))

    def explain(
        self, contract_id: str, about: str | None = None, on: date | None = None, known_at: datetime | None = None
    ) -> results.Explanation:
        """Derives `end`, `prices`, `balance` or an invoice (by its number) step by step."""
        return self.contract(contract_id, known_at).explain(about, day_or_today(on))

    def invoice(self, contract_id: str, number: str) -> results.Invoice:
        """One of the invoices issued by today. The number's leading zeros may be left out."""
        return self.contract(contract_id).invoice(number, clock.today())

    def invoice_pdf(self, contract_id: str, number: str) -> bytes:
        """The invoice in Croatian, with the supplier's details as they were at its issue, and a barcode to pay by."""
        from ugovor.documents.pdf.invoice import render  # noqa: PLC0415

        printed = self.printed_invoice(contract_id, number)
        return render(printed, printed.supplier or _supplier_in_settings())

    def printed_invoice(self, contract_id: str, number: str) -> PrintedInvoice:
        """All that its PDF shows."""
        with self._store.database.reading() as tx:
            issuer = Issuer(tx)
        return self.contract(contract_id).printed_invoice(number, clock.today(), issuer)

    def slip_pdf(self, contract_id: str, number: str) -> bytes:
        """The slip that asks the present holder for the sum of an invoice that went to a former holder."""
        from ugovor.documents.pdf.slip import render_slip  # noqa: PLC0415

        with self._store.database.reading() as tx:
            issuer = Issuer(tx)
        printed = self.contract(contract_id).printed_slip(number, issuer)
        return render_slip(printed, printed.supplier or _supplier_in_settings())

    def documents(self, contract_id: str) -> list[results.SentDocument]:
        """What went, when and how, oldest first."""
        return self.contract(contract_id).documents()

    def document_pdf(self, contract_id: str, document_id: str) -> bytes:
        """One of `documents` printed again, with the figures and the address with which it went."""
        from ugovor.documents.reprinting import reprint  # noqa: PLC0415

        dossier, record = self.contract(contract_id).sending(document_id)
        with self._store.database.reading() as tx:
            return reprint(tx, dossier, record, _supplier_in_settings())

    def supplier(self) -> Supplier:
        """As the last billing run recorded it, or else as the settings have it."""
        with self._store.database.reading() as tx:
            return Issuer(tx).at(event_log.last_position(tx) + 1) or _supplier_in_settings()

    def chart(self, contract_id: str, on: date | None = None, known_at: datetime | None = None) -> Chart:
        """The contract's periods, consumption and balance over time, for drawing."""
        return self.contract(contract_id, known_at).chart(day_or_today(on))

    def customer(self, contract_id: str, on: date | None = None, known_at: datetime | None = None) -> results.Person:
        """Who holds the contract on a day."""
        return self.contract(contract_id, known_at).customer(day_or_today(on))


class CustomerView(Contracts):
    """A customer's own contracts, for the days on which they held them (N50)."""

    def __init__(self, store: Store, customer_id: str) -> None:
        super().__init__(store)
        self.customer_id = customer_id

    def _visible(self, view: ContractView) -> ContractView:
        return HoldersView(view, self.customer_id)

    def contracts(self, on: date | None = None) -> list[results.Listed]:
        with self._store.database.reading() as tx:
            contract_ids = sorted({row.contract_id for row in people.find(tx, "customer_id", [self.customer_id])})
        listed = []
        for contract_id in contract_ids:
            with suppress(UnknownContract):
                listed.append(self.contract(contract_id).listed(day_or_today(on)))
        return listed

    def account(self, contract_id: str) -> "OwnAccount":
        """Their payments, coming prices and complaints, and which invoices are paid."""
        from projections.own.account import own_account  # noqa: PLC0415

        return own_account(Contracts(self._store).contract(contract_id), self.customer_id, clock.today())


def _supplier_in_settings() -> Supplier:
    from infra.runtime.settings import load_supplier  # noqa: PLC0415

    return load_supplier()
