"""Finding a caller's contract, and the likely ones for a parked payment."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice, pairwise

from domain.case import Case
from domain.events.invoices import invoice_number
from domain.values.calendar import DAY
from domain.values.money import ZERO
from domain.values.phones import significant_digits
from domain.values.references import digits_of
from domain.values.text import fold
from infra.databases.base import Tx
from infra.store import Store
from infra.tables import invoices, people, portfolio, registry, search
from infra.tables.people import PersonRow
from projections import results
from projections.customers import person, rows_about
from projections.dossiers.chunks import each_dossier
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers
from projections.summary import AGE_NAMES, summarise, unreadable

MOST_BY_ID = 1_000
MOST_BY_WORDS = 30
MOST_WORDS = 12
MOST_BY_A_SIGN = 50
MOST_LIKELY = 5
# Whether a customer of the contract is the one looked for, by the contract's rows of the people table.
Fits = Callable[[Case, Sequence[PersonRow], str], bool]


def find(store: Store, text: str, today: date) -> list[results.Found]:
    """Whole ids and numbers come first; only without one are names and addresses searched."""
    text = text.replace("\0", "").strip()[:256]
    dossiers = Dossiers.of(store)
    with store.database.reading() as tx:
        found = _described(tx, dossiers, _by_id(tx, text, MOST_BY_ID), today)
        return found or _described(tx, dossiers, _by_words(tx, text), today)


def _anyone(*_: object) -> bool:
    return True


def _by_id(tx: Tx, text: str, limit: int) -> dict[str, Fits]:
    """What names a contract finds its present holder, and what names a person finds that person."""
    named = _named_by_a_number(tx, text)
    found = {row.contract_id for row in people.find(tx, "oib", [text])}
    found.update(search.with_id(tx, text, MOST_BY_ID))
    found.update(search.with_phone(tx, text, MOST_BY_ID))
    named.update(contract_id for contract_id in found if fold(contract_id) == fold(text))
    phone = significant_digits(text)

    def has_that_id(case: Case, rows: Sequence[PersonRow], customer_id: str) -> bool:
        for row in rows_about(case, rows, customer_id):
            if fold(text) in (row.oib, fold(row.email or "")):
                return True
            if phone and phone == significant_digits(row.phone or ""):
                return True
        return fold(text) == fold(customer_id)

    return {each: _anyone if each in named else has_that_id for each in sorted(found | named)[:limit]}


def _named_by_a_number(tx: Tx, text: str) -> set[str]:
    """The contracts that have this metering point, payment reference or invoice."""
    rows = [
        *registry.contracts(tx, "point", [text, text.upper(), text.lower(), text.zfill(10)]),
        *registry.contracts(tx, "reference", [digits_of(text)]),
    ]
    contract_ids = {row.contract_id for row in rows}
    if re.fullmatch("[0-9]{1,18}", text):
        contract_ids.update(invoices.contracts_of(tx, [invoice_number(int(text))]).values())
    return contract_ids


def _by_words(tx: Tx, text: str) -> dict[str, Fits]:
    words = search.words_of(text)[:MOST_WORDS]
    if not words:
        return {}

    def has_the_words(case: Case, rows: Sequence[PersonRow], customer_id: str) -> bool:
        holder = person(case, rows, customer_id)
        addresses = (holder.address, holder.mailing_address, holder.supply_address)
        details = " ".join(search.words_of(holder.name, holder.email, *addresses))
        return all(word in details for word in words)

    return dict.fromkeys(sorted(search.with_words(tx, words, MOST_BY_WORDS)), has_the_words)


def _described(tx: Tx, dossiers: Dossiers, wanted: dict[str, Fits], today: date) -> list[results.Found]:
    """Each with its present holder if they fit, and else with the latest who does."""
    rows = people.find(tx, "contract_id", list(wanted))

    def described(dossier: Dossier) -> results.Found | None:
        case = dossier.case(max(today, dossier.signed.date))
        fits = wanted[case.contract_id]
        latest_first = [fact.customer_id for _, fact in reversed(case.holders)]
        for customer_id in (case.customer_id, *latest_first):
            if fits(case, rows, customer_id):
                holder = person(case, rows, customer_id)
                fields = vars(summarise(dossier, case).listed()) | {"name": holder.name, "address": holder.address}
                if customer_id != case.customer_id:
                    fields |= _of_another_holder(case, customer_id)
                return results.Found.model_validate(fields)
        return None

    def damaged(contract_id: str, error: Exception) -> results.Found:
        listed = unreadable(contract_id, today, error).listed()
        return results.Found(**vars(listed), name=None, address=None)

    return [each for each in each_dossier(tx, dossiers, list(wanted), described, damaged) if each]


def _of_another_holder(case: Case, customer_id: str) -> dict[str, object]:
    """The balance passes with the contract, so no sum is theirs."""
    last_day = None
    for (_, fact), (next_first_day, _) in pairwise(case.holders):
        if fact.customer_id == customer_id and next_first_day <= min(case.on, case.span.last):
            last_day = next_first_day - DAY
    return {
        "customer_id": customer_id,
        "holder": "former" if last_day else "coming",
        "status": "former" if last_day else "pending",
        "held_until": last_day,
        "ends_on": last_day,
        "ground": None,
        "price_list": None,
        "outstanding": ZERO,
        "overdue": ZERO,
        "aged": dict.fromkeys(AGE_NAMES, ZERO),
        "findings": [],
    }


def likely(store: Store, amount: Decimal, reference: str, payer: str, remark: str, today: date) -> list[results.Likely]:
    """Those with the most signs for them first. Each is shown with the holder whom the payer or the remark names."""
    dossiers = Dossiers.of(store)
    with store.database.reading() as tx:
        near = [row.contract_id for row in registry.contracts(tx, "reference", list(_near(reference)))]
        by_sign: dict[str, dict[str, Fits]] = {
            "reference": dict.fromkeys(near, _anyone),
            "remark": _named_in(tx, remark),
            "payer": _by_words(tx, payer),
        }
        signs_of: dict[str, list[str]] = {}
        shown: dict[str, results.Found] = {}
        for sign, wanted in by_sign.items():
            first_few = dict(islice(wanted.items(), MOST_BY_A_SIGN))
            for found in _described(tx, dossiers, first_few, today):
                signs_of.setdefault(found.contract_id, []).append(sign)
                shown[found.contract_id] = found
        # The view may be behind, so the amount counts as a sign only below, by the log.
        owing = [each for each in portfolio.owing(tx, int(amount * 100), MOST_LIKELY) if each not in shown]
        for found in _described(tx, dossiers, dict.fromkeys(owing, _anyone), today):
            shown[found.contract_id] = found
    candidates = []
    for found in shown.values():
        signs = signs_of.get(found.contract_id, [])
        if found.holder == "present" and found.outstanding == amount:
            signs.append("amount")
        if signs:
            candidates.append(results.Likely(**vars(found), signs=signs))
    candidates.sort(key=lambda candidate: len(candidate.signs), reverse=True)
    return candidates[:MOST_LIKELY]


def clearly_likeliest(candidates: Sequence[results.Likely]) -> results.Likely | None:
    """The first, if it has at least two signs and more than any other. Never one found by a former holder."""
    if not candidates:
        return None
    best, *others = candidates
    if len(best.signs) < 2 or best.holder != "present" or best.status in ("void", "unreadable"):
        return None
    for other in others:
        if len(other.signs) == len(best.signs):
            return None
        # An amount is a weak sign, so it does not outweigh another contract's name or number.
        if len(set(other.signs) - {"amount"}) >= len(set(best.signs) - {"amount"}):
            return None
    return best


def _named_in(tx: Tx, remark: str) -> dict[str, Fits]:
    named: dict[str, Fits] = {}
    for word in re.findall(r"\w[\w@./-]*\w", remark)[:40]:
        if word.isdecimal() and len(word) <= 5:
            continue  # Short numbers in a remark are months and house numbers.
        for contract_id, fits in _by_id(tx, word, MOST_LIKELY).items():
            if named.get(contract_id, _anyone) is _anyone:  # A word that names a person wins over one that does not.
                named[contract_id] = fits
    return named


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
