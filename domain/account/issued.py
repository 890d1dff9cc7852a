"""A contract's invoices: which of them stand, and what each took the place of."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from operator import attrgetter

from domain.events.invoices import EarlierInstalment, InvoiceIssued
from domain.values.money import convert_amount


class Issued:
    """An invoice stands until a later one deducts it. A correction is of the kind of the invoice that it corrects."""

    def __init__(self, invoices: Sequence[InvoiceIssued]) -> None:
        self.by_number = {each.id: each for each in invoices}
        self.settlements: list[InvoiceIssued] = []
        self.instalments: list[InvoiceIssued] = []
        self.charges: dict[str | None, InvoiceIssued] = {}  # By the key of the fact charged for.
        deducted = {number for each in invoices for number in each.deducts}
        for invoice in invoices:
            if invoice.id not in deducted:
                first = self.first(invoice)
                if first.kind == "charge":
                    self.charges[first.charges] = invoice
                elif invoice.days:
                    (self.settlements if first.kind == "settlement" else self.instalments).append(invoice)

    def first(self, invoice: InvoiceIssued) -> InvoiceIssued:
        return self.by_number[invoice.corrects] if invoice.corrects else invoice

    def deducted_by(self, invoice: InvoiceIssued) -> list[InvoiceIssued]:
        return [self.by_number[number] for number in invoice.deducts]

    def deductions(self, invoice: InvoiceIssued) -> list[tuple[InvoiceIssued | EarlierInstalment, int]]:
        """What makes up its `deducted`, each with its sign. A correction gives back what it no longer deducts."""
        earlier = self.deducted_by(invoice)
        before, now = Counter(x for each in earlier for x in each.brought_forward), Counter(invoice.brought_forward)
        return [
            *((x, 1) for x in earlier),
            *((x, 1) for x in (now - before).elements()),
            *((x, -1) for x in (before - now).elements()),
        ]

    def vat_amount(self, invoice: InvoiceIssued) -> Decimal:
        """Its VAT less that of what it deducts, so that VAT summed over invoices is counted once."""
        return invoice.vat - sum(
            sign * convert_amount(x.vat, x.currency, invoice.currency) for x, sign in self.deductions(invoice)
        )

    def buy_back_amount(self, invoice: InvoiceIssued) -> Decimal:
        """Its buy-back less that of what it corrects."""
        earlier = (convert_amount(x.buy_back, x.currency, invoice.currency) for x in self.deducted_by(invoice))
        return invoice.buy_back - sum(earlier)

    def corrected_by(self, invoice: InvoiceIssued) -> list[InvoiceIssued]:
        """All that it took the place of, also by way of earlier corrections, in order of issue."""
        kind, found, ahead = self.first(invoice).kind, [], [invoice]
        while ahead and invoice.corrects:
            earlier = [each for each in self.deducted_by(ahead.pop()) if self.first(each).kind == kind]
            found += earlier
            ahead += earlier
        return sorted(found, key=attrgetter("date", "id"))

    def standing_for(self, invoice: InvoiceIssued) -> InvoiceIssued:
        """Itself, or the last of the corrections that took its place."""
        for each in self.by_number.values():
            invoice = each if each.corrects and invoice.id in each.deducts else invoice
        return invoice

    def instalments_in(self, invoice: InvoiceIssued) -> Iterator[tuple[InvoiceIssued, InvoiceIssued]]:
        """Each instalment that a settlement or those that it corrects deducted, with the invoice that did."""
        if self.first(invoice).kind == "settlement":
            for each in (*self.corrected_by(invoice), invoice):
                yield from ((x, each) for x in self.deducted_by(each) if self.first(x).kind == "instalment")
