"""The one sum that a run's invoices ask for."""

from collections.abc import Sequence

from msgspec.structs import replace

from domain.case import Case
from domain.events.invoices import InvoiceIssued
from domain.lifecycle.transfers import holder_on
from domain.values.money import ZERO


def with_sum_to_pay(case: Case, drafts: list[InvoiceIssued]) -> list[InvoiceIssued]:
    """One of them asks for all that is open once they are issued, so that a customer gets one sum."""
    if not drafts:
        return []
    asker = asking(case, drafts)
    to_pay = case.after(drafts).ledger.open_total
    return [replace(each, to_pay=to_pay if each is asker else ZERO) for each in drafts]


def asking(case: Case, run: Sequence[InvoiceIssued]) -> InvoiceIssued | None:
    """The last that is addressed to the present holder, since the debt has gone with the contract."""
    return next((x for x in reversed(run) if holder_on(case.holders, x.period.last) == case.customer_id), None)
