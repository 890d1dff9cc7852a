"""The top third of a first page: who writes, to whom, and what about. It is laid out for a window envelope."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from domain.events.invoices import Supplier
from domain.values.addresses import postcode
from projections import results
from ugovor.documents.pdf.canvas import Colour, Type
from ugovor.documents.pdf.page import ACCENT, INK, MARGIN, MUTED, NOTE, SMALL_STRESSED, TOP, Page
from ugovor.documents.pdf.wrapping import cut_short, wrapped


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float


# However the folded sheet slides in a DL or C6/5 envelope, the window shows all of ADDRESS, and nothing outside WINDOW.
ADDRESS = Box(120, 55, 68, 28)
WINDOW = Box(100, 39, 110, 60)
BESIDE_WINDOW = 80  # The width that is left from the margin.
_CUSTOMER = Box(ADDRESS.left, TOP, 72, 23)
_MOST_ADDRESS_LINES = 4
_SMALLEST_TYPE = 6.5
_FACTS_ACROSS = 3
_SUPPLIER = Type(14, ACCENT, bold=True)
_TITLE = Type(16, INK, bold=True)
_DETAIL = Type(9, MUTED)


def parties(page: Page, supplier: Supplier, customer: results.Person) -> None:
    """Leaves the page beside the window, under the supplier."""
    _fit(page, _about(customer), _CUSTOMER, 9, MUTED)
    name = customer.name or "(osobni podaci su izbrisani)"
    _fit(page, [name, *address_lines(customer.postal_address)], ADDRESS, 11, INK)
    page.y = TOP
    page.say(supplier.name or "Opskrbljivač", _SUPPLIER, width=BESIDE_WINDOW)
    page.say(", ".join(filter(None, (supplier.street, supplier.place))), _DETAIL, width=BESIDE_WINDOW)
    if supplier.oib:
        page.say(f"OIB {supplier.oib}", _DETAIL, width=BESIDE_WINDOW)
    if not (supplier.name and supplier.iban):
        warning = "OGLEDNI PRIMJERAK: naziv ili IBAN opskrbljivača nije postavljen."
        page.say(warning, SMALL_STRESSED, width=BESIDE_WINDOW)
    page.y += 3


def subject(page: Page, title: str, facts: Mapping[str, str], subtitle: str = "") -> None:
    page.say(title, _TITLE, width=BESIDE_WINDOW)
    page.say(subtitle, _DETAIL, width=BESIDE_WINDOW)
    width = BESIDE_WINDOW / _FACTS_ACROSS
    pairs = list(facts.items())
    for start in range(0, len(pairs), _FACTS_ACROSS):
        top = page.y + 1.5
        bottom = top
        for index, (label, value) in enumerate(pairs[start : start + _FACTS_ACROSS]):
            page.y = top
            page.say(label, NOTE, left=MARGIN + width * index, width=width - 1)
            page.say(value, SMALL_STRESSED, left=MARGIN + width * index, width=width - 1)
            bottom = max(bottom, page.y)
        page.y = bottom
    page.y += 2.5


def go_below_window(page: Page) -> None:
    page.y = max(page.y, WINDOW.top + WINDOW.height)


def address_lines(address: str) -> list[str]:
    """A comma or a line break ends a line, and the postcode begins one, with its place."""
    code = postcode(address)
    if code:
        last_code = rf"\s*((?:HR-)?{code[:2]} ?{code[2:]})(?![0-9])(?!.*{code})[\s,]*"
        address = re.sub(last_code, r",\1 ", address, flags=re.DOTALL)
    lines = [line.strip() for line in re.split(r"[,\r\n]", address) if line.strip()]
    while len(lines) > _MOST_ADDRESS_LINES:
        lines[:2] = [", ".join(lines[:2])]
    return lines


def _about(customer: results.Person) -> list[str]:
    lines = [f"Kupac {customer.customer_id}"]
    if customer.oib:
        lines.append(f"OIB {customer.oib}")
    if customer.address and customer.address != customer.postal_address:
        lines.append(f"Adresa kupca: {customer.address}")
    if customer.supply_address:
        lines.append(f"Adresa mjernog mjesta: {customer.supply_address}")
    return lines


def _fit(page: Page, texts: Sequence[str], box: Box, size: float, colour: Colour) -> None:
    """The type shrinks until they fit. What is too long even then is cut short."""
    while True:
        type = Type(size, colour)
        room = int(box.height / type.line_height)
        lines = [line for text in texts for line in wrapped(text, type, box.width)]
        if len(lines) <= room:
            break
        if size <= _SMALLEST_TYPE:
            lines = cut_short(texts, type, box.width, room)
            break
        size -= 0.5
    page.y = box.top
    page.say_lines(lines, type, box.left)
