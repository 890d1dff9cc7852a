"""The one place that asks what time it is."""

from datetime import UTC, date, datetime

from domain.values.calendar import business_day


def now() -> datetime:
    return datetime.now(UTC)


def today() -> date:
    return business_day(now())
