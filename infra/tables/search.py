"""Finding contracts by any part of a name, address or e-mail, or by a whole phone number.

It holds personal data, and follows the people table. Each contract has its words, and their trigrams (runs of three
letters) under the database's own inverted index.
"""

import re
from collections.abc import Sequence
from hashlib import sha256
from itertools import groupby
from operator import itemgetter

from domain.values.phones import significant_digits
from domain.values.text import fold
from infra.databases.base import Tx

_COLUMNS = "contract_id, customer_id, email, phone, name, address, mailing_address, supply_address"
_COLUMNS_OF_FORMAT_2 = "contract_id, customer_id, email, NULL, name, address"


def words_of(*texts: str | None) -> list[str]:
    """Đ is typed both as d and as dj."""
    folded = fold(" ".join(text for text in texts if text))
    return re.findall(r"[^\W_]+", folded.replace("dj", "d"))


def _trigrams(words: Sequence[str]) -> set[str]:
    return {word[at : at + 3] for word in words for at in range(len(word) - 2)}


def _id_term(text: str) -> str:
    """An id or e-mail as one term of the index, whatever characters it holds."""
    return sha256(fold(text).encode(errors="replace")).hexdigest()[:16]


def _phone_id(text: str | None) -> str | None:
    digits = significant_digits(text or "")
    return f"phone {digits}" if digits else None


def refresh(tx: Tx, contract_ids: list[str], columns: str = _COLUMNS) -> None:
    """From all that was ever said of their holders, so a match must still be checked against what stands."""
    sql = f"SELECT {columns} FROM people WHERE contract_id = ANY(?) ORDER BY 1"
    entries = []
    for contract_id, rows in groupby(tx.rows(sql, contract_ids), itemgetter(0)):
        texts = []
        ids: set[str | None] = set()
        for _, customer_id, email, phone, *name_and_addresses in rows:
            texts += [email, *name_and_addresses]
            ids.update((contract_id, customer_id, email, _phone_id(phone)))
        words = words_of(*texts)
        terms = list(_trigrams(words))
        terms += [_id_term(each) for each in ids if each]
        entries.append((contract_id, " ".join(words), " ".join(terms)))
    tx.run("DELETE FROM search WHERE contract_id = ANY(?)", contract_ids)
    tx.insert("search", "contract_id, words, grams", entries)


def fill(tx: Tx) -> None:
    """For the migration to format 2, which runs before the people table has its later columns."""
    sql = "SELECT contract_id FROM contracts WHERE contract_id > ? ORDER BY 1 LIMIT 5000"
    after = ""
    while contract_ids := [each for (each,) in tx.rows(sql, after)]:
        refresh(tx, contract_ids, _COLUMNS_OF_FORMAT_2)
        after = contract_ids[-1]


def with_id(tx: Tx, text: str, limit: int) -> list[str]:
    """A whole contract id, customer id or e-mail, in any case."""
    return [each for (each,) in tx.rows("SELECT contract_id FROM {search with ?} LIMIT ?", _id_term(text), limit)]


def with_phone(tx: Tx, text: str, limit: int) -> list[str]:
    phone_id = _phone_id(text)
    return with_id(tx, phone_id, limit) if phone_id else []


def with_words(tx: Tx, words: Sequence[str], limit: int) -> list[str]:
    trigrams = _trigrams(words)
    if trigrams:
        sql = "SELECT contract_id FROM {search with ?}"
        values = [" ".join(sorted(trigrams))]
    else:  # The words are too short for the index.
        sql = "SELECT contract_id FROM search WHERE true"
        values = []
    for word in words:
        sql += " AND words LIKE ?"
        values.append(f"%{word}%")
    return [each for (each,) in tx.rows(sql + " LIMIT ?", *values, limit)]
