"""Names and addresses in the characters that banks pass on."""

import re
import unicodedata

from domain.values.text import fold

_CROATIAN_LETTERS = "čćđšžČĆĐŠŽ"
_NOT_PASSED_ON = re.compile(f"[^A-Za-z0-9{_CROATIAN_LETTERS}/?:().,'+-]+")
_BEFORE_THE_FIRST_WORD = re.compile(r"^\W+")
# Those that are no plain letter with an accent.
_SPELT_OUT = str.maketrans(
    {"ß": "ss", "æ": "ae", "Æ": "AE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "ı": "i", "Ð": "Đ", "’": "'", "&": "+"}
)


def bank_text(text: str, longest: int, *, is_domestic: bool = True) -> str:
    """It starts with a letter or a digit, or is empty. Croatian letters stay only between Croatian banks."""
    composed = unicodedata.normalize("NFC", text).translate(_SPELT_OUT)
    letters = "".join(_plain(letter, is_domestic=is_domestic) for letter in composed)
    passed_on = _NOT_PASSED_ON.sub(" ", letters)
    passed_on = re.sub("/+", "/", passed_on)
    passed_on = _BEFORE_THE_FIRST_WORD.sub("", passed_on)
    return passed_on[:longest].rstrip(" /")


def _plain(letter: str, *, is_domestic: bool) -> str:
    if letter.isascii() or letter.isspace() or (is_domestic and letter in _CROATIAN_LETTERS):
        return letter
    return fold(letter).upper() if letter.isupper() else fold(letter)
