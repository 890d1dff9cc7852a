"""Long lists, a page at a time."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import TypeVar

from projections import results

Row = TypeVar("Row")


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


def _one_page(rows: Iterator[Row], limit: int, key: Callable[[Row], str]) -> tuple[list[Row], str | None]:
    """Its rows, and the key of the last one if more follow."""
    page = list(islice(rows, limit))
    if next(rows, None) is None:
        return page, None
    return page, key(page[-1])


def suspension_page(suspensions: Iterator[results.Suspension], limit: int) -> SuspensionPage:
    some, next_after = _one_page(suspensions, limit, key=lambda each: each.contract_id)
    return SuspensionPage(suspensions=some, next_after=next_after)


def invoice_page(invoices: Iterator[results.RegisteredInvoice], limit: int) -> InvoicePage:
    some, next_after = _one_page(invoices, limit, key=lambda each: each.number)
    return InvoicePage(invoices=some, next_after=next_after)


def contract_page(contracts: Iterator[results.Listed], limit: int) -> ContractPage:
    some, next_after = _one_page(contracts, limit, key=lambda each: each.contract_id)
    return ContractPage(contracts=some, next_after=next_after)


def duty_page(duties: Iterator[results.Duty], limit: int) -> DutyPage:
    """A page ends with a contract's last duty, so it may run a little past `limit`."""
    some: list[results.Duty] = []
    for duty in duties:
        if len(some) >= limit and duty.contract_id != some[-1].contract_id:
            return DutyPage(deadlines=some, next_after=some[-1].contract_id)
        some.append(duty)
    return DutyPage(deadlines=some, next_after=None)
