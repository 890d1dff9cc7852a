"""A letter in words, before it is laid out."""

from datetime import date

from msgspec import Struct

from projections import results
from projections.contract.slips import Slip


class Heading(Struct, frozen=True):
    text: str


class Paragraph(Struct, frozen=True):
    text: str
    is_stressed: bool = False


class Points(Struct, frozen=True):
    """A list with a dash before each."""

    texts: list[str]


class Table(Struct, frozen=True):
    """Its first two columns are set to the left, and the others to the right."""

    header: list[str]
    widths: list[int]  # In millimetres. They add up to 174.
    rows: list[list[str]]
    total: list[str] | None = None


Block = Heading | Paragraph | Points | Table | Slip


class LetterText(Struct, frozen=True, kw_only=True):
    title: str
    customer: results.Person
    written_on: date
    facts: dict[str, str]  # By label, shown side by side under the title.
    blocks: list[Block]
