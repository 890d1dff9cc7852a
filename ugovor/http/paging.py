"""Long lists, a page at a time."""

from collections.abc import Iterator
from itertools import islice

from projections import results


class ContractPage(results.Result):
    contracts: list[results.Listed]
    next_after: str | None


class DutyPage(results.Result):
    deadlines: list[results.Duty]
    next_after: str | None


class InvoicePage(results.Result):
    invoices: list[results.RegisteredInvoice]
    next_after: str | None


class SuspensionPage(results.Result):
    suspensions: list[results.Suspension]
    next_after: str | None


def suspension_page(suspensions: Iterator[results.Suspension], limit: int) -> SuspensionPage:
    some = list(islice(suspensions, limit + 1))
    next_after = some[limit - 1].contract_id if len(some) > limit else None
    return SuspensionPage(suspensions=some[:limit], next_after=next_after)


def invoice_page(invoices: Iterator[results.RegisteredInvoice], limit: int) -> InvoicePage:
    some = list(islice(invoices, limit + 1))
    next_after = some[limit - 1].number if len(some) > limit else None
    return InvoicePage(invoices=some[:limit], next_after=next_after)


def contract_page(contracts: Iterator[results.Listed], limit: int) -> ContractPage:
    some = list(islice(contracts, limit + 1))
    next_after = some[limit - 1].contract_id if len(some) > limit else None
    return ContractPage(contracts=some[:limit], next_after=next_after)


def duty_page(duties: Iterator[results.Duty], limit: int) -> DutyPage:
    """A page ends with a contract's last duty, so it may run a little past `limit`."""
    some: list[results.Duty] = []
    for duty in duties:
        if len(some) >= limit and duty.contract_id != some[-1].contract_id:
            return DutyPage(deadlines=some, next_after=some[-1].contract_id)
        some.append(duty)
    return DutyPage(deadlines=some, next_after=None)
