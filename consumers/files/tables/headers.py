"""The names of columns, in English and Croatian, and the kind of table that they make."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from consumers.files.tables.cells import Cell, Row
from domain.values.phrases import Phrase, Word, phrase
from domain.values.text import fold


def _exported(register: str) -> str:
    exported = "(export(ed)?|predan[oa]|predaja|proizvodnja|izvoz)"
    return f"({exported}{register}|{register}{exported})(kwh)?"


def _used(register: str) -> str:
    used = "(used?|usage|consumption|potrosnja|utrosak|preuzet[oa])"
    return f"(({used}|kwh){register}|{register}{used})(kwh)?"


def _estimate(register: str) -> str:
    return f"((monthly)?estimate(kwh)?|(mjesecna)?procjena){register}(kwh)?"


_IN_CURRENCY = "(u?(eur|eurima|hrk|kn))?"

# Matched against the header without case, accents, spaces or punctuation. The first that fits wins.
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
    "exported jt": _exported("jt"),
    "exported vt": _exported("vt"),
    "exported nt": _exported("nt"),
    "exported tarifa 1": _exported("t(arifa)?1"),
    "exported tarifa 2": _exported("t(arifa)?2"),
    "used jt": _used("jt"),
    "used vt": _used("vt"),
    "used nt": _used("nt"),
    "quality": r"quality|(na.?in|vrsta|tip|izvor)o.?itanja|reading(type|kind)",
    "description": r"opis(placanja)?|description|remark",
    "reason": r"reason",
    "cause": r"razlog.*|obrazlozenje",
    "confirmed": r"confirmed|potvrdeno",
    "peak_kw": r"peakkw",
    "replaces": r"replaces|zamjenjuje",
    "replaces_source": r"replacessource",
    "obis": r"obis.*",
    "direction": r"smjer(energije|prometa|transakcije|placanja)?|direction|predznak|sign|cdtdbtind|"
    r"(oznaka)?(dp|pd|dc|cd|drcr|crdr|dugpot|dugujepotrazuje|(debitcredit|creditdebit)(indicator)?)|"
    r"uplataisplata|isplatauplata|priljevodljev|teretkorist",
    "unit": r"unit|(mjerna)?jedinica(mjere)?",
    "kwh": r"(vrijednost)?energij[ae](kwh)?|(energy)?kwh",
    "kw": r"(vrijednost)?snag[ae](kw)?|(power)?kw",
    "contract": r"contract(id)?|(broj|sifra|oznaka)?ugovora?",
    "customer_id": r"customerid|(sifra|broj|oznaka|id)kupca",
    "name": r"(customer)?name|customer|kupac|ime(iprezime)?|naziv(kupca)?",
    "oib": r"oib(kupca)?",
    "address": r"address|adresa(kupca)?",
    "email": r"email|eposta",
    "phone": r"(tele)?phone(number)?|(broj|kontakt)?tel(efona?)?(kupca)?",
    "mobile": r"mobile(phone|number)?|(broj)?mob(itela?)?(kupca)?|gsm",
    "mailing_address": r"(mailing|postal|billing)address|dostavnaadresa|"
    r"adresa(za)?(dostav[ue]|slanj[ea])(racuna|poste)?",
    "supply_address": r"(supply|meteringpoint)address|adresa(o?mm|(obracunskog)?mjernogmjesta|opskrbe)",
    "delivery": r"delivery(method)?|(nacin(dostave|slanja)|dostava)(racuna)?",
    "product": r"product|proizvod",
    "starts_on": r"startson|(datum)?pocet(ak|ka)(opskrbe)?",
    "tariff_model": r"tariffmodel|(tarifni)?model",
    "estimate_jt": _estimate("jt"),
    "estimate_vt": _estimate("vt"),
    "estimate_nt": _estimate("nt"),
    "settled_to": r"settledto|obracunatodo",
    "half_year_kwh": r"halfyearkwh|polugodisnjapotrosnja(kwh)?",
    "distance": r"distance|nadaljinu",
    "self_reading": r"selfreading|samoocitanje",
    "register_digits": r"registerdigits|brojznamenki",
    "connection_kw": r"connectionkw|prikljucnasnaga(kw)?",
    "reference": r"(payment)?reference|(modeli)?pozivnabroj(primatelja|odobrenja)?",
    "bank_reference": r"banks?ref(erence)?|acctsvcrref|uetr|txid|transactionreference|bankovnareferenca|"
    r"referenca(banke|transakcije)",
    "payer": r"payer|u?platitelj",
    "balance": rf"(balance|saldo|dug|iznosduga|otvoreniiznos){_IN_CURRENCY}",
    "balance_date": r"balancedate|datumsalda",
    "amount": rf"((payment|paid)?amount(paid)?|(uplaceni|placeni)?iznos(uplate|placanja|transakcije)?){_IN_CURRENCY}",
    "credit": rf"((iznos|promet)?(potrazuje|potrazni|ukorist|priljev)|uplat[ae]|u?placeno|credit(amount)?|paid(in)?|"
    rf"moneyin|odobrenje){_IN_CURRENCY}",
    "debit": rf"((iznos|promet)?(duguje|dugovni|(na)?teret|odljev)|isplat[ae]|isplaceno|debit(amount)?|paidout|"
    rf"moneyout|terecenje|zaduzenje){_IN_CURRENCY}",
    "currency": r"currency|valuta",
    "due_on": r"due(on|date)|(datum)?dospijec[ea]",
    "invoice": r"invoice(number)?|(broj)?racuna?",
    "part": r"part|dio(duga)?|vrstaduga",
    "first_day": r"firstday|(razdoblje|datum)?od",
    "last_day": r"lastday|(razdoblje|datum)?do",
    "total": r"total|ukupno(spdvom)?",
    "vat_percent": r"vat(percent)?|(stopa)?pdva?",
    "price": r"price|cijena.*",
    # These are not read as values. They tell what a table or a row is, or that a column is harmless.
    "running_balance": r"(novo|novi|tekuci|kumulativni)?(stanje|saldo).*|(running|closing|new)balance|balanceafter.*",
    "kind": r"(vrsta|tip|status|oznaka)(prometa|transakcije|stavke|dokumenta|knjizenja|promjene|uplate|naloga|radnje)?|"
    r"(transaction|entry|document|payment)?(type|kind|status)|kategorija|category|strana|radnja|dogadaj",
    "party": r"(naziv|ime|adresa|mjesto|oib)(u?platitelja|partnera)|partner|prezime|mjesto|grad",
    "row_number": r"r(ed(ni)?)?b(r(oj)?)?|no|row",
    "booking_date": r"datum(izvrsenja|transakcije|prometa)|transactiondate",
    "value_date": r"datumvalute|valuedate",
    "other_date": r"datum.+",
    "other_amount": r"iznos.+|.+amount|pret?plata|ostatak|preostalo|otvoreno",
}
_PATTERNS = {name: re.compile(pattern) for name, pattern in _NAMES.items()}
REGISTER_COLUMNS = ("jt", "vt", "nt", "tarifa 1", "tarifa 2")
EXPORT_COLUMNS = tuple(f"exported {each}" for each in REGISTER_COLUMNS)
ESTIMATE_COLUMNS = ("estimate_jt", "estimate_vt", "estimate_nt")
_USED_COLUMNS = {"used jt": "jt", "used vt": "vt", "used nt": "nt"}
Kind = Literal["readings", "curves", "contracts", "payments", "balances", "instalments", "usage", "bulk"]
_READ_IN_EVERY_TABLE = ("date", "replaces", "replaces_source")
_METERING = ("metering_point", "obis", "direction", "unit")


class KnownColumns(NamedTuple):
    required: tuple[str, ...]  # "a or b" where either will do.
    optional: tuple[str, ...]

    def names(self) -> set[str]:
        names = {*self.optional, *_READ_IN_EVERY_TABLE}
        for choice in self.required:
            names.update(choice.split(" or "))
        return names

    def missing_from(self, present: set[str]) -> list[str]:
        return [choice for choice in self.required if present.isdisjoint(choice.split(" or "))]


COLUMNS: dict[Kind, KnownColumns] = {
    "readings": KnownColumns(
        required=("date",),
        optional=(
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
    "curves": KnownColumns(
        required=("date",),
        optional=(*_METERING, "time", "kwh", "kw"),
    ),
    "contracts": KnownColumns(
        required=(
            "contract",
            "date",
            "customer_id",
            "name",
            "oib",
            "address",
            "metering_point",
            "product",
            "starts_on",
            "tariff_model",
            " or ".join(ESTIMATE_COLUMNS),
        ),
        optional=(
            "email",
            "phone",
            "mobile",
            "mailing_address",
            "supply_address",
            "delivery",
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
            "part",
            "currency",
            "direction",
        ),
    ),
    "payments": KnownColumns(
        required=("date", "amount or credit", "contract or reference"),
        optional=("currency", "bank_reference", "payer", "name", "description", "direction", "debit", "confirmed"),
    ),
    "balances": KnownColumns(
        required=("contract", "date or balance_date", "amount or balance or debit"),
        optional=("currency", "due_on", "invoice", "part", "direction", "credit"),
    ),
    "instalments": KnownColumns(
        required=("contract", "first_day", "last_day", "total or amount", "vat_percent"),
        optional=("currency", "invoice"),
    ),
    "usage": KnownColumns(
        required=("contract", "first_day", "last_day", "jt or vt"),
        optional=("nt", "exported jt", "exported vt", "exported nt", "obis", "direction", "unit"),
    ),
}


def column_in_words(name: str) -> Phrase:
    """In Croatian it is a heading that the reader takes. `name` may be "a or b"."""
    names = [Word("file_column", each) for each in name.split(" or ")]
    return phrase("table_column", names=names)


def word_of(cell: Cell) -> str:
    """A heading without case, accents, spaces or punctuation."""
    if not isinstance(cell, str):
        return ""
    return re.sub("[^a-z0-9]", "", fold(cell[:100]))


@lru_cache(maxsize=1024)
def meaning_of(cell: Cell) -> str | None:
    word = word_of(cell)
    if not word:
        return None
    for name, pattern in _PATTERNS.items():
        if pattern.fullmatch(word):
            return name
    return None


def kind_of_table(names: set[str | None]) -> Kind | None:
    """Between payments and balances, whose columns can be the same, this is only the likelier."""

    def has_any(*wanted: str) -> bool:
        return not names.isdisjoint(wanted)

    def has_all(*wanted: str) -> bool:
        return names.issuperset(wanted)

    if len(names - {None}) < 2:
        return None
    if has_any("product", "starts_on", "settled_to", *ESTIMATE_COLUMNS):
        return "contracts"
    if has_all("contract", "tariff_model") and has_any("name", "oib", "balance"):
        return "contracts"
    has_kwh = has_any(*REGISTER_COLUMNS, *_USED_COLUMNS, "kwh")
    if has_all("first_day", "last_day") and has_kwh and "vat_percent" not in names:
        if "contract" in names:
            return "usage"
        if "metering_point" in names and "date" not in names:  # So that it is told which column it lacks.
            return "usage"
    if has_any(*REGISTER_COLUMNS):
        return "readings" if "date" in names else None
    if has_any("kwh", "kw"):
        return "curves" if "date" in names else None
    if has_all("first_day", "last_day"):
        return "instalments"
    if "amount" in names:
        if "due_on" in names:
            return "balances"
        if has_any("invoice", "part") and not has_any("reference", "payer"):
            return "balances"
        return "payments"
    if has_any("credit", "debit") and has_any("date", "contract", "reference"):
        return "payments"
    if "balance" in names:
        return "balances"
    if has_any("other_amount", "running_balance") and "contract" in names:
        return "payments"
    return None


def meanings_in_usage(meanings: list[str | None]) -> list[str | None]:
    """Beside `Potrošnja VT`, a plain `VT` is the meter's state, and is not read."""
    if _USED_COLUMNS.keys().isdisjoint(meanings):
        return meanings
    renamed: list[str | None] = []
    for name in meanings:
        if name is None or name in REGISTER_COLUMNS:
            renamed.append(None)
        else:
            renamed.append(_USED_COLUMNS.get(name, name))
    return renamed


def names_a_point(row: Row) -> bool:
    texts = [fold(cell[:100]) for cell in row if isinstance(cell, str)]
    return any(re.search(r"mjern\w+ mjest|\bomm\b|metering.point", text) for text in texts)
