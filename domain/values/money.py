"""Rounding, and the changeover from kuna to euro."""

from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from typing import Literal

Currency = Literal["HRK", "EUR"]
Part = Literal["costs", "interest", "principal"]  # Of a debt.

ZERO = Decimal("0.00")
CENT = Decimal("0.01")
MILLIONTH = Decimal("0.000001")
EURO_DAY = date(2023, 1, 1)
KUNA_PER_EURO = Decimal("7.53450")


def cents(amount: Decimal) -> Decimal:
    """Half up, away from zero, and never a negative zero."""
    return amount.quantize(CENT, ROUND_HALF_UP) or ZERO


def whole(quantity: Decimal | Fraction) -> int:
    """N45: half up, away from zero."""
    if isinstance(quantity, Decimal):
        return int(quantity.to_integral_value(ROUND_HALF_UP))
    return divide_half_up(quantity.numerator, quantity.denominator)


def divide_half_up(numerator: int, denominator: int) -> int:
    size = (2 * abs(numerator) + denominator) // (2 * denominator)
    return size if numerator >= 0 else -size


def plain(number: Decimal) -> Decimal:
    """The same number without trailing zeros or a positive exponent."""
    integral = number.to_integral_value()
    return Decimal(int(integral)) if number == integral else number.normalize()


def as_price(number: Decimal) -> Decimal:
    """The same number, written with its cents and no needless zeros."""
    return cents(number) if cents(number) == number else number.normalize()


def percent_of(price: Decimal, percent: Decimal) -> Decimal:
    return as_price((price * percent / 100).quantize(MILLIONTH, ROUND_HALF_UP))


def currency_on(day: date) -> Currency:
    return "EUR" if day >= EURO_DAY else "HRK"


def convert_amount(amount: Decimal, source: Currency, target: Currency) -> Decimal:
    return amount if source == target else cents(_exchange(amount, target))


def convert_price(price: Decimal, source: Currency, target: Currency) -> Decimal:
    return price if source == target else _exchange(price, target).quantize(MILLIONTH, ROUND_HALF_UP)


def _exchange(amount: Decimal, target: Currency) -> Decimal:
    return amount / KUNA_PER_EURO if target == "EUR" else amount * KUNA_PER_EURO
