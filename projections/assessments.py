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
from infra.words.english import english
from projections import results
from projections.dossiers.shared import Shared

T = TypeVar("T")
LARGEST = 10**7
LARGEST_ENERGY = 10**10


class ReactiveCase(msgspec.Struct):
    kwh: Decimal
    inductive_kvarh: Decimal
    capacitive_kvarh: Decimal = Decimal(0)


def _checked_case(kind: type[T], given: dict[str, Any]) -> T:
    fields: tuple[str, ...] = getattr(kind, "__struct_fields__", ())
    unknown = given.keys() - set(fields)
    if unknown:
        raise BadInput(f"{min(unknown)} is not known; give {', '.join(fields)}")
    filled_in = {name: value for name, value in given.items() if value is not None}
    try:
        case = msgspec.convert(filled_in, kind)
    except msgspec.ValidationError as error:
        raise BadInput(str(error).replace("$.", "")) from None
    for name in fields:
        _check_range(name, getattr(case, name))
    return case


def _check_range(name: str, value: object) -> None:
    if isinstance(value, tuple):
        for item in value:
            _check_range(name, item)
    elif isinstance(value, Decimal | int):
        limit = LARGEST_ENERGY if name.endswith(("kwh", "kvarh")) else LARGEST
        if not Decimal(value).is_finite() or not 0 <= value <= limit:
            raise BadInput(f"{name} must lie between 0 and {limit}")


@contextmanager
def _as_bad_input() -> Iterator[None]:
    try:
        yield
    except power.Incomplete as error:
        raise BadInput(" ".join(error.args)) from None
    except RateMissing as missing:
        raise BadInput(f"{english(missing.message)}: publish it, or give the tariff as price") from None


def peak(given: dict[str, Any], terms: Parameters) -> results.Assessed:
    with _as_bad_input():
        return results.Assessed.model_validate(power.billed_peak(_checked_case(power.PeakCase, given), terms))


def reactive(given: dict[str, Any], terms: Parameters) -> results.Assessed:
    case = _checked_case(ReactiveCase, given)
    excess = power.excess_reactive(case.kwh, case.inductive_kvarh, case.capacitive_kvarh, terms)
    return results.Assessed.model_validate(excess)


def unauthorised_use(given: dict[str, Any], shared: Shared) -> results.AssessedUse:
    amperes = given.get("amperes")
    if amperes is not None and not isinstance(amperes, list | tuple):
        amperes = [amperes]
    model = given.get("model")
    if isinstance(model, str):
        model = fold(model)
    case = _checked_case(UseCase, {**given, "amperes": amperes, "model": model})
    for day in (case.found_on, case.since):
        if day is not None and not EARLIEST_DAY <= day <= LATEST_DAY:
            raise BadInput(f"days must lie between {EARLIEST_DAY} and {LATEST_DAY}")
    catalogue = shared.catalogue(FOREVER)
    currency = currency_on(case.found_on)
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
