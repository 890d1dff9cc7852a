"""A fact in a few words."""

from decimal import Decimal

import msgspec

from domain.events.account import MoneyMoved
from domain.events.contracts import BalanceBroughtForward, ContractSigned
from domain.events.facts import Fact, Registers
from domain.events.invoices import InvoiceIssued
from domain.events.metering import MeterCurve, MeterRead, MeterReplaced
from domain.events.mistakes import MessageReplaced, MessageRetracted
from domain.events.prices import ParametersSet, PriceChangePublished, RatePublished
from domain.events.termination import TerminationRequested
from domain.values.tariff_models import layout


def caption(fact: Fact) -> str:
    match fact:
        case ContractSigned():
            return f"{fact.product}, {fact.tariff_model}, from {fact.starts_on} at {fact.metering_point}"
        case TerminationRequested():
            return f"{fact.ground} by {fact.channel}".replace("_", " ")
        case BalanceBroughtForward():
            return f"{fact.amount} {fact.currency}" + f", invoice {fact.invoice}" * bool(fact.invoice)
        case MoneyMoved():
            return f"{fact.amount} {fact.currency}"
        case MeterRead():
            return f"{_registers(fact.registers)} ({fact.quality})"
        case MeterReplaced():
            return f"{_registers(fact.old)}, then {_registers(fact.new)}"
        case MeterCurve():
            return f"{sum(map(Decimal, fact.kwh.split()))} kWh in {fact.kwh.count(' ') + 1} quarter hours"
        case PriceChangePublished():
            return f"list {fact.price_list}, stated for {fact.effective_on}"
        case RatePublished():
            return f"{fact.name}{'' if fact.percent is None else f' {fact.percent}%'} from {fact.effective_on}"
        case MessageRetracted():
            return f"takes back {fact.replaces.id}"
        case MessageReplaced():
            return f"{fact.replaces.id} is replaced by a message about {fact.subject}"
        case ParametersSet():
            return fact.parameters.name
        case InvoiceIssued():
            return f"{fact.kind} for {fact.period}: {fact.amount} {fact.currency}"
    fields = msgspec.to_builtins(fact).items()
    plain = (f"{name} {value}" for name, value in fields if name not in Fact.__struct_fields__)
    return ", ".join(plain)


def _registers(registers: Registers) -> str:
    return ", ".join(f"{register} {registers[register]}" for register in layout(registers))
