"""The booked entries of camt.052, .053 and .054 as `payment.booked` and `payment.reversed` messages."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from xml.etree.ElementTree import Element, tostring

from consumers.files.bank.amounts import amounts
from consumers.files.bank.camt import BadEntry, amount_of, direction_of, entries, text_of
from consumers.files.bank.checks import Sums
from consumers.files.bank.format_1_ids import format_1_identity
from consumers.files.bank.references import reference_in, words_of
from consumers.files.context import Context, as_message, content_id
from consumers.files.opening import Stream
from consumers.messages.incoming import BY_REFERENCE, Incoming
from domain.values.calendar import business_day
from domain.values.money import plain
from domain.values.text import fold

_RETURN_CODES = {"RRTN", "RPCR", "UPDD", "ARET", "AREV", "PRDD"}
_NO_REFERENCE = re.compile(r"|0+|-|N/?A|NOTPROVIDED|NONREF|NOREF", re.IGNORECASE)
_SKIPPED = "debits and their reversals"


def read_statement(stream: Stream, name: str, context: Context) -> Iterator[Incoming]:
    reader, sums, number = _Entries(context), Sums(), 0
    context.has_sums = True
    for header, entry in entries(stream, name):
        account = "".join((header.findtext("Acct/Id/IBAN") or header.findtext("Acct/Id/Othr/Id") or "").split())
        if entry is None:
            sums.report(header, account, name, context)
            sums, reader.in_statement = Sums(), Counter()
            continue
        number += 1
        origin, status = f"{name}: entry {number}", text_of(entry, "Sts/Cd") or text_of(entry, "Sts")
        try:
            if not status and entry.find("Sts/Prtry") is None:
                raise BadEntry("it has no status (Sts)")
            if status.upper() == "BOOK":
                sums.add(entry)
                yield from list(reader.booked(account, entry, origin, is_a_copy=bool(text_of(header, "CpyDplctInd"))))
            else:
                context.skipped["entries that are pending or not booked"] += 1
        except BadEntry as bad:
            yield Incoming(tostring(entry, "utf-8"), origin, str(bad))


class _Entries:
    """Two payments that are alike in every way are still two, so each id ends in how often it was seen."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.in_statement: Counter[str] = Counter()
        self._in_file: Counter[str] = Counter()

    def booked(self, account: str, entry: Element, origin: str, *, is_a_copy: bool) -> Iterator[Incoming]:
        details = entry.findall("NtryDtls/TxDtls") or [Element("TxDtls")]
        kinds, is_alone = [_kind(entry, each) for each in details], len(details) == 1
        if not any(kinds):
            self._context.skipped[_SKIPPED] += 1
            return
        day, currency = _booking_day(entry), amount_of(entry)[1]
        self._context.note_day(day, origin)
        for index, (each, kind, amount) in enumerate(zip(details, kinds, amounts(entry, details), strict=True), 1):
            if kind is None:
                self._context.skipped[_SKIPPED] += 1
                continue
            reference, words = reference_in(each, entry if is_alone else None), words_of(each, entry)
            marks, is_the_banks = _marks(entry, each, reference, words, is_alone=is_alone)
            seen = self.in_statement if is_the_banks or is_a_copy else self._in_file
            ids = [_counted(content_id(account, kind, day, str(plain(amount)), currency, mark), seen) for mark in marks]
            earlier = format_1_identity(account, entry, each, day, is_alone=is_alone)
            # A notification may lack the reference that the statement had.
            aliases = [*(ids[1:] if reference else ids), *([_counted(earlier, self._in_file)] if earlier else ())]
            yield as_message(
                origin + f".{index}" * (not is_alone),
                kind,
                BY_REFERENCE + reference,
                {"date": day, "amount": format(amount, "f"), "currency": currency},
                aliases,
                source="bank-statement",
                id=ids[0],
                payer=_payer(each),  # For the clerk who assigns it; neither of these goes into the log.
                remark=words,
            )


def _counted(identity: str, seen: Counter[str]) -> str:
    seen[identity] += 1
    return f"{identity}-{seen[identity]}"


def _marks(
    entry: Element, details: Element, reference: str, words: str, *, is_alone: bool
) -> tuple[list[object], bool]:
    """What tells it from other payments of its day and amount, best first; and whether the bank's own ids do."""
    of_entry = _given(entry, "AcctSvcrRef")
    own = [x for path in ("Refs/AcctSvcrRef", "Refs/UETR", "Refs/TxId") if (x := _given(details, path))]
    marks: list[object] = [*dict.fromkeys([of_entry, *own] if is_alone and of_entry else own)]
    if marks:
        return marks, True
    # Spelling changes from one export to the next, so the payer's words count only where there is nothing else.
    said = reference or sorted(re.findall(r"\w+", fold(f"{_payer(details)} {words}")))
    payers_own = [_given(details, path) for path in ("Refs/EndToEndId", "Refs/InstrId", "RltdPties/DbtrAcct/Id/IBAN")]
    return [(of_entry, reference) if of_entry else (said, payers_own)], bool(of_entry)


def _given(element: Element, path: str) -> str:
    return "" if _NO_REFERENCE.fullmatch(text := text_of(element, path)) else text


def _payer(details: Element) -> str:
    return text_of(details, "RltdPties/Dbtr//Nm")


def _kind(entry: Element, details: Element) -> str | None:
    codes = {text_of(x, "BkTxCd/Domn/Fmly/SubFmlyCd").upper() for x in (entry, details)}
    undoes = (
        text_of(entry, "RvslInd").lower() in ("true", "1")
        or details.find("RtrInf") is not None
        or bool(codes & _RETURN_CODES)
    )
    direction = direction_of(details, direction_of(entry))
    return {("CRDT", False): "payment.booked", ("DBIT", True): "payment.reversed"}.get((direction, undoes))


def _booking_day(entry: Element) -> str:
    try:
        if day := text_of(entry, "BookgDt/Dt"):
            return datetime.fromisoformat(day[:10]).date().isoformat()
        moment = datetime.fromisoformat(text_of(entry, "BookgDt/DtTm"))
        return (business_day(moment) if moment.tzinfo else moment.date()).isoformat()
    except (ValueError, OverflowError):
        raise BadEntry("it has no booking day (BookgDt) in the form 2026-10-21") from None
