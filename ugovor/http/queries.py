"""Query parameters that the API and the console share."""

import re
from datetime import date, datetime
from typing import Annotated, Any, Literal

from fastapi import Query
from pydantic import BaseModel, BeforeValidator

from ugovor.moments import parse_moment


def _day(text: Any) -> date | None:
    if text in (None, ""):
        return None
    return date.fromisoformat(str(text))


def _moment(text: Any) -> datetime | None:
    if not text:
        return None
    # A plus sign that was not escaped arrives as a space.
    with_plus = re.sub(r"(:\d\d(?:\.\d+)?) (\d\d:?\d\d)$", r"\1+\2", text)
    return parse_moment(with_plus)


Day = Annotated[date | None, BeforeValidator(_day)]
Moment = Annotated[datetime | None, BeforeValidator(_moment)]
First = Annotated[date, Query(alias="from")]
Last = Annotated[date, Query(alias="to")]
From = Annotated[Day, Query(alias="from")]  # Unlike `First` and `Last`, these two may be left out.
To = Annotated[Day, Query(alias="to")]
Word = Annotated[str, Query(max_length=256, pattern=r"^[^\x00]*$")]  # PostgreSQL's text cannot hold NUL.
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
