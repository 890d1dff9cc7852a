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
from infra.words.english import say

LARGEST = 10**10
_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


@lru_cache(maxsize=8192)
def _parse_day(text: str) -> date:
    if not _DAY.fullmatch(text):
        raise ValueError(say("check_not_a_day"))
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ValueError(say("check_no_such_day")) from None
    if not EARLIEST_DAY <= day <= LATEST_DAY:
        raise ValueError(say("check_day_out_of_range", first=EARLIEST_DAY, last=LATEST_DAY))
    return day


def _day(value: Any) -> date:
    if not isinstance(value, str) or len(value) != 10:  # The length keeps long texts out of the cache.
        raise ValueError(say("check_not_a_day"))
    return _parse_day(value)


def _moment(value: Any) -> datetime:
    try:
        moment = datetime.fromisoformat(value.upper())
    except (AttributeError, ValueError):
        raise ValueError(say("check_not_a_moment")) from None
    offset = moment.utcoffset()
    has_offset_in_minutes = offset is not None and offset.total_seconds() % 60 == 0
    if not has_offset_in_minutes or not 1900 < moment.year < 9999:
        raise ValueError(say("check_not_a_moment"))
    return moment


def _number(value: Any, most: int) -> Decimal:
    kind = type(value)
    is_written_out = kind is str and len(value) < 64 and _NUMBER.fullmatch(value)
    if not (kind is int or kind is Decimal or is_written_out):
        raise ValueError(say("check_not_a_number"))
    number = Decimal(value)
    if not number.is_finite():
        raise ValueError(say("check_not_finite"))
    if number < 0:
        raise ValueError(say("check_negative"))
    if number > most:
        raise ValueError(say("check_above_most", most=Decimal(most)))
    return number


def _money(value: Any) -> Decimal:
    number = _number(value, most=10**9)
    amount = cents(number)
    if amount != number:
        raise ValueError(say("check_whole_cents"))
    return amount


def _signed_money(value: Any) -> Decimal:
    if isinstance(value, str) and re.match("-[0-9.]", value):
        return ZERO - _money(value[1:])
    if type(value) in (int, Decimal) and Decimal(value).is_signed():
        return ZERO - _money(Decimal(value).copy_abs())
    return _money(value)


def _has_more_decimals(number: Decimal, places: int) -> bool:
    if number == 0:
        return False
    if number.adjusted() < -places:  # Asked first, since `plain` would round a very small number to zero.
        return True
    return int(plain(number).as_tuple().exponent) < -places


def _number_within(most: int, places: int) -> PlainValidator:
    def check(value: Any) -> Decimal:
        number = _number(value, most)
        if type(value) is int:
            return number
        if _has_more_decimals(number, places):
            raise ValueError(say("check_decimal_places", places=places))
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
    raise ValueError(say("check_oib"))


def checked_iban(value: str) -> str:
    """By its country's layout and its check digits. No list of banks is complete, so none is asked."""
    compact = "".join(value.split())
    with suppress(ValidationError):
        if compact.isascii() and compact[2:4].isdecimal():
            return str(iban.validate(compact, check_country=False))
    raise ValueError(say("check_iban"))


def _reference(value: str) -> str:
    reference = references.without_model(value)
    if not references.is_valid(reference):
        raise ValueError(say("check_reference"))
    return reference


def _single_or_dual(registers: dict[Register, Decimal]) -> dict[Register, Decimal]:
    if registers.keys() not in (set(SINGLE), set(DUAL)):
        raise ValueError(say("check_no_layout"))
    return registers


def misfit(registers: dict[Register, Decimal], model: Model) -> str | None:
    """Why these are not the registers of the tariff model. None when they are."""
    needed = REGISTERS[model]
    if registers.keys() == set(needed):
        return None
    return say("check_registers_of_model", model=model, registers=needed, names=[each.upper() for each in needed])


def _registers_fit_their_models(prices: dict[Model, dict[Register, Decimal]]) -> dict[Model, dict[Register, Decimal]]:
    for model, registers in prices.items():
        if fault := misfit(registers, model):
            raise ValueError(fault)
    return prices


def _folded(value: Any) -> Any:
    return fold(value) if isinstance(value, str) else value


def _no_model_twice(value: Any) -> Any:
    if isinstance(value, dict) and len({fold(key) for key in value}) < len(value):
        raise ValueError(say("check_model_twice"))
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
Price = Annotated[Decimal, _number_within(10**6, places=10), _DECIMAL]
Percent = Annotated[Decimal, _number_within(100, places=6), _DECIMAL]
Factor = Annotated[Decimal, _number_within(100, places=20), _DECIMAL]
Quantity = Annotated[Decimal, _number_within(LARGEST, places=20), _DECIMAL]
Oib = Annotated[str, StringConstraints(max_length=32), AfterValidator(checked_oib)]
Iban = Annotated[str, StringConstraints(max_length=64), AfterValidator(checked_iban)]
Reference = Annotated[str, StringConstraints(max_length=64), AfterValidator(_reference)]
TariffModel = Annotated[Model, BeforeValidator(_folded)]
Counts = Annotated[dict[Register, Quantity], AfterValidator(_single_or_dual)]
RegisterPrices = Annotated[dict[Register, Price], AfterValidator(_single_or_dual)]
ModelPrices = Annotated[
    dict[TariffModel, dict[Register, Price]],
    Field(min_length=1),
    BeforeValidator(_no_model_twice),
    AfterValidator(_registers_fit_their_models),
]
