"""When a contract ends."""

import datetime as dt
from datetime import date
from typing import Literal

from projections.results.base import Result, Step


class Request(Result):
    id: str
    date: dt.date
    ground: str
    outcome: Literal["effective", "pending", "ineffective"]
    reason: str | None
    ends_on: dt.date | None
    article: str
    why: list[Step]


class Termination(Result):
    ends_on: date | None
    ground: str | None
    requests: list[Request]
    why: list[Step]
