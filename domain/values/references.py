"""Payment references in model HR01."""

import re
from hashlib import sha256

_SHAPE = re.compile(r"[0-9]{1,12}(-[0-9]{1,12}){0,2}")
_MODEL = re.compile(r"^HR01")
# HEP's references change with each invoice, except for their first part, which is the customer's account.
_ACCOUNT_LENGTHS = range(8, 13)


def check_digit(digits: str) -> str:
    """Modulo 11: the weights rise from 2, starting at the right."""
    remainder = sum(int(digit) * weight for weight, digit in enumerate(reversed(digits), start=2)) % 11
    return str(0 if remainder < 2 else 11 - remainder)


def without_model(reference: str) -> str:
    return _MODEL.sub("", "".join(reference.upper().split()))


def digits_of(reference: str) -> str:
    """What a reference is matched by, however it was typed."""
    return without_model(reference).replace("-", "")


def is_valid(reference: str) -> bool:
    if not _SHAPE.fullmatch(reference) or len(reference) > 22:
        return False
    return _ends_in_its_check_digit(reference.replace("-", ""))


def _ends_in_its_check_digit(digits: str) -> bool:
    return check_digit(digits[:-1]) == digits[-1]


def first_part(reference: str) -> str:
    """Nothing unless it is long enough to be an account."""
    part = without_model(reference).partition("-")[0]
    return part if len(part) in _ACCOUNT_LENGTHS and part.isdecimal() else ""


def beginnings(digits: str) -> list[str]:
    """Each first part that a reference with these digits could have."""
    return [digits[:length] for length in _ACCOUNT_LENGTHS if length <= len(digits)]


def possible_first_parts(reference: str) -> list[str]:
    """Of a reference as a payer wrote it. A right one that is too long for one part has lost its hyphens."""
    written = without_model(reference)
    if re.fullmatch("[0-9]{13,21}", written) and _ends_in_its_check_digit(written):
        return beginnings(written)
    part = first_part(written)
    return [part] if part else []


def generated_reference(contract_id: str) -> str:
    """From the id alone, so that it is the same in every store, whatever the order of signing."""
    hashed = int.from_bytes(sha256(contract_id.encode()).digest()[:12])
    digits = str(10**17 + hashed % (9 * 10**17))  # Always 18, and the first is not 0.
    return f"{digits[:6]}-{digits[6:12]}-{digits[12:]}{check_digit(digits)}"
