"""People, and what they may do."""

from datetime import date, datetime
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from projections.results.base import Result, Step


def _as_lines(given: object) -> object:
    """The store keeps a list as one text, with an item on each line."""
    if isinstance(given, str):
        return given.split("\n")
    return given or []


Lines = Annotated[list[str], BeforeValidator(_as_lines)]


class Person(Result):
    """The details are null once erased."""

    customer_id: str
    name: str | None = None
    oib: str | None = None
    address: str | None = None
    email: str | None = None
    phone: str | None = None
    mailing_address: str | None = None
    supply_address: str | None = None
    delivery: Literal["post", "email"] | None = None

    @property
    def postal_address(self) -> str:
        """Where letters go."""
        return self.mailing_address or self.address or ""


class RefusalGround(Step):
    code: str
    contract_id: str


class Eligibility(Result):
    on: date
    may_refuse: bool
    grounds: list[RefusalGround]
    contracts: list[str]


class Erased(Result):
    customer_id: str
    contracts: list[str]
    inbox_entries: int


class Token(Result):
    id: str
    role: Literal["producer", "auditor", "operator", "customer"]
    customer_id: str | None
    label: str | None
    created_at: datetime
    revoked_at: datetime | None
    expires_at: datetime | None = None
    sources: Lines = Field([], description="The only sources that it may send as; any when empty")
    types: Lines = Field([], description="The only types that it may send; any when empty")

    def has_expired(self, now: datetime) -> bool:
        return self.expires_at is not None and self.expires_at <= now
