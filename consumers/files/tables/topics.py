"""What a heading, a title or a description speaks of, in Croatian or English."""

import re
from functools import lru_cache

from consumers.files.tables.cells import Cell
from domain.values.text import fold

# The starts of words, without case or accents. Most topics bear the name that `--table` has for them.
_WORDS = {
    "cancellations": r"storn|ponist|otkazan|odbijen|opoz[io]v|vracen|neuspj|neizvrs|neproknjiz|na cekanju|u obradi"
    r"|nije (u?plac|isplac|izvrs|proknjiz|proved|poslan)|rezervacij|revers|cancel|void|reject|declin|fail|pending"
    r"|return|bounce|chargeback|not (paid|sent)",
    "endings": r"prestan|ukid|ukinut|istek|ended",
    "refunds": r"povra[tc](?!ni|k)|ispla[tc]|refund|payout|paid out|repay",
    "write-offs": r"otpis|writ(e|ten)[- _]?off",
    "credits": r"knjizn\w+ odobr|popust|bonus|promo[ct]|obestec|naknad\w+ stete|kompenzacij|prijeboj|credit note"
    r"|discount|compensation|goodwill",
    "balances": r"otvoren\w* stav|(pocetn|prethodn|zavrsn)\w+ (stanj|sald)|donos\b|ne(na)?placen[oia]?$|unpaid$"
    r"|open item|opening balance|brought forward",
    "reminders": r"opom[ei]n|podsjetni|remind|dunning|nacin (dostave|slanja)|rok (placanja|uplate|za)|pay[ _]by",
    "payments": r"u?pla[ct](?!form)|napla[ct]|payment|paid|payer|priljev|izvod(?! otvoren)|virman|gotovin|trajni nalog"
    r"|kartic(a$|om|no)|sepa\b|bank transfer|cash|direct debit",
    "invoices": r"racun|faktur|akontacij|obracun|zaduzenj|rat[ae]\b|invoice|bill|instal+ment|charge",
    "interest or costs": r"kamat|tros(ak|k)|naknad|interest|cost|fee\b",
    "debts": r"dug(a|u|ov\w+|ovi)?\b|duzni|sald[oa]|stanj[ea]|potrazivanj|pret?plat|dospjel|otvoren|debt|balance"
    r"|arrears|overdue|open$|kartic\w (kupca|partnera)|(analitick|kont)\w+ kartic",
    "credit notes": r"odobrenj",  # A bank's word for money in, too.
    "protections": r"zastit|zasticen|protect",
    "suspensions": r"obustav|iskljuc|iskop|suspen|disconnect",
    "resumptions": r"ukljuc|ukop|uspostav|nastav[ak]|resum|reconnect",
}
_TOPIC_BY_GROUP = {f"topic{number}": topic for number, topic in enumerate(_WORDS)}
_GROUPS = [f"(?P<{group}>{_WORDS[topic]})" for group, topic in _TOPIC_BY_GROUP.items()]
_ANY_WORD = re.compile(f"(?<![a-z])(?:{'|'.join(_GROUPS)})")
_FIGURES = re.compile("[0-9]+")
_SAME_TABLE = {"debts": "balances", "credit notes": "credits"}

# A payer writes what is paid for, such as a reminder or an invoice. These are never that.
NEVER_A_PAYMENT = ("cancellations", "refunds", "write-offs", "credits", "balances")


def topics_in(cell: Cell) -> tuple[str, ...]:
    """In the order of their words."""
    if not isinstance(cell, str):
        return ()
    # Descriptions mostly differ only in their figures.
    return _topics_in_words(_FIGURES.sub("0", cell[:500]))


@lru_cache(maxsize=4096)
def _topics_in_words(text: str) -> tuple[str, ...]:
    found = _ANY_WORD.finditer(fold(text))
    return tuple(_TOPIC_BY_GROUP[str(each.lastgroup)] for each in found)


def table_of(topic: str) -> str:
    return _SAME_TABLE.get(topic, topic)


def tables_in(cell: Cell) -> list[str]:
    return [table_of(topic) for topic in topics_in(cell)]
