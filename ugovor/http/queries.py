"""Query parameters that the API and the console share."""

import re
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from typing import Annotated, Any, Literal

from fastapi import HTTPException, Query, Request
from pydantic import BaseModel, BeforeValidator, Field

from projections import results
from ugovor.moments import parse_moment


def _day(text: Any) -> date | None:
    return None if text in (None, "") else date.fromisoformat(str(text))


def _moment(text: Any) -> datetime | None:
    # A plus sign that was not escaped arrives as a space.
    return parse_moment(re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$", r"\1+\2", text)) if text else None


Day = Annotated[date | None, BeforeValidator(_day)]
Moment = Annotated[datetime | None, BeforeValidator(_moment)]
First = Annotated[date, Query(alias="from")]
Last = Annotated[date, Query(alias="to")]
Word = Annotated[str, Query(max_length=256, pattern=r"^[^\x00]*$")]
Limit = Annotated[int, Query(ge=1, le=1_000)]
Entry = Annotated[int, Query(ge=0, le=2**62)]


class ContractFilter(BaseModel):
    on: Day = None
    ending_from: Day = None
    ending_to: Day = None
    overdue: bool = False
    status: Literal["pending", "active", "suspended", "ended", "void", "unreadable"] | None = None
    price_list: Word | None = None
    findings: bool = False
    after: Word = ""
    limit: Limit = 100


class BillingOrder(BaseModel, extra="forbid"):
    on: Day = None
    dry_run: bool = False
    full: bool = False


class Reasoned(BaseModel, extra="forbid"):
    reason: Annotated[str, Field(min_length=1, max_length=500, pattern=r"^[^\x00]*$")]


class RetractionOrder(Reasoned):
    message_id: Word | None = None
    source: Word | None = None
    file: Word | None = None
    batch: Word | None = None
    dry_run: bool = False


class SplitOrder(BaseModel, extra="forbid"):
    parts: dict[Word, Decimal] = Field(description="The amount for each contract")


def only_known_parameters(request: Request) -> None:
    """A typo must not pass as a default: `dry-run=true` would issue real invoices."""
    known: set[str] = set()
    for parameter in request.scope["route"].dependant.query_params:
        known.update(getattr(parameter.field_info.annotation, "model_fields", None) or [parameter.alias])
    if unknown := request.query_params.keys() - known:
        raise HTTPException(
            422, f"query.{min(unknown)[:60]}: is not known; this route takes {', '.join(sorted(known)) or 'none'}"
        )


class ContractPage(results.Result):
    contracts: list[results.Listed]
    next_after: str | None


class DutyPage(results.Result):
    deadlines: list[results.Duty]
    next_after: str | None


class InvoicePage(results.Result):
    invoices: list[results.RegisteredInvoice]
    next_after: str | None


def invoice_page(invoices: Iterator[results.RegisteredInvoice], limit: int) -> InvoicePage:
    some = list(islice(invoices, limit + 1))
    return InvoicePage(invoices=some[:limit], next_after=some[limit - 1].number if len(some) > limit else None)


def contract_page(contracts: Iterator[results.Listed], limit: int) -> ContractPage:
    some = list(islice(contracts, limit + 1))
    return ContractPage(contracts=some[:limit], next_after=some[limit - 1].contract_id if len(some) > limit else None)


def duty_page(duties: Iterator[results.Duty], limit: int) -> DutyPage:
    """A page ends with a contract's last duty, so it may run a little past `limit`."""
    some: list[results.Duty] = []
    for duty in duties:
        if len(some) >= limit and duty.contract_id != some[-1].contract_id:
            return DutyPage(deadlines=some, next_after=some[-1].contract_id)
        some.append(duty)
    return DutyPage(deadlines=some, next_after=None)
