"""The ids that format 1 gave to a statement's payments, so that a file which it took adds nothing twice.

They repeat its reading of a statement, faults and all, and so never change.
"""

import re
from xml.etree.ElementTree import Element

from consumers.files.bank.camt import amount_of, direction_of, first_amount, text_of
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
    undoes = text_of(entry, "RvslInd").lower() in ("true", "1") or details.find("RtrInf") is not None
    kind = {("CRDT", False): "payment.booked", ("DBIT", True): "payment.reversed"}.get(
        (direction_of(details, direction_of(entry)), undoes)
    )
    if kind is None:
        return None
    amount = total if is_alone else first_amount(details, _AMOUNTS, currency)
    remark = " ".join(
        filter(None, (text_of(x) for path in ("RmtInf//Ref", "RmtInf/Ustrd") for x in details.findall(path)))
    )
    marks = [
        text_of(entry, "AcctSvcrRef"),
        *(text_of(details, path).replace("NOTPROVIDED", "") for path in _BANK_REFERENCES),
    ]
    return content_id(
        account,
        kind,
        day,
        str(amount),
        currency,
        _reference(details) or remark,
        text_of(details, "RltdPties/Dbtr//Nm"),
        marks,
    )


def _reference(details: Element) -> str:
    """Its digits; nothing when there is none, several, or one of another model."""
    stated = {digits_of(text_of(each)) for each in details.findall("RmtInf/Strd/CdtrRefInf/Ref")} - {"", "HR99"}
    texts = (text_of(each) for each in details.findall("RmtInf/Ustrd"))
    candidates = (digits_of("".join(match)) for text in texts for match in _IN_TEXT.findall(text))
    found = stated or {each for each in candidates if len(each) <= 22 and check_digit(each[:-1]) == each[-1]}
    reference = found.pop() if len(found) == 1 else ""
    return reference if re.fullmatch("[0-9]{1,35}", reference) else ""
