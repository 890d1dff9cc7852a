"""The kinds of value that messages hold. No error repeats a value, which may be personal."""

import re
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, StringConstraints, WithJsonSchema
from stdnum import iban
from stdnum.exceptions import ValidationError
from stdnum.hr import oib

from domain.values import references
from domain.values.calendar import EARLIEST_DAY, LATEST_DAY
from domain.values.money import ZERO, cents, plain
from domain.values.tariff_models import DUAL, REGISTERS, SINGLE, Model, Register
from domain.values.text import fold

LARGEST = 10**10
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_NOT_A_DAY = "must be a date written as YYYY-MM-DD"
_NOT_A_MOMENT = "must be a time with its zone, such as 2016-05-02T10:30:00+02:00"


@lru_cache(maxsize=8192)
def _parse_day(text: str) -> date:
    if not _DAY.fullmatch(text):
        raise ValueError(_NOT_A_DAY)
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ValueError("is not a day of the calendar") from None
    if not EARLIEST_DAY <= day <= LATEST_DAY:
        raise ValueError(f"must lie between {EARLIEST_DAY} and {LATEST_DAY}")
    return day


def _day(value: Any) -> date:
    if not isinstance(value, str) or len(value) != 10:
        raise ValueError(_NOT_A_DAY)
    return _parse_day(value)


def _moment(value: Any) -> datetime:
    try:
        moment = datetime.fromisoformat(value.upper())
    except (AttributeError, ValueError):
        raise ValueError(_NOT_A_MOMENT) from None
    offset = moment.utcoffset()
    if offset is None or offset.total_seconds() % 60 != 0 or not 1900 < moment.year < 9999:
        raise ValueError(_NOT_A_MOMENT)
    return moment


def _number(value: Any, most: int = LARGEST) -> Decimal:
    kind = type(value)
    is_written_out = kind is str and len(value) < 64 and _NUMBER.fullmatch(value)
    if not (kind is int or kind is Decimal or is_written_out):
        raise ValueError("must be a finite number, with a point for decimals")
    number = Decimal(value)
    if not number.is_finite():
        raise ValueError("must be a finite number")
    if number < 0:
        raise ValueError("must not be negative")
    if number > most:
        raise ValueError(f"must be at most {most}")
    return number


def _money(value: Any) -> Decimal:
    number = _number(value, 10**9)
    amount = cents(number)
    if amount != number:
        raise ValueError("must be whole cents")
    return amount


def _signed_money(value: Any) -> Decimal:
    if isinstance(value, str) and re.match("-[0-9.]", value):
        return ZERO - _money(value[1:])
    if type(value) in (int, Decimal) and Decimal(value).is_signed():
        return ZERO - _money(Decimal(value).copy_abs())
    return _money(value)


def _exact(most: int, places: int) -> PlainValidator:
    def check(value: Any) -> Decimal:
        number = _number(value, most)
        if type(value) is int:
            return number
        if number and (number.adjusted() < -places or int(plain(number).as_tuple().exponent) < -places):
            raise ValueError(f"must have at most {places} decimal places")
        return plain(number)

    # A curve has 96 short values, and most have been seen before.
    cached_check = lru_cache(maxsize=8192, typed=True)(check)

    def validate(value: Any) -> Decimal:
        if type(value) in (str, Decimal) and len(str(value)) < 12:
            return cached_check(value)
        return check(value)

    return PlainValidator(validate)


def checked_oib(value: str) -> str:
    with suppress(ValidationError):
        if value.isascii():
            return str(oib.validate(value))
    raise ValueError("is not a valid OIB: eleven digits, the last of which checks the others")


def checked_iban(value: str) -> str:
    """By its country's layout and its check digits. No list of banks is complete, so none is asked."""
    compact = "".join(value.split())
    with suppress(ValidationError):
        if compact.isascii() and compact[2:4].isdecimal():
            return str(iban.validate(compact, check_country=False))
    raise ValueError("is not a valid IBAN: a character is wrong, missing or one too many")


def _reference(value: str) -> str:
    reference = references.without_model(value)
    if not references.is_valid(reference):
        raise ValueError("is not a valid HR01 reference: up to three groups of digits, with a check digit last")
    return reference


def _a_layout(registers: dict[Register, Decimal]) -> dict[Register, Decimal]:
    if registers.keys() != {*DUAL} and registers.keys() != {*SINGLE}:
        raise ValueError("fit no tariff model: give jt alone, or both vt and nt")
    return registers


def misfit(registers: dict[Register, Decimal], model: Model) -> str | None:
    needed = REGISTERS[model]
    if registers.keys() == {*needed}:
        return None
    return f"the tariff model {model} has the registers {', '.join(needed)}"


def _by_model(prices: dict[Model, dict[Register, Decimal]]) -> dict[Model, dict[Register, Decimal]]:
    for model, registers in prices.items():
        if fault := misfit(registers, model):
            raise ValueError(fault)
    return prices


def _folded(value: Any) -> Any:
    return fold(value) if isinstance(value, str) else value


def _no_model_twice(value: Any) -> Any:
    if isinstance(value, dict) and len({fold(key) for key in value}) < len(value):
        raise ValueError("names one tariff model twice")
    return value


_DECIMAL = WithJsonSchema(
    {"anyOf": [{"type": "number", "minimum": 0}, {"type": "string", "pattern": r"^[0-9]+(\.[0-9]+)?$"}]}
)
NAME_PATTERN = r"^[^\x00-\x1f\x7f-\x9f]+$"

Name = Annotated[str, StringConstraints(min_length=1, max_length=256, pattern=NAME_PATTERN)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=500)]
LongText = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=5_000)]
Day = Annotated[date, PlainValidator(_day), WithJsonSchema({"type": "string", "format": "date"})]
Moment = Annotated[datetime, PlainValidator(_moment), WithJsonSchema({"type": "string", "format": "date-time"})]
Money = Annotated[Decimal, PlainValidator(_money), _DECIMAL]
SignedMoney = Annotated[
    Decimal,
    PlainValidator(_signed_money),
    WithJsonSchema({"anyOf": [{"type": "number"}, {"type": "string", "pattern": r"^-?[0-9]+(\.[0-9]+)?$"}]}),
]
Price = Annotated[Decimal, _exact(10**6, 10), _DECIMAL]
Percent = Annotated[Decimal, _exact(100, 6), _DECIMAL]
Factor = Annotated[Decimal, _exact(100, 20), _DECIMAL]
Quantity = Annotated[Decimal, _exact(LARGEST, 20), _DECIMAL]
Oib = Annotated[str, StringConstraints(max_length=32), AfterValidator(checked_oib)]
Iban = Annotated[str, StringConstraints(max_length=64), AfterValidator(checked_iban)]
Reference = Annotated[str, StringConstraints(max_length=64), AfterValidator(_reference)]
TariffModel = Annotated[Model, BeforeValidator(_folded)]
Counts = Annotated[dict[Register, Quantity], AfterValidator(_a_layout)]
RegisterPrices = Annotated[dict[Register, Price], AfterValidator(_a_layout)]
ModelPrices = Annotated[
    dict[TariffModel, dict[Register, Price]],
    Field(min_length=1),
    BeforeValidator(_no_model_twice),
    AfterValidator(_by_model),
]
