"""A contract's invoices: which of them stand, and what each took the place of."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from operator import attrgetter

from domain.events.invoices import EarlierInstalment, InvoiceIssued
from domain.values.money import convert_amount


class Issued:
    """An invoice stands until a later one deducts it. A correction is of the kind of the invoice that it corrects.

    An instalment stands again when a correction that leaves its days unsettled restores it.
    """

    def __init__(self, invoices: Sequence[InvoiceIssued]) -> None:
        self.by_number = {each.id: each for each in invoices}
        self.settlements: list[InvoiceIssued] = []
        self.instalments: list[InvoiceIssued] = []
        self.charges: dict[str | None, InvoiceIssued] = {}  # By the key of the fact charged for.
        times_deducted = Counter(number for each in invoices for number in each.deducts)
        times_deducted.subtract(number for each in invoices for number in each.restores)
        for invoice in invoices:
            if times_deducted.get(invoice.id):
                continue
            first = self.first(invoice)
            if first.kind == "charge":
                self.charges[first.charges] = invoice
            elif not invoice.days:  # It corrected something to nothing.
                continue
            elif first.kind == "settlement":
                self.settlements.append(invoice)
            else:
                self.instalments.append(invoice)

    def first(self, invoice: InvoiceIssued) -> InvoiceIssued:
        """The first invoice for the same thing: itself, unless it is a correction."""
        return self.by_number[invoice.corrects] if invoice.corrects else invoice

    def deducted_by(self, invoice: InvoiceIssued) -> list[InvoiceIssued]:
        return [self.by_number[number] for number in invoice.deducts]

    def deductions(self, invoice: InvoiceIssued) -> list[tuple[InvoiceIssued | EarlierInstalment, int]]:
        """What makes up its `deducted`, each with its sign. A correction gives back what it no longer deducts."""
        earlier = self.deducted_by(invoice)
        before = Counter(instalment for each in earlier for instalment in each.brought_forward)
        now = Counter(invoice.brought_forward)
        deductions: list[tuple[InvoiceIssued | EarlierInstalment, int]] = [(each, 1) for each in earlier]
        deductions += [(self.by_number[number], -1) for number in invoice.restores]
        deductions += [(each, 1) for each in (now - before).elements()]
        deductions += [(each, -1) for each in (before - now).elements()]
        return deductions

    def vat_amount(self, invoice: InvoiceIssued) -> Decimal:
        """Its VAT less that of what it deducts, so that VAT summed over invoices is counted once."""
        vat = invoice.vat
        for each, sign in self.deductions(invoice):
            vat -= sign * convert_amount(each.vat, each.currency, invoice.currency)
        return vat

    def buy_back_amount(self, invoice: InvoiceIssued) -> Decimal:
        """Its buy-back less that of what it corrects."""
        earlier = (convert_amount(x.buy_back, x.currency, invoice.currency) for x in self.deducted_by(invoice))
        return invoice.buy_back - sum(earlier)

    def corrected_by(self, invoice: InvoiceIssued) -> list[InvoiceIssued]:
        """All that it took the place of, also by way of earlier corrections, in order of issue."""
        if not invoice.corrects:
            return []
        kind = self.first(invoice).kind
        found = []
        to_follow = [invoice]
        while to_follow:
            earlier = [each for each in self.deducted_by(to_follow.pop()) if self.first(each).kind == kind]
            found += earlier
            to_follow += earlier
        return sorted(found, key=attrgetter("date", "id"))

    def standing_for(self, invoice: InvoiceIssued) -> InvoiceIssued:
        """Itself, or the last of the corrections that took its place."""
        for each in self.by_number.values():
            if each.corrects and invoice.id in each.deducts:
                invoice = each
        return invoice

    def instalments_in(self, invoice: InvoiceIssued) -> list[tuple[InvoiceIssued, InvoiceIssued]]:
        """Each instalment that a settlement or those that it corrects deducted for good, with the invoice that did."""
        if self.first(invoice).kind != "settlement":
            return []
        deducted_by = {}
        for settlement in (*self.corrected_by(invoice), invoice):
            for deducted in self.deducted_by(settlement):
                if self.first(deducted).kind == "instalment":
                    deducted_by[deducted.id] = settlement
            for number in settlement.restores:
                del deducted_by[number]
        return [(self.by_number[number], settlement) for number, settlement in deducted_by.items()]
