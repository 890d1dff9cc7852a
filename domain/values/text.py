"""Comparing words as people type them."""

import unicodedata


def fold(text: str) -> str:
    """Lower case, without accents or stray spaces: `Žuti ` is `zuti`."""
    if text.isascii():
        return " ".join(text.lower().split())
    letters = unicodedata.normalize("NFKD", text.casefold().replace("đ", "d"))
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())
