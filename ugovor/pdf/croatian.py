"""Words, numbers and dates as a Croatian invoice has them (T1)."""

from datetime import date
from decimal import Decimal

from domain.events.invoices import Line
from domain.values.calendar import Period

TITLES = {
    "instalment": "Račun za mjesečnu naknadu",
    "settlement": "Obračun električne energije",
    "correction": "Ispravak računa",
    "charge": "Račun za naknadu",
}
MODELS = {"plavi": "Plavi", "bijeli": "Bijeli", "crveni": "Crveni", "zuti": "Žuti", "crni": "Crni"}
REGISTERS = {"jt": "Jedinstvena tarifa (JT)", "vt": "Viša tarifa (VT)", "nt": "Niža tarifa (NT)"}
UNITS = {"kWh": "kWh", "month": "mj.", "kW": "kW·mj.", "item": "kom."}
_ITEMS = {
    "energy": "Električna energija",
    "supply_fee": "Opskrbna naknada",
    "transmission": "Prijenos",
    "distribution": "Distribucija",
    "metering_fee": "Naknada za mjerno mjesto",
    "renewables_levy": "Naknada za obnovljive izvore",
    "tariff_change_fee": "Naknada za promjenu tarifnog modela",
    "tariff_change_cost": "Troškovi promjene tarifnog modela",
    "unauthorised_use": "Neovlaštena potrošnja",
}


def item(line: Line) -> str:
    detail = "vršna snaga" if line.unit == "kW" else (line.register or "").upper()
    return ", ".join(filter(None, (_ITEMS.get(line.code, line.code), detail)))


def number(value: Decimal | int) -> str:
    return f"{Decimal(value):,f}".translate(str.maketrans(",.-", ".,−"))


def day(value: date) -> str:
    return f"{value:%d.%m.%Y.}"


def period(value: Period) -> str:
    return f"{day(value.first)} – {day(value.last)}"
