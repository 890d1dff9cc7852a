"""A contract made of facts alone, with no store and no prices, for tests of one rule."""

from decimal import Decimal

from domain.case import Case
from domain.collection.unlawful import why_unlawful
from domain.events.catalogue import Catalogue
from domain.events.contracts import ContractSigned
from domain.events.known import Known
from domain.events.metering import MeterRead
from domain.events.supply import TariffModelChanged
from domain.values.calendar import Period
from domain.values.tariff_models import REGISTERS
from tests.support.world import POINT, day


def period(first, last):
    return Period(day(first), day(last))


def registers(*values):
    names = ("jt",) if len(values) == 1 else ("vt", "nt")
    return {name: Decimal(value) for name, value in zip(names, values, strict=True)}


def reading(on, *values, **fields):
    return MeterRead(date=day(on), id=f"{on} {values}", registers=registers(*values), **fields)


def model_change(on, model):
    estimate = dict.fromkeys(REGISTERS[model], Decimal(100))
    return TariffModelChanged(date=day(on), id=on, tariff_model=model, monthly_estimate_kwh=estimate)


def case_on(on, *facts, **signing):
    defaults = {
        "date": day("2016-03-20"),
        "customer_id": "K-1",
        "metering_point": POINT,
        "product": "hepi",
        "starts_on": day("2016-04-01"),
        "tariff_model": "bijeli",
        "monthly_estimate_kwh": registers(200, 100),
    }
    signed = ContractSigned(**defaults | signing)
    return Case("C-1", Known(signed, facts, Catalogue([], day(on)), day(on)), why_unlawful)
