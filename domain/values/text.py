"""Comparing words as people type them."""

import unicodedata

# "~" sorts after every letter, so each of these follows all words that go on from its plain letter.
_OWN_LETTERS = (
    ("dž", "d~"),
    ("đ", "d~~"),
    ("č", "c~"),
    ("ć", "c~~"),
    ("lj", "l~"),
    ("nj", "n~"),
    ("š", "s~"),
    ("ž", "z~"),
)


def fold(text: str) -> str:
    """Lower case, without accents or stray spaces: `Žuti ` is `zuti`."""
    if text.isascii():
        return " ".join(text.lower().split())
    letters = unicodedata.normalize("NFKD", text.casefold().replace("đ", "d"))
    without_accents = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(without_accents.split())


def in_croatian_order(text: str) -> str:
    """A key to sort by: c, č, ć, d, dž, đ and so on. Other accents and case do not matter."""
    text = unicodedata.normalize("NFC", text.lower())
    for letter, place in _OWN_LETTERS:
        text = text.replace(letter, place)
    return fold(text)
