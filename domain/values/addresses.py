"""Postal addresses, which come as one text."""

import re

# Five digits, perhaps written as `10 000` or `HR-10000`.
_POSTCODE = re.compile(r"(?<![0-9/])([0-9]{2}) ?([0-9]{3})(?![0-9/])")


def postcode(address: str) -> str:
    """Empty when it has none. The place comes last, so the last match counts."""
    found = _POSTCODE.findall(address)
    if not found:
        return ""
    return "".join(found[-1])
