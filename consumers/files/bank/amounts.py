"""What each payer of an entry paid. The bank's charges are the supplier's expense, and never the customer's."""

import re
from collections.abc import Sequence
from decimal import Decimal
from operator import mul
from xml.etree.ElementTree import Element

from consumers.files.bank.camt import BadEntry, amount_of, direction_of, first_amount, text_of

# The first is what the payer ordered, and the last what was booked.
_PATHS = ("AmtDtls/InstdAmt/Amt", "AmtDtls/TxAmt/Amt", "Amt")


def amounts(entry: Element, details: Sequence[Element]) -> list[Decimal]:
    (total, currency), direction = amount_of(entry), direction_of(entry)
    stated = sum(
        int(x) for each in entry.findall("NtryDtls/Btch/NbOfTxs") if re.fullmatch("[0-9]{1,15}", x := text_of(each))
    )
    if stated > len(details):
        listed = len(entry.findall("NtryDtls/TxDtls"))
        raise BadEntry(
            f"it is a batch of {stated} transactions for {total}, but lists {listed}: the others are missing. "
            "Get them as camt.054"
        )
    # Charges make a credit smaller and a debit larger.
    towards = 1 if direction == "CRDT" else -1
    own = [_charges(each, currency) for each in details]
    charges = towards * (_charges(entry, currency) or sum(own, Decimal()))
    signs = [1 if direction_of(each, direction) == direction else -1 for each in details]
    sums = []
    for start in range(len(_PATHS)):
        paths = (*_PATHS[start:], *_PATHS[:start])
        found = [first_amount(each, paths, currency) for each in details]
        if len(details) == 1 and found[0] is None:
            found = [first_amount(entry, _PATHS[start:], currency)]
        parts = [each for each in found if each is not None]
        if len(parts) < len(found):
            raise BadEntry("an amount (Amt) is missing, or is not in the entry's currency")
        sums.append(sum(map(mul, parts, signs)))
        if sums[-1] == total + charges:
            return parts
        if sums[-1] == total:
            ordered = [any(x.find(path) is not None for x in (each, entry) for path in _PATHS[:2]) for each in details]
            fees = [charges] if len(details) == 1 else [towards * each for each in own]
            # What was booked lacks the charges; what was ordered is whole, unless the bank says that they are in it.
            is_net = (
                any(text_of(each) in ("true", "1") for each in entry.iter("ChrgInclInd"))
                and entry.find(f".//{_PATHS[0]}") is None
            )
            return [x if stays and not is_net else x + fee for x, stays, fee in zip(parts, ordered, fees, strict=True)]
    if len(details) == 1 and min(sums) > total + charges:  # None can be missing, so what the bank booked counts.
        return [total + charges]
    raise BadEntry(f"its transactions add up to {sums[0]}, not to its amount of {total}: some may be missing")


def _charges(element: Element, currency: str) -> Decimal:
    """Those that were taken out of the entry, and not billed apart."""
    total = Decimal()
    for charges in element.findall("Chrgs"):
        for each in charges.findall("Rcrd") or [charges]:
            if text_of(each, "ChrgInclInd") not in ("false", "0"):
                amount = first_amount(each, ("Amt", "TtlChrgsAndTaxAmt"), currency) or Decimal()
                total += -amount if text_of(each, "CdtDbtInd") == "CRDT" else amount
    return total
