"""The layout of a slip of its own, which asks a new holder for a sum without showing the former holder's invoice."""

from domain.events.invoices import Supplier
from projections.contract.run_documents import PrintedSlip
from ugovor.documents.pdf import head, payment, sums
from ugovor.documents.pdf.page import NOTE, Page
from ugovor.words import croatian as hr
from ugovor.words import notices


def lay_out_slip(page: Page, printed: PrintedSlip, supplier: Supplier) -> None:
    facts = {
        "Broj uplatnice": printed.number,
        "Datum izdavanja": hr.day(printed.issued_on),
        "Ugovor": printed.contract_id,
        "Mjerno mjesto": printed.metering_point,
    }
    head.parties(page, supplier, printed.customer)
    head.subject(page, "Uplatnica", facts)
    head.go_below_window(page)
    page.say(hr.WHY_A_SLIP)
    page.y += 3
    payment.column(page, [*sums.of_the_run(printed.sum_to_pay), sums.total(printed.slip.amount)])
    payment.ask_for_payment(page, printed.slip, supplier)
    payment.notes_on_the_sum(page, printed.sum_to_pay, printed.slip.currency)
    page.y += 2
    page.say(" ".join(notices.on_paying(supplier)), NOTE)
