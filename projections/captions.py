"""A fact in a few words."""

from decimal import Decimal

import msgspec

from domain import facts
from domain.invoices import InvoiceIssued
from domain.models import layout


def caption(fact: facts.Fact) -> str:
    match fact:
        case facts.ContractSigned():
            return f"{fact.product}, {fact.tariff_model}, from {fact.starts_on} at {fact.metering_point}"
        case facts.TerminationRequested():
            return f"{fact.ground} by {fact.channel}".replace("_", " ")
        case facts.MoneyMoved():
            return f"{fact.amount} {fact.currency}"
        case facts.MeterRead():
            return f"{_registers(fact.registers)} ({fact.quality})"
        case facts.MeterReplaced():
            return f"{_registers(fact.old)}, then {_registers(fact.new)}"
        case facts.MeterCurve():
            return f"{sum(map(Decimal, fact.kwh.split()))} kWh in {fact.kwh.count(' ') + 1} quarter hours"
        case facts.PriceChangePublished():
            return f"list {fact.price_list}, stated for {fact.effective_on}"
        case facts.RatePublished():
            return f"{fact.name}{'' if fact.percent is None else f' {fact.percent}%'} from {fact.effective_on}"
        case facts.ParametersSet():
            return fact.parameters.name
        case InvoiceIssued():
            return f"{fact.kind} for {fact.period}: {fact.amount} {fact.currency}"
    fields = msgspec.to_builtins(fact).items()
    plain = (f"{name} {value}" for name, value in fields if name not in facts.Fact.__struct_fields__)
    return ", ".join(plain)


def _registers(registers: facts.Registers) -> str:
    return ", ".join(f"{register} {registers[register]}" for register in layout(registers))
