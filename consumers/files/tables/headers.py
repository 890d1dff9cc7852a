"""The names of columns, in English and Croatian, and the kind of table that they make."""

import re
from functools import lru_cache
from typing import Literal

from consumers.files.tables.cells import Cell
from domain.values.text import fold

# Matched against the header without case, accents, spaces or punctuation. The first that fits wins.
_EXPORTED = "(export(ed)?|predan[oa]|predaja|proizvodnja|izvoz)"
_NAMES = {
    "metering_point": r"meteringpoint(id)?|(sifra|broj|oznaka)?(o?mm|(obracunsko.?)?mjerno.?mjest[oa])",
    "date": r"(reading|payment|booking|signing)?date|signedon|"
    r"datum(o.?itanja|uplate|knjizenja|placanja|potpisa|sklapanja|ugovora)?",
    "time": r"time|vrijeme",
    "jt": r"jt(kwh)?",
    "vt": r"vt(kwh)?",
    "nt": r"nt(kwh)?",
    "tarifa 1": r"t(arifa)?1(vt|jt){0,2}(kwh)?",
    "tarifa 2": r"t(arifa)?2(nt)?(kwh)?",
    "tarifa 3": r"t(arifa)?3(kwh)?",
    "tarifa 4": r"t(arifa)?4(kwh)?",
    **{
        f"exported {name}": f"({_EXPORTED}{word}|{word}{_EXPORTED})(kwh)?"
        for name, word in {
            "jt": "jt",
            "vt": "vt",
            "nt": "nt",
            "tarifa 1": "t(arifa)?1",
            "tarifa 2": "t(arifa)?2",
        }.items()
    },
    "quality": r"quality|(na.?in|vrsta|tip|izvor)o.?itanja|reading(type|kind)",
    "description": r"opis(placanja)?|description|remark",
    "reason": r"reason",
    "confirmed": r"confirmed|potvrdeno",
    "peak_kw": r"peakkw",
    "replaces": r"replaces|zamjenjuje",
    "replaces_source": r"replacessource",
    "obis": r"obis.*",
    "direction": r"smjer(energije)?|direction",
    "unit": r"unit|(mjerna)?jedinica(mjere)?",
    "kwh": r"(vrijednost)?energij[ae](kwh)?|(energy)?kwh",
    "kw": r"(vrijednost)?snag[ae](kw)?|(power)?kw",
    "contract": r"contract(id)?|(broj|sifra|oznaka)?ugovora?",
    "customer_id": r"customerid|(sifra|broj|oznaka|id)kupca",
    "name": r"(customer)?name|customer|kupac|ime(iprezime)?|naziv(kupca)?",
    "oib": r"oib(kupca)?",
    "address": r"address|adresa(kupca)?",
    "email": r"email|eposta",
    "product": r"product|proizvod",
    "starts_on": r"startson|(datum)?pocet(ak|ka)(opskrbe)?",
    "tariff_model": r"tariffmodel|(tarifni)?model",
    **{f"estimate_{x}": f"((monthly)?estimate(kwh)?|(mjesecna)?procjena){x}(kwh)?" for x in ("jt", "vt", "nt")},
    "settled_to": r"settledto|obracunatodo",
    "half_year_kwh": r"halfyearkwh|polugodisnjapotrosnja(kwh)?",
    "distance": r"distance|nadaljinu",
    "self_reading": r"selfreading|samoocitanje",
    "register_digits": r"registerdigits|brojznamenki",
    "connection_kw": r"connectionkw|prikljucnasnaga(kw)?",
    "reference": r"(payment)?reference|(modeli)?pozivnabroj(primatelja|odobrenja)?",
    "payer": r"payer|u?platitelj",
    "balance": r"(balance|saldo|dug)(eur|hrk|kn)?",
    "balance_date": r"balancedate|datumsalda",
    "amount": r"(amount|iznos(uplate)?)(eur|hrk|kn)?",
    "currency": r"currency|valuta",
    "due_on": r"due(on|date)|(datum)?dospijec[ea]",
    "invoice": r"invoice(number)?|(broj)?racuna?",
    "first_day": r"firstday|(razdoblje|datum)?od",
    "last_day": r"lastday|(razdoblje|datum)?do",
    "total": r"total|ukupno(spdvom)?",
    "vat_percent": r"vat(percent)?|(stopa)?pdva?",
    "price": r"price|cijena.*",
}
_PATTERNS = {name: re.compile(pattern) for name, pattern in _NAMES.items()}
REGISTER_COLUMNS = ("jt", "vt", "nt", "tarifa 1", "tarifa 2")
EXPORT_COLUMNS = tuple(f"exported {each}" for each in REGISTER_COLUMNS)
ESTIMATE_COLUMNS = ("estimate_jt", "estimate_vt", "estimate_nt")
Kind = Literal["readings", "curves", "contracts", "payments", "balances", "instalments"]
EVERYWHERE = ("date", "replaces", "replaces_source")
_METERING = ("metering_point", "obis", "direction", "unit")
# By kind of table: the columns that it needs, with a bar between those of which one will do; and the others that it
# reads.
COLUMNS: dict[Kind, tuple[str, tuple[str, ...]]] = {
    "readings": (
        "date",
        (
            *_METERING,
            *REGISTER_COLUMNS,
            *EXPORT_COLUMNS,
            "tarifa 3",
            "tarifa 4",
            "quality",
            "description",
            "reason",
            "confirmed",
            "peak_kw",
        ),
    ),
    "curves": ("date", (*_METERING, "time", "kwh", "kw")),
    "contracts": (
        "contract date customer_id name oib address metering_point product starts_on tariff_model "
        f"{'|'.join(ESTIMATE_COLUMNS)}",
        (
            "email",
            "settled_to",
            "half_year_kwh",
            "distance",
            "self_reading",
            "register_digits",
            "connection_kw",
            "reference",
            "balance",
            "balance_date",
            "due_on",
            "invoice",
            "currency",
        ),
    ),
    "payments": ("date amount contract|reference", ("currency", "payer", "name", "description", "direction")),
    "balances": ("contract date|balance_date amount|balance", ("currency", "due_on", "invoice")),
    "instalments": ("contract first_day last_day total|amount vat_percent", ("currency", "invoice")),
}


