"""Words, numbers and dates as a Croatian invoice has them (T1)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from domain.events.invoices import Line
from domain.prices.lines import WAIVED
from domain.values.calendar import Period
from domain.values.tariff_models import Register

TITLES = {
    "instalment": "Račun za mjesečnu naknadu",
    "settlement": "Obračun električne energije",
    "correction": "Ispravak računa",
    "charge": "Račun za naknadu",
}
MODELS = {"plavi": "Plavi", "bijeli": "Bijeli", "crveni": "Crveni", "zuti": "Žuti", "crni": "Crni"}
REGISTERS: dict[Register, str] = {"jt": "Jedinstvena tarifa (JT)", "vt": "Viša tarifa (VT)", "nt": "Niža tarifa (NT)"}
READ_BY = {"operator": "ODS", "customer": "kupac", "estimate": "procjena"}
UNITS = {"kWh": "kWh", "month": "mj.", "kW": "kW·mj.", "item": "kom."}
_ITEMS = {
    "energy": "Električna energija",
    "energy_above_threshold": "Energija iznad praga",
    "buy_back_netting": "Otkup viška",
    "buy_back_net_billing": "Otkup predane energije",
    "solidarity_levy": "Solidarna naknada",
    "solidarity_levy_waived": "Popust: solidarna naknada",
    "supply_fee": "Opskrbna naknada",
    "transmission": "Prijenos",
    "distribution": "Distribucija",
    "metering_fee": "Naknada za mjerno mjesto",
    "renewables_levy": "Naknada za obnovljive izvore",
    "tariff_change_fee": "Naknada za promjenu tarifnog modela",
    "tariff_change_cost": "Troškovi promjene tarifnog modela",
    "unauthorised_use": "Neovlaštena potrošnja",
}
_CROATIAN_MARKS = str.maketrans({",": ".", ".": ",", "-": "−"})
WHY_A_SLIP = (
    "S ugovorom ste preuzeli i njegovo stanje. Računi za dane prijašnjeg kupca glase na njega, pa su ovdje navedeni "
    "samo njihovi brojevi i iznosi. Ova uplatnica nije račun."
)
INSTALMENTS_STAND_AGAIN = (
    "Mjesečni računi koji ponovno vrijede zadržavaju svoje datume dospijeća. Što je po njima plaćeno, ostaje plaćeno."
)
PAY_ONLY_ONCE = "Dospjeli dug iskazan je i na ranijem računu ili opomeni, a plaća se samo jednom."


def pay_by(due_on: date | None) -> str:
    return f"Za platiti do {day(due_on)}" if due_on else "Za platiti"


def not_yet_due(amount: Decimal, taken_over: Decimal, currency: str) -> str:
    """`taken_over` is the part of it that is a former holder's."""
    debt = f"Raniji dug od {money(amount, currency)}"
    if taken_over == amount:
        debt = f"Dug prijašnjeg kupca od {money(amount, currency)}"
    elif taken_over:
        debt += f" (od toga {money(taken_over, currency)} duga prijašnjeg kupca)"
    return (
        f"{debt} još nije dospio i nije uključen u ovaj iznos. "
        "Plaća se po svojoj uplatnici, do svojeg datuma dospijeća."
    )


def payments(amount: Decimal, currency: str, since: date | None) -> str:
    after = f" nakon {day(since)}" if since else ""
    return f"Uplate primljene{after} iznose {money(amount, currency)} i već su uračunate."


def item(line: Line, labels: Mapping[str, str]) -> str:
    """`labels` are the supplier's own names for its rates."""
    detail = "vršna snaga" if line.unit == "kW" else (line.register or "").upper()
    levy = line.code.removesuffix(WAIVED)
    if line.code in labels:
        name = labels[line.code]
    elif levy in labels:
        name = f"Popust: {labels[levy]}"
    elif line.code in _ITEMS:
        name = _ITEMS[line.code]
    elif levy != line.code:
        name = f"Popust: {_ITEMS.get(levy) or _readable(levy)}"
    else:
        name = _readable(line.code)
    return ", ".join(filter(None, (name, detail)))


def _readable(code: str) -> str:
    words = " ".join(code.replace("_", " ").split())
    return words[:1].upper() + words[1:]


def number(value: Decimal | int) -> str:
    in_english = f"{Decimal(value):,f}"
    return in_english.translate(_CROATIAN_MARKS)


def money(amount: Decimal, currency: str) -> str:
    return f"{number(amount)} {currency}"


def day(value: date) -> str:
    """It ends in a full stop, so a sentence that ends with a day needs no other."""
    return f"{value:%d.%m.%Y.}"


def period(value: Period) -> str:
    return f"{day(value.first)} – {day(value.last)}"
