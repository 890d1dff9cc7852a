"""What each payer of an entry paid. The bank's charges are the supplier's expense, and never the customer's."""

import re
from collections.abc import Sequence
from decimal import Decimal
from xml.etree.ElementTree import Element

from consumers.files.bank.camt import BadEntry, amount_of, direction_of, first_amount, text_of, texts_at
from infra.words.english import say

_INSTRUCTED = "AmtDtls/InstdAmt/Amt"  # What the payer ordered.
_TRANSFERRED = "AmtDtls/TxAmt/Amt"
_BOOKED = "Amt"
_PATHS = (_INSTRUCTED, _TRANSFERRED, _BOOKED)


def amounts(entry: Element, transactions: Sequence[Element]) -> list[Decimal]:
    """A transaction may state three amounts. Each is tried in turn, until they add up to the entry's."""
    total, currency = amount_of(entry)
    direction = direction_of(entry)
    _require_whole_batch(entry, len(transactions), total)
    # Charges make a credit smaller and a debit larger.
    charge_sign = 1 if direction == "CRDT" else -1
    charges_of_each = [charge_sign * _charges(details, currency) for details in transactions]
    charges = charge_sign * _charges(entry, currency)
    if not charges:
        charges = sum(charges_of_each, Decimal())
    if len(transactions) == 1:
        charges_of_each = [charges]
    total_before_charges = total + charges
    # A transaction that goes the other way than its entry counts against the total.
    signs = [1 if direction_of(details, direction) == direction else -1 for details in transactions]

    sums_tried = []
    for preferred in range(len(_PATHS)):
        stated = _stated_amounts(entry, transactions, preferred, currency)
        their_sum = sum(sign * amount for sign, amount in zip(signs, stated, strict=True))
        if their_sum == total_before_charges:
            return stated
        if their_sum == total:
            return _before_charges(entry, transactions, stated, charges_of_each)
        sums_tried.append(their_sum)
    if len(transactions) == 1 and min(sums_tried) > total_before_charges:
        return [total_before_charges]  # No transaction can be missing, so what the bank booked counts.
    raise BadEntry(say("entry_does_not_add_up", sum=sums_tried[0], total=total))


def _require_whole_batch(entry: Element, present: int, total: Decimal) -> None:
    stated = 0
    for count in texts_at(entry, "NtryDtls/Btch/NbOfTxs"):
        if re.fullmatch("[0-9]{1,15}", count):
            stated += int(count)
    if stated > present:
        listed = len(entry.findall("NtryDtls/TxDtls"))
        raise BadEntry(say("entry_batch_incomplete", stated=stated, total=total, listed=listed))


def _stated_amounts(entry: Element, transactions: Sequence[Element], preferred: int, currency: str) -> list[Decimal]:
    """Each one's amount at `_PATHS[preferred]`, or else at the next path that it has."""
    paths = _PATHS[preferred:] + _PATHS[:preferred]
    found = [first_amount(details, paths, currency) for details in transactions]
    if found == [None]:  # An only transaction may leave its amount to the entry.
        found = [first_amount(entry, _PATHS[preferred:], currency)]
    stated = [amount for amount in found if amount is not None]
    if len(stated) < len(found):
        raise BadEntry(say("entry_amount_missing_or_foreign"))
    return stated


def _before_charges(
    entry: Element, transactions: Sequence[Element], stated: list[Decimal], charges: list[Decimal]
) -> list[Decimal]:
    """What was booked lacks the charges. What was ordered is whole, unless the bank says that they were taken out."""
    says_charges_are_included = any(text_of(flag) in ("true", "1") for flag in entry.iter("ChrgInclInd"))
    are_all_net = says_charges_are_included and entry.find(f".//{_INSTRUCTED}") is None
    paid = []
    for details, amount, charge in zip(transactions, stated, charges, strict=True):
        is_as_ordered = _has_ordered_amount(details) or _has_ordered_amount(entry)
        if is_as_ordered and not are_all_net:
            paid.append(amount)
        else:
            paid.append(amount + charge)
    return paid


def _has_ordered_amount(element: Element) -> bool:
    return element.find(_INSTRUCTED) is not None or element.find(_TRANSFERRED) is not None


def _charges(element: Element, currency: str) -> Decimal:
    """Those that were taken out of the entry, and not billed apart."""
    total = Decimal()
    for charges in element.findall("Chrgs"):
        records = charges.findall("Rcrd") or [charges]  # Older versions have no records.
        for record in records:
            if text_of(record, "ChrgInclInd") in ("false", "0"):
                continue
            amount = first_amount(record, ("Amt", "TtlChrgsAndTaxAmt"), currency) or Decimal()
            if text_of(record, "CdtDbtInd") == "CRDT":
                total -= amount
            else:
                total += amount
    return total
