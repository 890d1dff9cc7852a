"""The columns of a table that `--table` names, from the fields of its message type."""

import re
from difflib import get_close_matches

from consumers.files.table_names import Bulk
from consumers.files.tables.cells import Cell, Row
from consumers.files.tables.headers import KnownColumns, meaning_of, word_of
from consumers.files.tables.topics import tables_in
from domain.values.text import fold

# Every field goes by its own name, and by the heading that other tables have for it. These are further headings, the
# best first: a table may have both `Rok plaćanja` and `Dospijeće`.
_HEADINGS = {
    "date": (r"datum(slanja|otpreme|izvrsenja)|senton", r"(vrijedi|datum)?od|(datum)?pocet(ak|ka)|from"),
    "channel": (r"kanal|(nacin|vrsta)(dostave|slanja)|dostava|nacin",),
    "pay_by": (r"rok(za)?(placanj[ae]|uplat[eu])?|(u?platiti|plativo)do", r"(datum)?dospijec[ea].*|due(on|date)"),
    "until": (r"(vrijedi|datum|zastita|traje|razdoblje)?do|(datum)?(kraj|istek|zavrset|prestan).*|to|enddate",),
    "reason": (r"razlog.*|obrazlozenje|osnova",),
    "cost": (r"(iznos)?(trosak|troska|troskovi|naknad[ae]).*|costs?(eur|hrk)?", r"(iznos|amount)(u?eur|hrk|kn)?"),
    "scheme": (r"shema|nacinobracuna",),
    "factor": (r"(korekcijski)?faktor",),
}
# By table and field: the heading, and its rank among the others.
_OF_ONE_TABLE = {
    ("protections", "date"): (r"(vrijedi|zastita|datum)?od|(datum)?pocet(ak|ka)(zastite)?|from|startdate", 0),
    ("reminders", "amount"): (r"(dospjeli|ukupni)?dug(eur)?|iznosduga|saldo", 2),
    ("refunds", "amount"): (r"(povrat|isplata|isplaceno)(eur)?", 1),
    ("credits", "amount"): (r"(odobrenje|odobreno)(eur)?", 1),
    ("credits", "reason"): (r"vrsta.*", 3),
    ("write-offs", "amount"): (r"(otpis|otpisano)(eur)?", 1),
}
# Around the table's own word, as in `Datum opomene`.
_AROUND_THE_TOPIC = {
    "date": r"datum (slanja |ponovnog )?\w+|\w+( off)? date",
    "amount": r"iznos (za )?\w+( u)?( eur)?|\w+( off)? (iznos|amount)( eur)?",
    "cost": r"(iznos|trosak|troskovi) \w+( u)?( eur)?|\w+ cost( eur)?",
}


def known_columns(bulk: Bulk) -> KnownColumns:
    required = [name for name, field in bulk.fields.items() if field.is_required and name != "currency"]
    return KnownColumns(required=(bulk.subject, *required), optional=(*bulk.fields, "currency"))


def meanings_in(header: Row, bulk: Bulk) -> list[str | None]:
    """Each field gets the headings that fit it best. Other headings mean what they do in any table."""
    meanings = [meaning_of(cell) for cell in header]
    for field in bulk.fields:
        ranks = [_rank(cell, field, bulk) for cell in header]
        best = min((rank for rank in ranks if rank is not None), default=None)
        for index, rank in enumerate(ranks):
            if best is not None and rank == best:
                meanings[index] = field
            elif meanings[index] == field:
                meanings[index] = f"other_{field}"
    return meanings


def _rank(cell: Cell, field: str, bulk: Bulk) -> int | None:
    """The lower, the better the heading fits the field. None when it does not fit."""
    word = word_of(cell)
    tables = tables_in(cell)
    if bulk.name in tables and field in _AROUND_THE_TOPIC:
        text = " ".join(re.findall("[a-z]+", fold(str(cell))))
        if re.fullmatch(_AROUND_THE_TOPIC[field], text):
            return 0
    if (bulk.name, field) in _OF_ONE_TABLE:
        pattern, rank = _OF_ONE_TABLE[bulk.name, field]
        if re.fullmatch(pattern, word):
            return rank
    # `Datum uplate` is not the day of a payout, nor `Trošak obustave` the cost of a resumption.
    if field in ("date", "amount", "cost") and bulk.name not in tables:
        for other_table in ("payments", "suspensions", "resumptions"):
            if other_table in tables:
                return None
    if word == word_of(field) or meaning_of(cell) == field:
        return 1
    for rank, pattern in enumerate(_HEADINGS.get(field, ()), start=2):
        if re.fullmatch(pattern, word):
            return rank
    return None


def misspelt_field(heading: Cell, absent: list[str]) -> str | None:
    """A slip in the heading of an optional field would otherwise pass for its default."""
    close = get_close_matches(word_of(heading), absent, n=1, cutoff=0.75)
    return close[0] if close else None
