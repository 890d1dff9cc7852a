"""Writing invoices down: as drafts first, and with their numbers once they are recorded."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from msgspec.structs import replace

from domain.account.issued import Issued
from domain.billing.differences import why_corrected
from domain.billing.owed import Bill
from domain.case import Case
from domain.events.invoices import InvoiceIssued, Kind, pack, total_in
from domain.values.calendar import Period, days_after, spanning
from domain.values.money import ZERO, currency_on
from domain.values.phrases import Phrase

_KINDS: tuple[Kind, ...] = ("correction", "settlement", "instalment", "charge")  # In order of issue.


class Drafts:
    """What one run has for one contract."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._currency = currency_on(case.on)
        self._invoices: list[InvoiceIssued] = []

    def in_order_of_issue(self) -> list[InvoiceIssued]:
        return sorted(self._invoices, key=lambda invoice: (_KINDS.index(invoice.kind), invoice.period))

    def with_those_issued(self) -> Issued:
        if not self._invoices:
            return self._case.issued
        return Issued([*self._case.invoices, *self._invoices])

    def add(
        self,
        kind: Kind,
        period: Period,
        bill: Bill,
        why: Phrase,
        deducts: Sequence[InvoiceIssued] = (),
        *,
        payment_days: int | None = None,
        corrects: str | None = None,
        charges: str | None = None,
        restores: Sequence[InvoiceIssued] = (),
        vat_by_period: bool = False,
    ) -> InvoiceIssued:
        on = self._case.on
        if payment_days is None:
            payment_days = self._case.known.terms(on).payment_days
        invoice = InvoiceIssued(
            date=on,
            id=f"draft-{len(self._invoices):05}",
            kind=kind,
            currency=self._currency,
            due_on=days_after(on, payment_days),
            period=period,
            packed_lines=pack(bill.lines),
            net=bill.net,
            vat=bill.vat,
            deducted=self._deducted(bill, deducts, restores),
            reason="",
            packed_why=pack(why),
            packed_usage=pack(bill.usage),
            deducts=tuple(each.id for each in deducts),
            corrects=corrects,
            charges=charges,
            brought_forward=bill.brought_forward,
            vat_by_period=vat_by_period,
            bought=bill.bought,
            restores=tuple(each.id for each in restores),
        )
        self._invoices.append(invoice)
        return invoice

    def correct(
        self,
        billed: list[InvoiceIssued],
        bill: Bill,
        instalments: Sequence[InvoiceIssued] = (),
        *,
        restores: Sequence[InvoiceIssued] = (),
        vat_by_period: bool = False,
    ) -> InvoiceIssued:
        """`bill` takes the place of `billed`, and deducts those and `instalments`, less what it `restores`."""
        period = spanning([each.period for each in bill.usage] or [each.period for each in billed])
        why = why_corrected(billed, bill)
        first = min(self._case.issued.first(each).id for each in billed)
        deducts = [*billed, *instalments]
        return self.add(
            "correction", period, bill, why, deducts, corrects=first, restores=restores, vat_by_period=vat_by_period
        )

    def _deducted(self, bill: Bill, deducts: Sequence[InvoiceIssued], restores: Sequence[InvoiceIssued]) -> Decimal:
        deducted = ZERO
        for instalment in bill.brought_forward:
            deducted += total_in(self._currency, instalment)
        for invoice in deducts:
            deducted += total_in(self._currency, invoice)
            for instalment in invoice.brought_forward:  # That invoice has deducted them already.
                deducted -= total_in(self._currency, instalment)
        for invoice in restores:
            deducted -= total_in(self._currency, invoice)
        return deducted


def numbered(drafts: Sequence[InvoiceIssued], numbers: Iterable[str]) -> list[InvoiceIssued]:
    """One contract's drafts under their real numbers, also where one deducts another."""
    real = {draft.id: number for draft, number in zip(drafts, numbers, strict=False)}
    invoices = []
    for draft in drafts:
        deducts = tuple(real.get(each, each) for each in draft.deducts)
        invoices.append(replace(draft, source="ugovor", id=real.get(draft.id, draft.id), deducts=deducts))
    return invoices
