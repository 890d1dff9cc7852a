"""Finding a caller's contract, and the likely ones for a parked payment."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from domain.events.invoices import invoice_number
from domain.values.references import digits_of
from infra.databases.base import Tx
from infra.store import Store
from infra.tables import invoices, people, portfolio, registry, search
from projections import results
from projections.customers import person
from projections.dossiers.chunks import each_dossier
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.summary import summarise, unreadable

MOST_BY_ID = 1_000
MOST_BY_WORDS = 30
MOST_WORDS = 12
MOST_LIKELY = 5


def find(store: Store, text: str, today: date) -> list[results.Found]:
    """Whole ids and numbers come first; only without one are names and addresses searched."""
    text = text.replace("\0", "").strip()[:256]
    with store.database.reading() as tx:
        found = _described(tx, Dossiers.of(store), _by_id(tx, text), today)
        return found or _by_words(tx, Dossiers.of(store), text, today)


def _by_id(tx: Tx, text: str) -> list[str]:
    rows: list[registry.ContractRow | people.PersonRow] = [
        *registry.contracts(tx, "point", [text, text.upper(), text.lower(), text.zfill(10)]),
        *registry.contracts(tx, "reference", [digits_of(text)]),
        *people.find(tx, "oib", [text]),
    ]
    numbers = [invoice_number(int(text))] if re.fullmatch("[0-9]{1,18}", text) else []
    found = {row.contract_id for row in rows}
    found.update(search.with_id(tx, text, MOST_BY_ID))
    found.update(search.with_phone(tx, text, MOST_BY_ID))
    found.update(invoices.contracts_of(tx, numbers).values())
    return sorted(found)[:MOST_BY_ID]


def _by_words(tx: Tx, dossiers: Dossiers, text: str, today: date) -> list[results.Found]:
    words = search.words_of(text)[:MOST_WORDS]
    if not words:
        return []
    contract_ids = sorted(search.with_words(tx, words, MOST_BY_WORDS))
    return _described(tx, dossiers, contract_ids, today, words)


def _described(
    tx: Tx, dossiers: Dossiers, contract_ids: list[str], today: date, words: Sequence[str] = ()
) -> list[results.Found]:
    """Each with the latest of its holders whose details, as they stand, have all the words."""
    rows = people.find(tx, "contract_id", contract_ids)

    def described(dossier: Dossier) -> results.Found | None:
        case = dossier.case(max(today, dossier.signed.date))
        latest_first = [fact.customer_id for _, fact in reversed(case.holders)]
        for customer_id in (case.customer_id, *latest_first):
            holder = person(case, rows, customer_id)
            addresses = (holder.address, holder.mailing_address, holder.supply_address)
            details = " ".join(search.words_of(holder.name, holder.email, *addresses))
            if all(word in details for word in words):
                listed = summarise(dossier, case).listed()
                return results.Found(**vars(listed), name=holder.name, address=holder.address)
        return None

    def damaged(contract_id: str, error: Exception) -> results.Found:
        listed = unreadable(contract_id, today, error).listed()
        return results.Found(**vars(listed), name=None, address=None)

    return [each for each in each_dossier(tx, dossiers, contract_ids, described, damaged) if each]


def likely(store: Store, amount: Decimal, reference: str, payer: str, remark: str, today: date) -> list[results.Likely]:
    """Those with the most signs for them first."""
    dossiers = Dossiers.of(store)
    with store.database.reading() as tx:
        by_sign = {
            "reference": [row.contract_id for row in registry.contracts(tx, "reference", list(_near(reference)))],
            "remark": _named_in(tx, remark),
            "payer": [found.contract_id for found in _by_words(tx, dossiers, payer, today)],
        }
        signs_of: dict[str, list[str]] = {}
        for sign, contract_ids in by_sign.items():
            for contract_id in dict.fromkeys(contract_ids):  # Each once.
                signs_of.setdefault(contract_id, []).append(sign)
        # The view may be behind, so the amount counts as a sign only below, by the log.
        for contract_id in portfolio.owing(tx, int(amount * 100), MOST_LIKELY):
            signs_of.setdefault(contract_id, [])
        described = _described(tx, dossiers, list(signs_of)[:50], today)
    candidates = []
    for found in described:
        signs = signs_of[found.contract_id]
        if found.outstanding == amount:
            signs.append("amount")
        if signs:
            candidates.append(results.Likely(**vars(found), signs=signs))
    candidates.sort(key=lambda candidate: len(candidate.signs), reverse=True)
    return candidates[:MOST_LIKELY]


def _named_in(tx: Tx, remark: str) -> list[str]:
    contract_ids = []
    for word in re.findall(r"\w[\w@./-]*\w", remark)[:40]:
        if word.isdecimal() and len(word) <= 5:
            continue  # Short numbers in a remark are months and house numbers.
        contract_ids.extend(_by_id(tx, word)[:MOST_LIKELY])
    return contract_ids


def _near(digits: str) -> Iterator[str]:
    """With one digit wrong, missing or added, or two swapped."""
    if not 5 < len(digits) < 24:
        return
    yield digits
    for at in range(len(digits) + 1):
        before = digits[:at]
        rest = digits[at:]
        yield before + rest[1:]  # One fewer.
        for digit in "0123456789":
            yield before + digit + rest  # One more.
            yield before + digit + rest[1:]  # Another in its place.
        yield before + rest[1:2] + rest[:1] + rest[2:]  # Swapped with the next.
