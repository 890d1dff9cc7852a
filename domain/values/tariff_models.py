"""Tariff models and their registers (N43)."""

from collections.abc import Collection
from typing import Literal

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
