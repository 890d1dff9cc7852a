"""Network assessments as answers: checked input, the store's tariffs, and the steps."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, TypeVar

import msgspec

from domain.events.catalogue import VAT
from domain.network import power
from domain.network.unauthorised_use import UseAssessment, UseCase
from domain.prices.lines import RateMissing
from domain.values.calendar import EARLIEST_DAY, FOREVER, LATEST_DAY
from domain.values.money import cents, currency_on
from domain.values.parameters import Parameters
from domain.values.text import fold
from infra.errors import BadInput
from projections import results
from projections.dossiers.shared import Shared

T = TypeVar("T")
LARGEST = 10**7


class ReactiveCase(msgspec.Struct):
    kwh: Decimal
    inductive_kvarh: Decimal
    capacitive_kvarh: Decimal = Decimal(0)


def _case(kind: type[T], given: dict[str, Any]) -> T:
    fields: tuple[str, ...] = getattr(kind, "__struct_fields__", ())
    if unknown := given.keys() - set(fields):
        raise BadInput(f"{min(unknown)} is not known; give {', '.join(fields)}")
    try:
        case = msgspec.convert({name: value for name, value in given.items() if value is not None}, kind)
    except msgspec.ValidationError as error:
        raise BadInput(str(error).replace("$.", "")) from None
    for name in fields:
        value = getattr(case, name)
        for number in value if isinstance(value, tuple) else [value]:
            limit = LARGEST * 1000 if name.endswith(("kwh", "kvarh")) else LARGEST
            if isinstance(number, Decimal | int) and not (Decimal(number).is_finite() and 0 <= number <= limit):
                raise BadInput(f"{name} must lie between 0 and {limit}")
    return case


@contextmanager
def _as_bad_input() -> Iterator[None]:
    try:
        yield
    except power.Incomplete as error:
        raise BadInput(" ".join(error.args)) from None
    except RateMissing as missing:
        raise BadInput(f"{missing}: publish it, or give the tariff as price") from None


def peak(given: dict[str, Any], terms: Parameters) -> results.Assessed:
    with _as_bad_input():
        return results.Assessed.model_validate(power.billed_peak(_case(power.PeakCase, given), terms))


def reactive(given: dict[str, Any], terms: Parameters) -> results.Assessed:
    case = _case(ReactiveCase, given)
    excess = power.excess_reactive(case.kwh, case.inductive_kvarh, case.capacitive_kvarh, terms)
    return results.Assessed.model_validate(excess)


def unauthorised_use(given: dict[str, Any], shared: Shared) -> results.AssessedUse:
    amperes, model = given.get("amperes"), given.get("model")
    in_series = amperes if amperes is None or isinstance(amperes, list | tuple) else [amperes]
    case = _case(UseCase, {**given, "amperes": in_series, "model": fold(model) if isinstance(model, str) else model})
    if not all(EARLIEST_DAY <= day <= LATEST_DAY for day in (case.found_on, case.since or case.found_on)):
        raise BadInput(f"days must lie between {EARLIEST_DAY} and {LATEST_DAY}")
    catalogue, currency = shared.catalogue(FOREVER), currency_on(case.found_on)
    with _as_bad_input():
        use = UseAssessment(case, catalogue, currency)
    percent = catalogue.percent(VAT, case.found_on)
    vat = None if percent is None else cents(use.amount * percent / 100)
    days = catalogue.parameters.on(case.found_on).assessment_payment_days
    return results.AssessedUse.model_validate(
        {
            "quantity": use.quantity,
            "unit": use.unit,
            "why": use.steps,
            "currency": currency,
            "unit_price": use.unit_price,
            "net": use.amount,
            "vat": vat,
            "total": None if vat is None else use.amount + vat,
            "payment_days": days,
        }
    )
