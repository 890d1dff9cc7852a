"""What asks for money: a column of sums, and the panel to pay by."""

from collections.abc import Iterable

from domain.events.invoices import Supplier
from projections.contract.slips import Slip
from projections.contract.sums_asked import SumOfFormat2, SumToPay
from ugovor.documents.pdf.barcode import IBAN_LENGTH, modules, payment_text
from ugovor.documents.pdf.canvas import Type
from ugovor.documents.pdf.page import (
    ACCENT,
    MARGIN,
    MUTED,
    NOTE,
    PANEL,
    QUIET,
    RIGHT,
    SMALL,
    SMALL_STRESSED,
    WHITE,
    WIDTH,
    Page,
)
from ugovor.documents.pdf.sums import Row
from ugovor.documents.pdf.wrapping import cut_short
from ugovor.words import croatian as hr

MODULE_MM = 0.254
ROW_MM = 3 * MODULE_MM
PANEL_HEIGHT = 37
_FOR_TWO_DUE_DAYS = 8  # The panel is this much higher when part of the sum is due at once, and part later.
_INSIDE = MARGIN + 6
_TEXT_WIDTH = 93
_BARCODE_LEFT = RIGHT - 72
_BARCODE_WIDTH = 68  # With the white around it.
_BARCODE_HEIGHT = 32
_AMOUNT = Type(22, ACCENT, bold=True)
_NOTHING_TO_PAY = Type(16, ACCENT, bold=True)


def column(page: Page, rows: Iterable[Row]) -> None:
    """A row in bold stands under a line, and is the sum of those above it, from the last one in bold."""
    for row in rows:
        type = SMALL_STRESSED if row.bold else SMALL
        page.keep_room(4.3)
        if row.bold:
            page.canvas.line(RIGHT - 22, RIGHT, page.y + 0.1, MUTED)
        page.put_right(RIGHT - 26, page.y + 3.3, row.label, type)
        page.put_right(RIGHT, page.y + 3.3, hr.number(row.amount), type)
        page.y += 4.3
    page.y += 2


def ask_for_payment(page: Page, slip: Slip, supplier: Supplier) -> None:
    has_two_due_days = bool(slip.due_at_once and slip.rest)
    height = PANEL_HEIGHT
    if has_two_due_days:
        heading = "Ukupno za platiti"
        height += _FOR_TWO_DUE_DAYS
    elif slip.due_at_once:
        heading = "Dospjelo, platiti odmah"
    else:
        heading = hr.pay_by(slip.due_on)
    top = _panel(page, height)
    _one_line(page, heading, QUIET)
    _one_line(page, hr.money(slip.amount, slip.currency), _AMOUNT)
    page.y += 1
    if has_two_due_days:
        _one_line(page, f"Dospjelo, platiti odmah: {hr.money(slip.due_at_once, slip.currency)}", SMALL_STRESSED)
        _one_line(page, f"{hr.pay_by(slip.due_on)}: {hr.money(slip.rest, slip.currency)}", SMALL_STRESSED)
    _one_line(page, f"Primatelj: {supplier.name or '–'}", SMALL)
    _one_line(page, f"IBAN: {supplier.iban or '–'}", SMALL)
    _one_line(page, f"Model i poziv na broj: HR01 {slip.reference}", SMALL)
    _one_line(page, f"Opis plaćanja: {slip.purpose}", SMALL)
    if len(supplier.iban) <= IBAN_LENGTH:  # A banking app would take a shortened IBAN for another account.
        _barcode(page, payment_text(slip, supplier), top + 2.5)
        if has_two_due_days:
            page.y = top + 3.5 + _BARCODE_HEIGHT
            warning = "Barkod glasi na ukupni iznos. Ako plaćate njime, platite odmah."
            page.say(warning, SMALL, left=_BARCODE_LEFT, width=_BARCODE_WIDTH)
    page.y = top + height + 1.5


def ask_for_nothing(page: Page, heading: str, reason: str) -> None:
    height = 18
    top = _panel(page, height)
    page.say(heading, _NOTHING_TO_PAY, left=_INSIDE, width=WIDTH - 10)
    page.say(reason, SMALL, left=_INSIDE, width=WIDTH - 10)
    page.y = top + height + 1.5


def notes_on_the_sum(page: Page, made_of: SumToPay | SumOfFormat2, currency: str) -> None:
    if isinstance(made_of, SumToPay) and made_of.account.not_yet_due:
        page.say(hr.not_yet_due(made_of.account.not_yet_due, made_of.taken_over.not_yet_due, currency), SMALL_STRESSED)
    if isinstance(made_of, SumToPay) and made_of.account.overdue:
        page.say(hr.PAY_ONLY_ONCE, SMALL_STRESSED)
    page.say(hr.payments(made_of.payments.amount, currency, made_of.payments.since), NOTE)


def _panel(page: Page, height: float) -> float:
    """Returns its top."""
    page.keep_room(height)
    top = page.y
    page.canvas.box(MARGIN, top, WIDTH, height, PANEL)
    page.y += 2.8
    return top


def _one_line(page: Page, text: str, type: Type) -> None:
    page.say_lines(cut_short([text], type, _TEXT_WIDTH, most_lines=1), type, _INSIDE)


def _barcode(page: Page, text: str, top: float) -> None:
    page.canvas.box(_BARCODE_LEFT, top, _BARCODE_WIDTH, _BARCODE_HEIGHT, WHITE)
    rows = modules(text)
    width = len(rows[0]) * MODULE_MM
    height = len(rows) * ROW_MM
    left = _BARCODE_LEFT + (_BARCODE_WIDTH - width) / 2
    page.canvas.modules(left, top + (_BARCODE_HEIGHT - height) / 2, width, height, rows)
