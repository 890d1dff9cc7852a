"""Bank statements in camt.053 as `payment.booked` and `payment.reversed` messages."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from xml.etree.ElementTree import Element, tostring

from consumers.files.context import Context, as_message, content_id
from consumers.files.opening import Stream
from consumers.files.statement_xml import entries
from consumers.messages.incoming import BY_REFERENCE, Incoming
from domain.values.calendar import business_day
from domain.values.money import plain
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


class BadEntry(Exception):
    pass


def read_statement(stream: Stream, name: str, context: Context) -> Iterator[Incoming]:
    seen: Counter[str] = Counter()
    for number, (account, entry) in enumerate(entries(stream, name), 1):
        origin, status = f"{name}: entry {number}", _text(entry, "Sts/Cd") or _text(entry, "Sts")
        try:
            if not status and entry.find("Sts/Prtry") is None:
                raise BadEntry("it has no status (Sts)")
            if status.upper() == "BOOK":
                yield from list(_booked(account, entry, origin, seen, context))
            else:
                context.skipped["entries that are pending or not booked"] += 1
        except BadEntry as bad:
            yield Incoming(tostring(entry, "utf-8"), origin, str(bad))


def _booked(account: str, entry: Element, origin: str, seen: Counter[str], context: Context) -> Iterator[Incoming]:
    direction, is_reversal = _direction(entry, ""), _text(entry, "RvslInd").lower() in ("true", "1")
    details = entry.findall("NtryDtls/TxDtls") or [Element("TxDtls")]
    kinds = [_kind(_direction(x, direction), is_reversal or x.find("RtrInf") is not None) for x in details]
    if not any(kinds):
        context.skipped["debits and their reversals"] += 1
        return
    day, (total, currency) = _booking_day(entry), _amount(entry, ("Amt",), None)
    context.note_day(day, origin)
    amounts = [_amount(each, _AMOUNTS, currency)[0] for each in details] if len(details) > 1 else [total]
    signed = (
        amount if _direction(x, direction) == direction else -amount for x, amount in zip(details, amounts, strict=True)
    )
    if len(details) > 1 and (parts := sum(signed)) != total:
        raise BadEntry(f"its transactions add up to {parts}, not to its amount of {total}")
    for index, (each, kind, amount) in enumerate(zip(details, kinds, amounts, strict=True), 1):
        if kind is None:
            context.skipped["debits and their reversals"] += 1
            continue
        reference, payer = _reference(each), _text(each, "RltdPties/Dbtr//Nm")
        remark = " ".join(
            filter(None, (_text(x, ".") for path in ("RmtInf//Ref", "RmtInf/Ustrd") for x in each.findall(path)))
        )
        marks = [
            _text(entry, "AcctSvcrRef"),
            *(_text(each, path).replace("NOTPROVIDED", "") for path in _BANK_REFERENCES),
        ]
        identity = content_id(account, kind, day, str(amount), currency, reference or remark, payer, marks)
        # Two payments that are alike in every way are still two.
        seen[identity] += 1
        yield as_message(
            origin + (f".{index}" if len(details) > 1 else ""),
            kind,
            BY_REFERENCE + reference,
            {"date": day, "amount": format(amount, "f"), "currency": currency},
            source="bank-statement",
            id=f"{identity}-{seen[identity]}",
            payer=payer,  # For the clerk who assigns it; neither of these goes into the log.
            remark=remark,
        )


def _kind(direction: str, undoes: bool) -> str | None:
    return {("CRDT", False): "payment.booked", ("DBIT", True): "payment.reversed"}.get((direction, undoes))


def _text(element: Element, path: str) -> str:
    return " ".join((element.findtext(path) or "").split())


def _direction(element: Element, default: str) -> str:
    direction = _text(element, "CdtDbtInd").upper() or default
    if direction not in ("CRDT", "DBIT"):
        raise BadEntry("its CdtDbtInd is neither CRDT nor DBIT")
    return direction


def _booking_day(entry: Element) -> str:
    try:
        if day := _text(entry, "BookgDt/Dt"):
            return datetime.fromisoformat(day[:10]).date().isoformat()
        moment = datetime.fromisoformat(_text(entry, "BookgDt/DtTm"))
        return (business_day(moment) if moment.tzinfo else moment.date()).isoformat()
    except (ValueError, OverflowError):
        raise BadEntry("it has no booking day (BookgDt) in the form 2026-10-21") from None


def _amount(element: Element, paths: tuple[str, ...], currency: str | None) -> tuple[Decimal, str]:
    for path in paths:
        found = element.find(path)
        if found is not None and currency in (None, found.get("Ccy")):
            if not re.fullmatch(r"\+?[0-9]{1,18}(\.[0-9]{0,9})?|\.[0-9]{1,9}", _text(found, ".")):
                raise BadEntry("an amount (Amt) is not a number with a decimal point")
            return plain(Decimal(_text(found, "."))), found.get("Ccy", "")
    raise BadEntry("an amount (Amt) is missing, or is not in the entry's currency")


def _reference(details: Element) -> str:
    """Its digits; nothing when there is none, several, or one of another model."""
    stated = {digits_of(_text(each, ".")) for each in details.findall("RmtInf/Strd/CdtrRefInf/Ref")} - {"", "HR99"}
    texts = (_text(each, ".") for each in details.findall("RmtInf/Ustrd"))
    candidates = (digits_of("".join(match)) for text in texts for match in _IN_TEXT.findall(text))
    found = stated or {each for each in candidates if len(each) <= 22 and check_digit(each[:-1]) == each[-1]}
    reference = found.pop() if len(found) == 1 else ""
    return reference if re.fullmatch("[0-9]{1,35}", reference) else ""