def word_of(cell: Cell) -> str:
    return re.sub("[^a-z0-9]", "", fold(cell[:100])) if isinstance(cell, str) else ""


@lru_cache(maxsize=1024)
def meaning_of(cell: Cell) -> str | None:
    word = word_of(cell)
    return next((name for name, pattern in _PATTERNS.items() if pattern.fullmatch(word)), None) if word else None


def kind_of_table(names: set[str | None], asked: Kind | None = None) -> Kind | None:
    of_a_signing = {"product", "starts_on", "settled_to", *ESTIMATE_COLUMNS}
    is_metered = not names.isdisjoint((*REGISTER_COLUMNS, "kwh", "kw"))
    if len(names - {None}) < 2:
        return None
    if names & of_a_signing or ({"contract", "tariff_model"} <= names and names & {"name", "oib", "balance"}):
        return "contracts"
    if is_metered:
        return ("curves" if names.isdisjoint(REGISTER_COLUMNS) else "readings") if "date" in names else None
    if {"first_day", "last_day"} <= names:
        return "instalments"
    if "amount" in names:
        is_open = names & {"due_on"} or ("invoice" in names and not names & {"reference", "payer"})
        return asked or ("balances" if is_open else "payments")
    return "balances" if "balance" in names else None


def is_header(cells: list[Cell]) -> bool:
    return kind_of_table(set(map(meaning_of, cells))) is not None


def names_a_point(cells: list[Cell]) -> bool:
    return any(
        re.search(r"mjern\w+ mjest|\bomm\b|metering.point", fold(cell[:100])) for cell in cells if isinstance(cell, str)
    )
