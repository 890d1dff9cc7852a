"""Questions about one contract."""

from datetime import date, datetime

from domain.events.invoices import same_number
from infra.errors import BadInput, NotFound
from infra.tables import people
from projections import answer, customers, results
from projections.contract import chart, explanations, history, printed_invoice, statement
from projections.contract.chart import Chart
from ugovor.service.arguments import day_or_today
from ugovor.service.core import Core


class Contracts(Core):
    def show(
        self, contract_id: str, on: date | None = None, known_at: datetime | None = None
    ) -> results.ContractAnswer:
        """The contract on a day (today by default), as known at a time (now by default)."""
        return answer.answer(self._dossier(contract_id, known_at), day_or_today(on))

    def history(
        self, contract_id: str, known_at: datetime | None = None, *, everything: bool = False
    ) -> results.History:
        """Its events. `everything` adds those from before and after its own supply."""
        return history.history(self._dossier(contract_id, known_at), everything=everything)

    def statement(
        self,
        contract_id: str,
        first_day: date | None = None,
        last_day: date | None = None,
        known_at: datetime | None = None,
    ) -> results.Statement:
        """Every charge, payment, allocation and interest period between two days, with a running balance."""
        if first_day and day_or_today(first_day) > day_or_today(last_day):
            raise BadInput(f"the statement's first day, {first_day}, comes after its last")
        return statement.statement(self._dossier(contract_id, known_at).case(day_or_today(last_day)), first_day)

    def explain(
        self, contract_id: str, about: str | None = None, on: date | None = None, known_at: datetime | None = None
    ) -> results.Explanation:
        """Derives `end`, `prices`, `balance` or an invoice (by its number) step by step."""
        dossier = self._dossier(contract_id, known_at)
        return explanations.explain(dossier, dossier.case(day_or_today(on)), about)

    def invoice(self, contract_id: str, number: str) -> results.Invoice:
        """One of the invoices issued by today. The number's leading zeros may be left out."""
        for each in self.show(contract_id).invoices:
            if same_number(each.number, number):
                return each
        raise NotFound(f"contract {contract_id} has no invoice {number}")

    def invoice_pdf(self, contract_id: str, number: str) -> bytes:
        """The invoice in Croatian, with the supplier's details from the settings and a barcode to pay by."""
        from infra.runtime.settings import load_settings
        from ugovor.pdf.invoice import render

        dossier = self._dossier(contract_id)
        return render(printed_invoice.printable(dossier, number, self._people(contract_id)), load_settings())

    def chart(self, contract_id: str, on: date | None = None, known_at: datetime | None = None) -> Chart:
        """The contract's periods, consumption and balance over time, for drawing."""
        return chart.chart(self._dossier(contract_id, known_at).case(day_or_today(on)))

    def customer(self, contract_id: str, on: date | None = None, known_at: datetime | None = None) -> results.Person:
        """Who holds the contract on a day."""
        case = self._dossier(contract_id, known_at).case(day_or_today(on))
        return customers.person(case, self._people(contract_id), case.customer_id)

    def _people(self, contract_id: str) -> list[people.PersonRow]:
        with self._store.database.reading() as tx:
            return people.find(tx, "contract_id", [contract_id])
