"""An invoice's chart of twelve months of use. It stands beside the envelope's window."""

from projections.contract.printed_invoice import PrintedInvoice
from ugovor.documents.pdf.canvas import Type
from ugovor.documents.pdf.head import BESIDE_WINDOW
from ugovor.documents.pdf.page import ACCENT, MARGIN, MUTED, NOTE, NOTE_STRESSED, RULE, Page
from ugovor.words import croatian as hr

_HIGHEST_BAR = 13
_BAR_WIDTH = 4.8
_FIGURE = Type(6.5, MUTED)


def use_chart(page: Page, printed: PrintedInvoice) -> None:
    months = printed.months
    known_kwh = [kwh for _, kwh in months if kwh is not None]
    if not known_kwh:
        return
    page.say("Potrošnja po mjesecima (kWh)", NOTE_STRESSED, width=BESIDE_WINDOW)
    axis = page.y + 3.5 + _HIGHEST_BAR
    most = max(1, *known_kwh)
    for index, (month, kwh) in enumerate(months):
        middle = MARGIN + BESIDE_WINDOW * (index + 0.5) / len(months)
        if kwh is not None:
            height = _HIGHEST_BAR * max(kwh, 0) / most
            if height:
                page.canvas.box(middle - _BAR_WIDTH / 2, axis - height, _BAR_WIDTH, height, ACCENT)
            page.put_centred(middle, axis - height - 1, hr.number(kwh), _FIGURE)
        page.put_centred(middle, axis + 3, f"{month.month}/{month:%y}", _FIGURE)
    page.canvas.line(MARGIN, MARGIN + BESIDE_WINDOW, axis, RULE)
    page.y = axis + 4
    earlier = "nema podataka" if printed.year_before is None else f"{hr.number(printed.year_before)} kWh"
    page.say(f"Isto razdoblje prošle godine: {earlier}.", NOTE, width=BESIDE_WINDOW)
    page.y += 1.5
