"""Finding the payment reference in what the payer wrote."""

import re
from itertools import pairwise
from xml.etree.ElementTree import Element

from consumers.files.bank.camt import text_of, texts_at
from domain.values.references import check_digit, digits_of, without_model

_FREE_TEXT = ("RmtInf/Ustrd", "RmtInf/Strd/AddtlRmtInf", "AddtlTxInf")
# After its model, or standing alone and long enough not to be a house number or a month.
_IN_TEXT = re.compile(
    r"HR ?[0-9]{2} ?(?![0-9]{19}\b)([0-9][0-9-]*)|(?<![\w./-])([0-9][0-9-]{7,})(?![\w/])", re.IGNORECASE
)
_ANY_MODEL = re.compile("^HR[0-9]{2}")
_TOO_MANY_TO_COMPARE = 50


def without_any_model(reference: str) -> str:
    """Payers also give the right number under another model than HR01."""
    return _ANY_MODEL.sub("", reference)


def remark_of(details: Element, entry: Element) -> str:
    lines = texts_at(details, "RmtInf//Ref", *_FREE_TEXT)
    lines.append(text_of(entry, "AddtlNtryInf"))
    return " ".join(line for line in lines if line)


def reference_in(details: Element, entry: Element | None) -> str:
    """With its hyphens; nothing when there is none, or several. `entry` is given when this is its only transaction."""
    found = _candidates(details, entry)
    if len(found) != 1:
        return ""
    digits, written = found.popitem()
    return written if re.fullmatch("[0-9]{1,35}", digits) else ""


def _candidates(details: Element, entry: Element | None) -> dict[str, str]:
    """From the first place that has any with a right check digit; failing that, whatever the reference field holds.

    The keys are their digits, and the values are as they were written.
    """
    fields = texts_at(details, "RmtInf/Strd/CdtrRefInf/Ref")
    stated = {}
    for field in fields:
        digits = without_any_model(digits_of(field))
        written = without_any_model(without_model(field))
        if digits:
            stated[digits] = written if digits_of(written) == digits else digits
    valid = {digits: written for digits, written in stated.items() if _has_right_check_digit(digits)}
    if valid:
        return valid
    places = [fields, texts_at(details, *_FREE_TEXT)]
    if entry is not None:
        places.append([text_of(entry, "AddtlNtryInf")])
    for lines in places:
        found = _in_lines(lines)
        if found:
            return found
    return stated


def _in_lines(lines: list[str]) -> dict[str, str]:
    """A bank breaks the text into lines wherever one is full, also within a reference."""
    joined_pairs = [first + second for first, second in pairwise(lines)]
    found = {}
    for text in lines + joined_pairs:
        for after_model, standing_alone in _IN_TEXT.findall(text):
            written = after_model or standing_alone
            if _has_right_check_digit(digits_of(written)):
                found[digits_of(written)] = written
    if len(found) >= _TOO_MANY_TO_COMPARE:
        return found
    return {digits: written for digits, written in found.items() if not _is_part_of_another(digits, set(found))}


def _is_part_of_another(digits: str, found: set[str]) -> bool:
    return any(other.startswith(digits) or other.endswith(digits) for other in found - {digits})


def _has_right_check_digit(digits: str) -> bool:
    return bool(re.fullmatch("[0-9]{2,22}", digits)) and check_digit(digits[:-1]) == digits[-1]
