"""The booked entries of camt.052, .053 and .054 as `payment.booked` and `payment.reversed` messages."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from xml.etree.ElementTree import Element, tostring

from consumers.files.bank.amounts import amounts
from consumers.files.bank.camt import (
    BadEntry,
    amount_of,
    entries,
    is_marked_as_return,
    message_type_of,
    text_of,
)
from consumers.files.bank.checks import Sums
from consumers.files.bank.format_1_ids import format_1_identity
from consumers.files.bank.references import reference_in, remark_of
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
    context.has_sums = True
    reader = _EntryReader(context)
    sums = Sums()
    number = 0
    for header, entry in entries(stream, name):
        account = _account(header)
        if entry is None:  # The statement has ended.
            sums.report(header, account, name, context)
            sums = Sums()
            reader.start_next_statement()
            continue
        number += 1
        origin = f"{name}: entry {number}"
        try:
            if _is_booked(entry):
                sums.add(entry)
                is_a_copy = bool(text_of(header, "CpyDplctInd"))
                yield from reader.messages(account, entry, origin, is_a_copy=is_a_copy)
            else:
                context.skipped["entries that are pending or not booked"] += 1
        except BadEntry as bad:
            yield Incoming(tostring(entry, "utf-8"), origin, str(bad))


def _account(header: Element) -> str:
    number = header.findtext("Acct/Id/IBAN") or header.findtext("Acct/Id/Othr/Id") or ""
    return "".join(number.split())


def _is_booked(entry: Element) -> bool:
    status = text_of(entry, "Sts/Cd") or text_of(entry, "Sts")
    if not status and entry.find("Sts/Prtry") is None:
        raise BadEntry("it has no status (Sts)")
    return status.upper() == "BOOK"


class _EntryReader:
    """Two payments that are alike in every way are still two, so each id ends in how often it was seen."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._seen_in_statement: Counter[str] = Counter()
        self._seen_in_file: Counter[str] = Counter()

    def start_next_statement(self) -> None:
        self._seen_in_statement = Counter()

    def messages(self, account: str, entry: Element, origin: str, *, is_a_copy: bool) -> list[Incoming]:
        """One for each payment in a booked entry. If any is bad, there is none."""
        transactions = entry.findall("NtryDtls/TxDtls") or [Element("TxDtls")]
        is_alone = len(transactions) == 1
        message_types = [_message_type(entry, details) for details in transactions]
        if not any(message_types):
            self._context.skipped[_SKIPPED] += 1
            return []
        day = _booking_day(entry)
        _, currency = amount_of(entry)
        self._context.note_day(day, origin)
        paid = amounts(entry, transactions)

        messages = []
        for index, details in enumerate(transactions):
            message_type = message_types[index]
            if message_type is None:
                self._context.skipped[_SKIPPED] += 1
                continue
            amount = paid[index]
            reference = reference_in(details, entry if is_alone else None)
            remark = remark_of(details, entry)

            identifiers, are_from_the_bank = _identifiers(entry, details, reference, remark, is_alone=is_alone)
            seen = self._seen_in_statement if are_from_the_bank or is_a_copy else self._seen_in_file
            ids = []
            for identifier in identifiers:
                identity = content_id(account, message_type, day, str(plain(amount)), currency, identifier)
                ids.append(_counted(identity, seen))
            # A notification may lack the reference that the statement had.
            aliases = ids[1:] if reference else list(ids)
            in_format_1 = format_1_identity(account, entry, details, day, is_alone=is_alone)
            if in_format_1:
                aliases.append(_counted(in_format_1, self._seen_in_file))

            message = as_message(
                origin if is_alone else f"{origin}.{index + 1}",
                message_type,
                BY_REFERENCE + reference,
                {"date": day, "amount": format(amount, "f"), "currency": currency},
                aliases,
                source="bank-statement",
                id=ids[0],
                payer=_payer(details),  # For the clerk who assigns it; neither of these goes into the log.
                remark=remark,
            )
            messages.append(message)
        return messages


def _counted(identity: str, seen: Counter[str]) -> str:
    seen[identity] += 1
    return f"{identity}-{seen[identity]}"


def _identifiers(
    entry: Element, details: Element, reference: str, remark: str, *, is_alone: bool
) -> tuple[list[object], bool]:
    """What tells it from other payments of its day and amount, best first; and whether those are the bank's ids."""
    entry_id = _id_at(entry, "AcctSvcrRef")
    bank_ids = [_id_at(details, path) for path in ("Refs/AcctSvcrRef", "Refs/UETR", "Refs/TxId")]
    if is_alone:
        bank_ids.insert(0, entry_id)
    distinct: list[object] = [bank_id for bank_id in dict.fromkeys(bank_ids) if bank_id]
    if distinct:
        return distinct, True
    if entry_id:
        return [(entry_id, reference)], True
    payers_ids = [_id_at(details, path) for path in ("Refs/EndToEndId", "Refs/InstrId", "RltdPties/DbtrAcct/Id/IBAN")]
    if reference:
        return [(reference, payers_ids)], False
    # Spelling changes from one export to the next, so the payer's words count only where there is nothing else.
    words = sorted(re.findall(r"\w+", fold(f"{_payer(details)} {remark}")))
    return [(words, payers_ids)], False


def _id_at(element: Element, path: str) -> str:
    """Nothing where the bank has written a placeholder."""
    text = text_of(element, path)
    return "" if _NO_REFERENCE.fullmatch(text) else text


def _payer(details: Element) -> str:
    return text_of(details, "RltdPties/Dbtr//Nm")


def _message_type(entry: Element, details: Element) -> str | None:
    codes = {text_of(element, "BkTxCd/Domn/Fmly/SubFmlyCd").upper() for element in (entry, details)}
    has_return_code = bool(codes & _RETURN_CODES)
    return message_type_of(entry, details, is_return=has_return_code or is_marked_as_return(entry, details))


def _booking_day(entry: Element) -> str:
    try:
        day = text_of(entry, "BookgDt/Dt")
        if day:
            return datetime.fromisoformat(day[:10]).date().isoformat()
        moment = datetime.fromisoformat(text_of(entry, "BookgDt/DtTm"))
        if moment.tzinfo:
            return business_day(moment).isoformat()
        return moment.date().isoformat()
    except (ValueError, OverflowError):
        raise BadEntry("it has no booking day (BookgDt) in the form 2026-10-21") from None
