"""A customer's own contracts, for the days on which they held them (N50)."""

from datetime import date, datetime

from domain.values.calendar import Period
from infra.errors import UnknownContract
from infra.tables import people
from projections import results
from projections.contract import privacy
from projections.contract.chart import Chart
from projections.dossier import Dossier
from projections.portfolio import listing
from projections.portfolio.summaries import summarise
from ugovor.service.arguments import aware, day_or_today
from ugovor.service.contracts import Contracts
from ugovor.service.core import Core


class CustomerView(Contracts):
    """Later days are hidden by leaving their facts out of the dossier; earlier ones, by trimming each answer."""

    def __init__(self, service: Core, customer_id: str) -> None:
        self._store, self._dossiers, self.customer_id = service._store, service._dossiers, customer_id

    def close(self) -> None:
        """The store belongs to the service."""

    def contracts(self, on: date | None = None) -> list[results.Listed]:
        with self._store.database.reading() as tx:
            contract_ids = sorted({row.contract_id for row in people.find(tx, "customer_id", [self.customer_id])})
        listed = []
        for contract_id in contract_ids:
            try:
                dossier = self._dossier(contract_id)
                listed.append(listing.listed(summarise(dossier, dossier.case(self._day(contract_id, on)))))
            except UnknownContract:
                continue
        return listed

    def show(
        self, contract_id: str, on: date | None = None, known_at: datetime | None = None
    ) -> results.ContractAnswer:
        answer = super().show(contract_id, self._day(contract_id, on), known_at)
        return privacy.answer_since(answer, self._held(contract_id).first)

    def history(
        self, contract_id: str, known_at: datetime | None = None, *, everything: bool = False
    ) -> results.History:
        return privacy.history_since(super().history(contract_id, known_at), self._held(contract_id).first)

    def statement(
        self,
        contract_id: str,
        first_day: date | None = None,
        last_day: date | None = None,
        known_at: datetime | None = None,
    ) -> results.Statement:
        since, last_day = self._held(contract_id).first, self._day(contract_id, last_day)
        first_day = first_day if since == date.min else max(first_day or since, since)
        return super().statement(contract_id, first_day and min(first_day, last_day), last_day, known_at)

    def explain(
        self, contract_id: str, about: str | None = None, on: date | None = None, known_at: datetime | None = None
    ) -> results.Explanation:
        if about and about.isdecimal():
            self.invoice(contract_id, about)  # Raises unless it is theirs.
        explanation = super().explain(contract_id, about, self._day(contract_id, on), known_at)
        return privacy.explanation_since(explanation, self._held(contract_id).first)

    def invoice_pdf(self, contract_id: str, number: str) -> bytes:
        self.invoice(contract_id, number)  # Raises unless it is theirs.
        return super().invoice_pdf(contract_id, number)

    def chart(self, contract_id: str, on: date | None = None, known_at: datetime | None = None) -> Chart:
        return super().chart(contract_id, self._day(contract_id, on), known_at).since(self._held(contract_id).first)

    def customer(self, contract_id: str, on: date | None = None, known_at: datetime | None = None) -> results.Person:
        person = super().customer(contract_id, self._day(contract_id, on), known_at)
        return person if person.customer_id == self.customer_id else results.Person(customer_id=person.customer_id)

    def _held(self, contract_id: str) -> Period:
        return privacy.days_held(super()._dossier(contract_id), self.customer_id)

    def _day(self, contract_id: str, on: date | None) -> date:
        held, day = self._held(contract_id), day_or_today(on)
        if day < held.first:
            raise UnknownContract(f"no contract {contract_id} is known")
        return min(day, held.last)

    def _dossier(self, contract_id: str, known_at: datetime | None = None) -> Dossier:
        # By what is known now: asking about an earlier moment must not bring a successor's readings back.
        return privacy.own_part(super()._dossier(contract_id), self.customer_id).known_at(known_at and aware(known_at))
