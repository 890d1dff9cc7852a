"""The bodies of the requests that ask for something to be done."""

from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, Field

from ugovor.http.queries import Day, Word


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


class SuspensionOrder(BaseModel, extra="forbid"):
    contract_ids: Annotated[list[Word], Field(min_length=1, max_length=1_000)]
    on: Day = None
    dry_run: bool = False


class SendingOrder(BaseModel, extra="forbid"):
    on: Day = None
    since: Day = None
    dry_run: bool = False
    force: bool = False
    full: bool = False


class HandOverOrder(BaseModel, extra="forbid"):
    on: Day = None
    dry_run: bool = False
