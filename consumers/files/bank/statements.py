"""The booked entries of camt.052, .053 and .054 as payments and payouts, and as the undoing of either."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from xml.etree.ElementTree import Element, tostring

from consumers.files.bank.amounts import amounts
from consumers.files.bank.camt import BadEntry, amount_of, entries, is_marked_as_return, message_type_of, text_of
from consumers.files.bank.checks import Sums
from consumers.files.bank.entry_ids import EntryIds, Transaction
from consumers.files.bank.references import reference_in, remark_of
from consumers.files.context import Context, as_message
from consumers.files.opening import Stream
from consumers.messages.incoming import BY_REFERENCE, Incoming
from domain.values.calendar import business_day
from domain.values.phrases import Word
from infra.tables.payment_marks import STATEMENT_SOURCE
from infra.words.english import Worded, say

# The bank transaction codes (`SubFmlyCd`) of money that is sent back.
_RETURN_CODES = {"RRTN", "RPCR", "UPDD", "ARET", "AREV", "PRDD"}


def read_statement(stream: Stream, name: str, context: Context) -> Iterator[Incoming]:
    context.has_sums = True
    ids = EntryIds(name)
    sums = Sums()
    number = 0
    booking_days: dict[tuple[str, str], set[str]] = defaultdict(set)  # By a statement's tag and account.
    for header, entry in entries(stream, name):
        account = _account(header)
        days = booking_days[header.tag, account]
        if entry is None:  # The statement has ended.
            sums.report(header, account, name, context)
            sums = Sums()
            continue
        number += 1
        origin = f"{name}: entry {number}"
        try:
            if _is_booked(entry):
                sums.add(entry)
                ids.enter(header, account)
                yield from _messages(entry, origin, ids, days, context)
            else:
                context.skipped["not_booked"] += 1
        except BadEntry as bad:
            yield Incoming(tostring(entry, "utf-8"), origin, bad.reason)
    for (tag, account), days in booking_days.items():
        context.taken_for.append((name, _taken_for(tag, account, days)))


def _taken_for(tag: str, account: str, days: set[str]) -> Worded:
    what = say("taken_for_bank_file", kind=Word("bank_file", tag))
    if account:
        what = say("taken_for_account", what=what, account=account[:60])
    if not days:
        return what
    first = date.fromisoformat(min(days))
    last = date.fromisoformat(max(days))
    if first == last:
        return say("taken_for_day", what=what, day=first)
    return say("taken_for_days", what=what, first=first, last=last)


def _account(header: Element) -> str:
    number = header.findtext("Acct/Id/IBAN") or header.findtext("Acct/Id/Othr/Id") or ""
    return "".join(number.split())


def _is_booked(entry: Element) -> bool:
    status = text_of(entry, "Sts/Cd") or text_of(entry, "Sts")
    if not status and entry.find("Sts/Prtry") is None:
        raise BadEntry(say("entry_without_status"))
    return status.upper() == "BOOK"


def _messages(entry: Element, origin: str, ids: EntryIds, days: set[str], context: Context) -> list[Incoming]:
    """One for each transaction of a booked entry. If any is bad, there is none. Its day is added to `days`."""
    all_details = entry.findall("NtryDtls/TxDtls") or [Element("TxDtls")]
    is_alone = len(all_details) == 1
    message_types = [_message_type(entry, details) for details in all_details]
    has_only_debits = set(message_types) == {"refund.paid"}
    try:
        day = _booking_day(entry)
        days.add(day)
        _, currency = amount_of(entry)
        paid = amounts(entry, all_details)
    except BadEntry:
        # A debit books nothing, so one that cannot be read is not worth a rejection.
        if not has_only_debits:
            raise
        context.skipped["other_debits"] += 1
        return []
    if not has_only_debits:
        context.note_day(day, origin)

    messages = []
    for index, details in enumerate(all_details):
        transaction = Transaction(
            entry=entry,
            details=details,
            is_alone=is_alone,
            type=message_types[index],
            day=day,
            amount=paid[index],
            currency=currency,
            written_reference=reference_in(details, entry if is_alone else None),
            payer=text_of(details, "RltdPties/Dbtr//Nm"),
            remark=remark_of(details, entry),
        )
        its_origin = origin if is_alone else f"{origin}.{index + 1}"
        messages.append(_message(transaction, its_origin, ids))
    return messages


def _message(transaction: Transaction, origin: str, ids: EntryIds) -> Incoming:
    identity = ids.identity_of(transaction)
    is_returned_payout = transaction.type == "refund.returned"
    if is_returned_payout:
        identity.evidence.payer = ""  # A statement names us as its payer, where a table may name the customer.
    message = as_message(
        origin,
        transaction.type,
        BY_REFERENCE + transaction.reference,
        {"date": transaction.day, "amount": format(transaction.amount, "f"), "currency": transaction.currency},
        identity.aliases,
        source=STATEMENT_SOURCE,
        id=identity.id,
        payer=transaction.payer,  # For the clerk who assigns it; neither of these goes into the log.
        remark=transaction.remark,
        ugovorhints={"evidence": identity.evidence},
    )
    message.is_debit = transaction.type == "refund.paid"
    message.is_reversed_debit = is_returned_payout and not _is_sent_back(transaction.entry, transaction.details)
    return message


def _message_type(entry: Element, details: Element) -> str:
    is_return = _is_sent_back(entry, details) or is_marked_as_return(entry, details)
    return message_type_of(entry, details, is_return=is_return)


def _is_sent_back(entry: Element, details: Element) -> bool:
    """By the other bank, as against an entry that ours has reversed."""
    codes = {text_of(element, "BkTxCd/Domn/Fmly/SubFmlyCd").upper() for element in (entry, details)}
    return bool(codes & _RETURN_CODES) or details.find("RtrInf") is not None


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
        raise BadEntry(say("entry_without_day")) from None
