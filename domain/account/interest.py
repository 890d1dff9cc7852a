"""Default interest (T10): simple, at each day's rate over the days of that day's year."""

from calendar import isleap
from datetime import date
from decimal import Decimal

from domain.events.prices import RatePublished
from domain.values.calendar import DAY, Period
from domain.values.money import cents
from domain.values.phrases import Phrase, phrase

Rates = list[tuple[Period, RatePublished | None]]  # Days, in pieces that each have one rate or none.
_PARTS_IN_A_YEAR = 365 * 366  # So that a day of either kind of year is a whole number of parts.


def interest_on(principal: Decimal, rates: Rates) -> Decimal:
    """Rounded once, to the cent. Days without a rate earn nothing."""
    percent_parts = Decimal()
    for days, rate in rates:
        if rate and rate.percent is not None:
            percent_parts += rate.percent * (_parts_through(days.last) - _parts_through(days.first - DAY))
    return cents(principal * percent_parts / (100 * _PARTS_IN_A_YEAR))


def first_day_without_a_rate(rates: Rates) -> date | None:
    for days, rate in rates:
        if rate is None or rate.percent is None:
            return days.first
    return None


def days_and_rates(rates: Rates) -> list[Phrase]:
    pieces = []
    for days, rate in rates:
        if rate and rate.percent is not None:
            pieces.append(phrase("days_at_a_rate", days=days.days, percent=rate.percent))
        else:
            pieces.append(phrase("days_without_a_rate", days=days.days))
    return pieces


def _parts_through(day: date) -> int:
    """Time up to the end of `day`, so that centuries of interest take one subtraction."""
    day_of_year = (day - date(day.year, 1, 1)).days + 1
    days_in_year = 366 if isleap(day.year) else 365
    return day.year * _PARTS_IN_A_YEAR + day_of_year * _PARTS_IN_A_YEAR // days_in_year
