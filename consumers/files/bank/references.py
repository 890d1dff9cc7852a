"""Finding the payment reference in what the payer wrote."""

import re
from itertools import pairwise
from xml.etree.ElementTree import Element

from consumers.files.bank.camt import text_of
from domain.values.references import check_digit, digits_of

_FREE_TEXT = ("RmtInf/Ustrd", "RmtInf/Strd/AddtlRmtInf", "AddtlTxInf")
# After its model, or standing alone and long enough not to be a house number or a month.
_IN_TEXT = re.compile(
    r"HR ?[0-9]{2} ?(?![0-9]{19}\b)([0-9][0-9-]*)|(?<![\w./-])([0-9][0-9-]{7,})(?![\w/])", re.IGNORECASE
)
_MODEL = re.compile("^HR[0-9]{2}")


def words_of(details: Element, entry: Element) -> str:
    lines = (text_of(each) for path in ("RmtInf//Ref", *_FREE_TEXT) for each in details.findall(path))
    return " ".join(filter(None, (*lines, text_of(entry, "AddtlNtryInf"))))


def reference_in(details: Element, entry: Element | None) -> str:
    """Its digits; nothing when there is none, or several. `entry` is given when this is its only transaction."""
    fields = [text_of(each) for each in details.findall("RmtInf/Strd/CdtrRefInf/Ref")]
    stated = {_MODEL.sub("", digits_of(each)) for each in fields} - {""}
    sources = [[text_of(each) for path in _FREE_TEXT for each in details.findall(path)]]
    sources += [[text_of(entry, "AddtlNtryInf")]] if entry is not None else []
    # Payers also give the right number under another model. Its check digit tells it from others.
    found = set(filter(_checks, stated)) or _in_lines(fields) or next(filter(None, map(_in_lines, sources)), stated)
    reference = found.pop() if len(found) == 1 else ""
    return reference if re.fullmatch("[0-9]{1,35}", reference) else ""


def _in_lines(lines: list[str]) -> set[str]:
    """A bank breaks the text into lines wherever one is full, also within a reference."""
    texts = (*lines, *map("".join, pairwise(lines)))
    found = set(filter(_checks, (digits_of("".join(match)) for text in texts for match in _IN_TEXT.findall(text))))
    return (
        {x for x in found if not any(x != whole and (whole.startswith(x) or whole.endswith(x)) for whole in found)}
        if len(found) < 50
        else found
    )


def _checks(digits: str) -> bool:
    return bool(re.fullmatch("[0-9]{2,22}", digits)) and check_digit(digits[:-1]) == digits[-1]
