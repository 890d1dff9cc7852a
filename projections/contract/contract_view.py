"""Every question about one contract, answered from one snapshot of the store."""

import re
from collections.abc import Mapping, Sequence
from copy import copy
from datetime import date, datetime
from typing import Any, Self

from msgspec import to_builtins

from domain.events.facts import Fact, MeterFact, Publication
from domain.events.invoices import same_number
from domain.events.mistakes import TakeBack
from domain.events.prices import RatePublished
from domain.events.sending import DocumentSent
from domain.events.streams import subject_of
from domain.values.calendar import Period
from infra.codec import Record
from infra.databases.base import Tx
from infra.errors import BadInput, NotFound
from infra.tables import notes, people
from infra.tables.people import PersonRow
from infra.words.english import say
from projections import results
from projections.answer import answer
from projections.contract.chart import Chart, chart
from projections.contract.explanations import explain
from projections.contract.history import history
from projections.contract.printed_invoice import PrintedInvoice, printed_invoice
from projections.contract.protections import protections_within
from projections.contract.run_documents import PrintedSlip, printed_slip, slip_payer
from projections.contract.sent_documents import sending_with_id, sent_documents
from projections.contract.slips import Slip, slip_for_all_that_is_open
from projections.contract.statement import statement
from projections.customers import as_in_a_message, person
from projections.dossiers.curves import OpenTx
from projections.dossiers.dossier import Dossier
from projections.dossiers.issuer import Issuer
from projections.dossiers.loading import Dossiers
from projections.summary import summarise


def _as_shown(note: str) -> str:
    """An IBAN is told by its shape, since the request that it came with may have been moved to another contract."""
    if re.fullmatch("[A-Z]{2}[0-9]{2}[A-Z0-9]{11,30}", note):
        return f"IBAN …{note[-4:]}"
    return note


class ContractView:
    days = Period(date.min, date.max)  # Those that it may tell of.

    def __init__(self, dossier: Dossier, people: Sequence[PersonRow], notes: Mapping[str, str]) -> None:
        self.dossier = dossier
        self.people = people
        self.notes = {key: _as_shown(text) for key, text in notes.items()}
        self._whole_notes = notes

    @staticmethod
    def load(tx: Tx, dossiers: Dossiers, contract_id: str, later: OpenTx) -> "ContractView":
        dossier = dossiers.one(tx, contract_id, later)
        return ContractView(
            dossier,
            people.find(tx, "contract_id", [contract_id]),
            notes.find(tx, [record.fact.key for record in dossier.with_notes()]),
        )

    def known_at(self, moment: datetime | None) -> Self:
        earlier = copy(self)
        earlier.dossier = self.dossier.known_at(moment)
        return earlier

    def show(self, on: date) -> results.ContractAnswer:
        return answer(self.dossier, on)

    def history(self, *, everything: bool = False) -> results.History:
        return history(self.dossier.with_curves(), self.notes, everything=everything)

    def statement(self, first_day: date | None, last_day: date) -> results.Statement:
        if first_day and first_day > last_day:
            raise BadInput(say("statement_starts_after_its_end", day=first_day))
        return statement(self.dossier.case(last_day), first_day)

    def explain(self, about: str | None, on: date) -> results.Explanation:
        return explain(self.dossier, self.dossier.case(on), about, self.notes)

    def invoice(self, number: str, today: date) -> results.Invoice:
        for each in self.show(today).invoices:
            if same_number(each.number, number):
                return each
        raise NotFound(say("contract_has_no_invoice", contract=self.dossier.contract_id, number=number, by=""))

    def printed_invoice(self, number: str, today: date, issuer: Issuer) -> PrintedInvoice:
        return printed_invoice(self.dossier, number, self.people, issuer)

    def may_print(self, invoice: results.Invoice) -> bool:
        """Whether whoever asks may have its PDF."""
        return True

    def printed_slip(self, number: str, issuer: Issuer) -> PrintedSlip:
        slip = printed_slip(self.dossier, number, self.people, issuer)
        if slip is None:
            raise self._no_slip(number)
        return slip

    def has_slip(self, number: str) -> bool:
        """Whether a slip of its own asks for this invoice's sum."""
        return slip_payer(self.dossier, number) is not None

    def _no_slip(self, number: str) -> NotFound:
        return NotFound(say("contract_has_no_slip", contract=self.dossier.contract_id, number=number))

    def documents(self) -> list[results.SentDocument]:
        return sent_documents(self.dossier)

    def protections(self) -> list[results.Protection]:
        return protections_within(self.dossier, self.days, self.notes)

    def sending(self, document_id: str) -> tuple[Dossier, Record[DocumentSent]]:
        """With the dossier from which it can be printed again."""
        return self.dossier, sending_with_id(self.dossier, document_id)

    def slip(self, on: date) -> Slip:
        return slip_for_all_that_is_open(self.dossier.case(on), self.customer(on))

    def message(self, source: str | None, id: str) -> dict[str, Any]:
        """As it could be sent again. Without `source`, the latest with that id."""
        record = self._latest_with_id(source, id)
        fact = record.fact
        data = to_builtins(fact)
        for name in ("source", "id", "time", "replaces", "has_iban"):
            data.pop(name, None)
        if isinstance(fact, RatePublished):
            del data["name"]  # A message has it as its subject.
        for row in self.people:
            if row.message_key == fact.key:
                data["customer"] = as_in_a_message(row)
                break
        if note := self._whole_notes.get(fact.key):
            data[fact.FREE_TEXT] = note
        return {"type": fact.TYPE, "source": fact.source, "id": id, "subject": self._subject(record), "data": data}

    def _latest_with_id(self, source: str | None, id: str) -> Record[Fact]:
        records = self.dossier.with_curves().all_records()
        for record in sorted(records, key=lambda each: each.position, reverse=True):
            fact = record.fact
            if not record.digest or isinstance(fact, TakeBack):  # The service's own events have no digest.
                continue
            if fact.id == id and source in (None, fact.source):
                return record
        raise NotFound(say("contract_has_no_message", contract=self.dossier.contract_id, id=id))

    def _subject(self, record: Record[Fact]) -> str:
        if isinstance(record.fact, MeterFact):
            return record.point or self.dossier.signed.metering_point
        if isinstance(record.fact, Publication):
            return self.dossier.signed.product
        if isinstance(record.fact, RatePublished):
            return record.fact.name
        return subject_of(record.stream)

    def chart(self, on: date) -> Chart:
        return chart(self.dossier.case(on))

    def customer(self, on: date) -> results.Person:
        case = self.dossier.case(on)
        return person(case, self.people, case.customer_id)

    def listed(self, on: date) -> results.Listed:
        return summarise(self.dossier, self.dossier.case(on)).listed()
