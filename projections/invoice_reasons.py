"""Why an invoice was issued, as a phrase."""

from domain.account.issued import Issued
from domain.billing.differences import why_corrected
from domain.billing.owed import Bill
from domain.billing.run import why_settled
from domain.events.invoices import InvoiceIssued
from domain.values.phrases import Phrase, Word, phrase


def reason_of(invoice: InvoiceIssued, issued: Issued) -> Phrase:
    """Formats 1 and 2 stored only English. That stays as it is, and Croatian is worked out from the invoice's data."""
    if why := invoice.why:
        return why
    return phrase("why_in_an_earlier_format", stored=invoice.reason, worked_out=_worked_out(invoice, issued))


def _worked_out(invoice: InvoiceIssued, issued: Issued) -> Phrase:
    if invoice.kind == "settlement":
        return why_settled(invoice.period)
    if invoice.kind == "instalment":
        return phrase("why_assumed_use", period=invoice.period)
    if invoice.kind == "charge":
        return phrase("why_charged", lines=[Word("line_or_rate", line.code) for line in invoice.lines])
    kind = issued.first(invoice).kind
    billed = [each for each in issued.deducted_by(invoice) if issued.first(each).kind == kind]
    return why_corrected(billed, Bill(invoice.lines, invoice.usage, brought_forward=invoice.brought_forward))
