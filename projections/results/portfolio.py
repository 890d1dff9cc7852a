"""All contracts at once."""

from datetime import date
from typing import Literal

from pydantic import Field

from projections.results.base import Number, Result
from projections.results.contracts import Deadline, Finding


class Listed(Result):
    contract_id: str
    customer_id: str
    metering_point: str
    product: str
    status: str
    ends_on: date | None
    ground: str | None
    price_list: str | None
    currency: str
    outstanding: Number
    overdue: Number
    aged: dict[str, Number] = Field(description="Open principal, by days past its due day")
    findings: list[str]


class Found(Listed):
    """With the holder who matched. For any but the present one, all sums are 0 and `status` is theirs."""

    name: str | None
    address: str | None
    holder: Literal["present", "former", "coming"] = "present"
    held_until: date | None = Field(None, description="A former holder's last day")


class Likely(Found):
    signs: list[str] = Field(description="What speaks for it: a near `reference`, the `remark`, `payer` or `amount`")


class Duty(Deadline):
    contract_id: str
    overdue: bool


class Flag(Finding):
    contract_id: str


class Overview(Result):
    on: date
    by_status: dict[str, int]
    currency: str
    aged: dict[str, Number]
    contracts_with_duties_due: int
    duties: list[Duty]
    contracts_with_findings: int
    findings: list[Flag]
    parked: int
    rejected: int


class Rebuilt(Result):
    contracts: int
    events: int
