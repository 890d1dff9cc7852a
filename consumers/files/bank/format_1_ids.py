"""The ids that format 1 gave to a statement's payments, so that a file which it took adds nothing twice.

They repeat its reading of a statement, faults and all, and so never change.
"""

import re
from xml.etree.ElementTree import Element

from consumers.files.bank.camt import (
    amount_of,
    first_amount,
    is_marked_as_return,
    message_type_of,
    text_of,
    texts_at,
)
from consumers.files.context import content_id
from domain.values.references import check_digit, digits_of

_AMOUNTS = ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt")
_BANK_REFERENCES = (
    "Refs/AcctSvcrRef",
    "Refs/TxId",
    "Refs/InstrId",
    "Refs/UETR",
    "Refs/EndToEndId",
    "RltdPties/DbtrAcct/Id/IBAN",
)
# After its model, or standing alone and long enough not to be a house number or a month.
_IN_TEXT = re.compile(r"HR ?01 ?([0-9][0-9-]*)|(?<![\w./-])([0-9][0-9-]{7,})(?![\w/])", re.IGNORECASE)


def format_1_identity(account: str, entry: Element, details: Element, day: str, *, is_alone: bool) -> str | None:
    total, currency = amount_of(entry)
    message_type = message_type_of(entry, details, is_return=is_marked_as_return(entry, details))
    if message_type not in ("payment.booked", "payment.reversed"):
        return None
    amount = total if is_alone else first_amount(details, _AMOUNTS, currency)
    remark = " ".join(text for text in texts_at(details, "RmtInf//Ref", "RmtInf/Ustrd") if text)
    bank_references = [text_of(entry, "AcctSvcrRef")]
    for path in _BANK_REFERENCES:
        bank_references.append(text_of(details, path).replace("NOTPROVIDED", ""))
    return content_id(
        account,
        message_type,
        day,
        str(amount),
        currency,
        _reference(details) or remark,
        text_of(details, "RltdPties/Dbtr//Nm"),
        bank_references,
    )


def _reference(details: Element) -> str:
    """Its digits; nothing when there is none, several, or one of another model."""
    stated = {digits_of(text) for text in texts_at(details, "RmtInf/Strd/CdtrRefInf/Ref")} - {"", "HR99"}
    found = stated or _in_free_text(details)
    if len(found) != 1:
        return ""
    reference = found.pop()
    return reference if re.fullmatch("[0-9]{1,35}", reference) else ""


def _in_free_text(details: Element) -> set[str]:
    found = set()
    for text in texts_at(details, "RmtInf/Ustrd"):
        for after_model, standing_alone in _IN_TEXT.findall(text):
            digits = digits_of(after_model or standing_alone)
            if len(digits) <= 22 and check_digit(digits[:-1]) == digits[-1]:
                found.add(digits)
    return found
