"""All that goes on a letter other than an invoice, as it stood when the letter was written."""

from datetime import date

from msgspec import Struct

from domain.events.documents import Letter
from projections import results


class PrintedLetter(Struct, frozen=True, kw_only=True):
    document: Letter
    written_on: date
    contract_id: str
    metering_point: str
    reference: str  # The contract's, for paying.
    customer: results.Person
    note: str | None = None  # The text of a complaint's answer.
