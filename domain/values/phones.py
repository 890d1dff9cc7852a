"""Phone numbers, which come as people type them."""

import re

_FEWEST_DIGITS = 7


def significant_digits(phone: str) -> str:
    """The same for `091 234-5678` and `+385 (0)91 2345678`. Empty for a text that is not one phone number."""
    digits = re.sub(r"[\s()+./-]", "", phone).lstrip("0")
    digits = digits.removeprefix("385").lstrip("0")
    if len(digits) < _FEWEST_DIGITS or not re.fullmatch("[0-9]+", digits):
        return ""
    return digits
