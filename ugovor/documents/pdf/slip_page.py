"""The layout of a slip of its own, which asks a new holder for a sum without showing the former holder's invoice."""

from domain.events.invoices import Supplier
from projections.contract.run_documents import PrintedSlip
from ugovor.documents.pdf import sums
from ugovor.documents.pdf.page import MUTED
from ugovor.documents.pdf.payment_page import PaymentPage
from ugovor.words import croatian as hr


def lay_out_slip(page: PaymentPage, printed: PrintedSlip, supplier: Supplier) -> None:
    page.parties(supplier, printed.customer)
    page.say("Uplatnica", size=18, bold=True)
    page.say(hr.WHY_A_SLIP, size=10.5, colour=MUTED)
    page.side_by_side(
        {
            "Broj uplatnice": printed.number,
            "Datum izdavanja": hr.day(printed.issued_on),
            "Ugovor": printed.contract_id,
            "Mjerno mjesto": printed.metering_point,
        }
    )
    page.column([*sums.of_the_run(printed.sum_to_pay), sums.total(printed.slip.amount)])
    page.ask_for_payment(printed.slip, supplier)
    page.notes_on_the_sum(printed.sum_to_pay, printed.slip.currency)
    page.ln(3)
    for notice in hr.notices_on_paying(supplier):
        page.say(notice, size=8, colour=MUTED)
