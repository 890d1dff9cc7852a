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
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.portfolio.chunks import each_dossier
from projections.summary import summarise, unreadable

MOST_BY_ID, MOST_BY_WORDS, MOST_WORDS, MOST_LIKELY = 1_000, 30, 12, 5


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
    found = {
        *(x.contract_id for x in rows),
        *search.with_id(tx, text, MOST_BY_ID),
        *invoices.contracts_of(tx, numbers).values(),
    }
    return sorted(found)[:MOST_BY_ID]


def _by_words(tx: Tx, dossiers: Dossiers, text: str, today: date) -> list[results.Found]:
    words = search.words_of(text)[:MOST_WORDS]
    return _described(tx, dossiers, sorted(search.with_words(tx, words, MOST_BY_WORDS)), today, words) if words else []


def _described(
    tx: Tx, dossiers: Dossiers, contract_ids: list[str], today: date, words: Sequence[str] = ()
) -> list[results.Found]:
    """Each with the latest of its holders whose details, as they stand, have all the words."""
    rows = people.find(tx, "contract_id", contract_ids)

    def described(dossier: Dossier) -> results.Found | None:
        case = dossier.case(max(today, dossier.signed.date))
        for customer_id in (case.customer_id, *(fact.customer_id for _, fact in reversed(case.holders))):
            holder = person(case, rows, customer_id)
            details = " ".join(search.words_of(holder.name, holder.address, holder.email))
            if all(word in details for word in words):
                return results.Found(
                    **vars(summarise(dossier, case).listed()), name=holder.name, address=holder.address
                )
        return None

    def damaged(contract_id: str, error: Exception) -> results.Found:
        return results.Found(**vars(unreadable(contract_id, today, error).listed()), name=None, address=None)

    return [each for each in each_dossier(tx, dossiers, contract_ids, described, damaged) if each]


def likely(store: Store, amount: Decimal, reference: str, payer: str, remark: str, today: date) -> list[results.Likely]:
    """Those with the most signs for them first."""
    dossiers, signs = Dossiers.of(store), dict[str, list[str]]()
    with store.database.reading() as tx:
        # Short numbers in a remark are months and house numbers.
        named = [each for each in re.findall(r"\w[\w@./-]*\w", remark)[:40] if len(each) > 5 or not each.isdecimal()]
        for sign, contract_ids in {
            "reference": [x.contract_id for x in registry.contracts(tx, "reference", list(_near(reference)))],
            "remark": [contract_id for each in named for contract_id in _by_id(tx, each)[:MOST_LIKELY]],
            "payer": [each.contract_id for each in _by_words(tx, dossiers, payer, today)],
            "": portfolio.owing(tx, int(amount * 100), MOST_LIKELY),
        }.items():
            for contract_id in dict.fromkeys(contract_ids):
                signs.setdefault(contract_id, []).extend(filter(None, [sign]))
        found = [
            results.Likely(**vars(each), signs=signs[each.contract_id] + ["amount"] * (each.outstanding == amount))
            for each in _described(tx, dossiers, list(signs)[:50], today)
        ]
    return sorted((each for each in found if each.signs), key=lambda each: -len(each.signs))[:MOST_LIKELY]


def _near(digits: str) -> Iterator[str]:
    """With one digit wrong, missing or added, or two swapped."""
    for at in range(len(digits) + 1) if 5 < len(digits) < 24 else ():
        before, rest = digits[:at], digits[at:]
        yield from (before + each + rest[skipped:] for each in ("", *"0123456789") for skipped in (0, 1))
        yield before + rest[1:2] + rest[:1] + rest[2:]
