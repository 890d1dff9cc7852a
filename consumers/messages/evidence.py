"""What a table or a statement shows of a payment beyond its day, amount and contract. None of it goes into the log."""

import re
from hashlib import sha256
from typing import Annotated
from zlib import crc32

from msgspec import Meta, Struct

from domain.values.text import fold

_PLACEHOLDER = re.compile(r"|0+|-|N/?A|NOTPROVIDED|NONREF|NOREF", re.IGNORECASE)
_LONGEST_BANK_REFERENCE = 64
_NAME_MAY_BE_CUT_AT = 25
_WORD = re.compile(r"([^\W_]+)(\.?)")
_BankReference = Annotated[str, Meta(max_length=_LONGEST_BANK_REFERENCE)]


class Evidence(Struct, omit_defaults=True, gc=False):
    """It travels in a message's `ugovorhints`, and so is still there when the message comes out of the inbox."""

    listing: str = ""  # Names its table or statement among those of one batch.
    # The bank's own references, each with how many payments of this day and amount have had it so far in the listing.
    bank_references: dict[_BankReference, int] = {}
    batch_reference: str = ""  # The one of those that it shares with the other transactions of its entry.
    account: str = ""  # Ours. Only a statement names it.
    payer: str = ""  # From `payer_code`.
    written_reference: str = ""  # The payment reference with its hyphens, which the subject lacks.
    former_id: str = ""  # The id that format 2 gave it, where that was another.


def is_placeholder(bank_reference: str) -> bool:
    return bool(_PLACEHOLDER.fullmatch(bank_reference))


def tidy_bank_reference(text: str) -> str:
    """As it is compared: a spreadsheet drops leading zeros."""
    tidy = "".join(text.upper().split()).lstrip("0")
    if len(tidy) > _LONGEST_BANK_REFERENCE:
        return sha256(tidy.encode(errors="replace")).hexdigest()
    return tidy


def payer_code(name: str) -> str:
    """Twelve bits for each word: enough to tell two payers apart, and too few to give a name back."""
    folded = fold(name)
    words = _WORD.findall(folded[:_NAME_MAY_BE_CUT_AT].replace("dj", "d"))
    if len(folded) >= _NAME_MAY_BE_CUT_AT:
        words = words[:-1]
    codes = set()
    for word, full_stop in words:
        if not full_stop:  # An initial or an abbreviation could stand for many words.
            codes.add(f"{crc32(word.encode()) % 4096:03x}")
    return " ".join(sorted(codes))


def payers_differ(one_code: str, other_code: str) -> bool:
    """Only when each name has a word that the other lacks: "Horvat" may well be "Ana Horvat"."""
    one = set(one_code.split())
    other = set(other_code.split())
    return bool(one - other) and bool(other - one)
