"""The words of any letter."""

from typing import assert_never

from domain.events import documents
from domain.events.invoices import Supplier
from projections.sending.printed_letter import PrintedLetter
from ugovor.documents.letters.complaint import complaint_text
from ugovor.documents.letters.details import details_text
from ugovor.documents.letters.notices import price_notice_text, terms_notice_text
from ugovor.documents.letters.plan import plan_text
from ugovor.documents.letters.reminder import reminder_text
from ugovor.documents.letters.suspension import suspension_text
from ugovor.documents.letters.termination import termination_text
from ugovor.documents.letters.text import LetterText


def letter_text(printed: PrintedLetter, supplier: Supplier) -> LetterText:
    document = printed.document
    match document:
        case documents.Reminder():
            return reminder_text(document, printed, supplier)
        case documents.PriceNotice():
            return price_notice_text(document, printed, supplier)
        case documents.TermsNotice():
            return terms_notice_text(document, printed, supplier)
        case documents.TerminationConfirmation():
            return termination_text(document, printed, supplier)
        case documents.DetailsConfirmation():
            return details_text(document, printed, supplier)
        case documents.PlanConfirmation():
            return plan_text(document, printed, supplier)
        case documents.ComplaintAnswer():
            return complaint_text(document, printed, supplier)
        case documents.SuspensionNotice():
            return suspension_text(document, printed, supplier)
        case _:
            assert_never(document)
