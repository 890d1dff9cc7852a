"""Tariff models and their registers (N43)."""

from collections.abc import Collection, Mapping
from typing import Literal

from domain.values.money import divide_half_up

Model = Literal["plavi", "bijeli", "crveni", "zuti", "crni"]
Register = Literal["jt", "vt", "nt"]

SINGLE: tuple[Register, ...] = ("jt",)
DUAL: tuple[Register, ...] = ("vt", "nt")
REGISTERS: dict[Model, tuple[Register, ...]] = {
    "plavi": SINGLE,
    "bijeli": DUAL,
    "crveni": DUAL,
    "zuti": SINGLE,
    "crni": SINGLE,
}
PEAK_MODEL: Model = "crveni"
MODELS_FREE_OF_POWER_LIMIT: tuple[Model, ...] = ("crveni", "zuti", "crni")  # N42


def layout(registers: Collection[Register]) -> tuple[Register, ...]:
    return SINGLE if "jt" in registers else DUAL


def fits(registers: Collection[Register], model: Model) -> bool:
    return layout(registers) is REGISTERS[model]


def shared_out(kwh: int, among: Mapping[Register, int]) -> dict[Register, int]:
    """By the registers' own kWh: the first share is rounded half up, and the last register takes the rest."""
    *others, last = layout(among)
    total = sum(max(count, 0) for count in among.values())
    parts = {each: divide_half_up(kwh * max(among[each], 0), total) if total else kwh for each in others}
    return {**parts, last: kwh - sum(parts.values())}
