"""A cell that holds one of a field's choices, in English or Croatian."""

import re

from consumers.files.tables import cells
from consumers.files.tables.cells import BadCell, Cell
from consumers.files.tables.headers import word_of
from domain.values.phrases import Word, phrase

# Every choice goes by its own name too. Matched without case, accents, spaces or punctuation.
_CHOICES = {
    "post": r"(obicn(a|om))?post(a|om)|pismo",
    "registered_post": r"preporucen(o|a|om)(post(a|om)|posiljka|pismo)?(spovratnicom)?|registered",
    "courier": r"kurir(om)?|dostavljac(em)?|(kurirska|dostavna)sluzba",
    "email": r"e(lektronick(a|om))?post(a|om)|emailom",
    "fax": r"(tele)?fa(ks|x)(om)?",
    "in_person": r"osobno|uruceno",
    "promotion": r"promocija|promotivnapogodnost|akcija",
    "compensation": r"obestecenje|naknada(stete)?|kompenzacija",
    "non_payment": r"neplacanje|neplaceniracuni|dug|dugovanje",
    "misuse": r"zlo(uporaba|upotreba)|neovlasten(apotrosnja|okoristenje)",
    "other": r"ostalo|drugo",
    "invoice": r"racun",
    "suspension": r"obustava",
}


def one_of(cell: Cell, choices: tuple[str | int, ...]) -> str | int:
    word = word_of(cells.words(cell))
    for choice in choices:
        in_croatian = _CHOICES.get(str(choice))
        if word == word_of(str(choice)) or (in_croatian and re.fullmatch(in_croatian, word)):
            return choice
    raise BadCell("", phrase("cell_not_a_choice", choices=[Word("file_choice", str(choice)) for choice in choices]))
