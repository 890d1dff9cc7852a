"""The subject and the plain text of an e-mail. They say what the attached PDF says."""

import re
from collections.abc import Sequence

from domain.events.invoices import Supplier
from projections.contract.printed_invoice import PrintedInvoice
from projections.contract.run_documents import PrintedSlip
from projections.contract.slips import Slip
from projections.contract.sums_asked import SumOfFormat2, SumToPay
from ugovor.documents.letters.common import GREETING, closing
from ugovor.documents.letters.text import Block, Heading, LetterText, Paragraph, Points, Table
from ugovor.documents.pdf.invoice_page import why_nothing_is_asked
from ugovor.documents.pdf.letter import Part
from ugovor.words import croatian as hr

Lines = list[str]  # One paragraph.

_BLANKS_AND_CONTROLS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+")


def one_line(text: str) -> str:
    return _BLANKS_AND_CONTROLS.sub(" ", text).strip()


def subject(parts: Sequence[Part]) -> str:
    first, *others = parts
    if not others:
        return _title(first)
    if len(others) == 1:
        second = _title(others[0])
        return f"{_title(first)} i {second[0].lower()}{second[1:]}"
    return f"{_title(first)} i još {len(others)} {_documents_word(len(others))}"


def body(parts: Sequence[Part], supplier: Supplier) -> str:
    paragraphs: list[Lines] = []
    bills = [part for part in parts if not isinstance(part, LetterText)]
    if bills:
        paragraphs += _bills(bills, supplier)
    for part in parts:
        if isinstance(part, LetterText):
            paragraphs += _letter(part, supplier)
    texts = ["\n".join(map(one_line, lines)) for lines in paragraphs]
    return "\n\n".join(texts) + "\n"


def _title(part: Part) -> str:
    if isinstance(part, PrintedInvoice):
        return f"{hr.TITLES[part.invoice.kind]} broj {part.invoice.id}"
    if isinstance(part, PrintedSlip):
        return f"Uplatnica broj {part.number}"
    return part.title


def _documents_word(count: int) -> str:
    if count % 10 == 1 and count % 100 != 11:
        return "dokument"
    if count % 10 in (2, 3, 4) and count % 100 not in (12, 13, 14):
        return "dokumenta"
    return "dokumenata"


def _bills(bills: Sequence[PrintedInvoice | PrintedSlip], supplier: Supplier) -> list[Lines]:
    first = bills[0]
    what = "dokument" if len(bills) == 1 else "dokumente"
    opening = f"u privitku Vam šaljemo {what} za ugovor {first.contract_id}, mjerno mjesto {first.metering_point}."
    paragraphs = [[GREETING], [opening]]
    for bill in bills:
        payee = bill.supplier or supplier  # As in the PDF, it keeps the account of its issue.
        if isinstance(bill, PrintedInvoice):
            heading = f"{_title(bill)} za razdoblje {hr.period(bill.invoice.period)}"
            paragraphs.append([heading, *_what_an_invoice_asks(bill, payee)])
        else:
            to_pay = _payment(bill.slip, payee) + _not_yet_due(bill.sum_to_pay, bill.slip.currency)
            paragraphs.append([_title(bill), hr.WHY_A_SLIP, *to_pay])
    return paragraphs + [[paragraph.text] for paragraph in closing(supplier)]


def _what_an_invoice_asks(printed: PrintedInvoice, supplier: Supplier) -> Lines:
    asked = printed.asked
    if asked.to_pay:
        lines = _payment(printed.slip, supplier)
    else:
        lines = list(why_nothing_is_asked(printed))
    return lines + _not_yet_due(asked.made_of, printed.invoice.currency)


def _not_yet_due(made_of: SumToPay | SumOfFormat2 | None, currency: str) -> Lines:
    if isinstance(made_of, SumToPay) and made_of.account.not_yet_due:
        return [hr.not_yet_due(made_of.account.not_yet_due, made_of.taken_over.not_yet_due, currency)]
    return []


def _payment(slip: Slip, supplier: Supplier) -> Lines:
    lines = []
    if slip.due_at_once and slip.rest:
        lines.append(f"Ukupno za platiti: {hr.money(slip.amount, slip.currency)}")
    if slip.due_at_once:
        lines.append(f"Dospjelo, platiti odmah: {hr.money(slip.due_at_once, slip.currency)}")
    if slip.rest:
        lines.append(f"{hr.pay_by(slip.due_on)}: {hr.money(slip.rest, slip.currency)}")
    return [
        *lines,
        f"Primatelj: {supplier.name or '–'}",
        f"IBAN: {supplier.iban or '–'}",
        f"Model i poziv na broj: HR01 {slip.reference}",
        f"Opis plaćanja: {slip.purpose}",
    ]


def _letter(letter: LetterText, supplier: Supplier) -> list[Lines]:
    facts = [f"{label}: {value}" for label, value in letter.facts.items()]
    return [[letter.title, *facts], *(_block(block, supplier) for block in letter.blocks)]


def _block(block: Block, supplier: Supplier) -> Lines:
    if isinstance(block, Heading | Paragraph):
        return [block.text]
    if isinstance(block, Points):
        return [f"- {text}" for text in block.texts]
    if isinstance(block, Table):
        return _table(block)
    return _payment(block, supplier)


def _table(table: Table) -> Lines:
    """Each cell is named, since columns do not line up in a mail program's font."""
    if len(table.header) == 2:
        lines = [f"- {label}: {value}" for label, value in table.rows]
    else:
        lines = [f"- {_row(table.header, row)}" for row in table.rows]
    if table.total:
        lines.append(_row(table.header, table.total))
    return lines


def _row(header: list[str], row: list[str]) -> str:
    named = [f"{label}: {cell}" for label, cell in zip(header[1:], row[1:], strict=True) if cell]
    return " | ".join([row[0], *named])
