"""Finding contracts by any part of a name, address or e-mail. It holds personal data, and follows the people table.

Each contract has its words, and their trigrams (runs of three letters) under the database's own inverted index.
"""

import re
from collections.abc import Sequence
from hashlib import sha256
from itertools import groupby
from operator import itemgetter

from domain.values.text import fold
from infra.databases.base import Tx


def words_of(*texts: str | None) -> list[str]:
    """Đ is typed both as d and as dj."""
    folded = fold(" ".join(text for text in texts if text))
    return re.findall(r"[^\W_]+", folded.replace("dj", "d"))


def _trigrams(words: Sequence[str]) -> set[str]:
    return {word[at : at + 3] for word in words for at in range(len(word) - 2)}


def _id_term(text: str) -> str:
    """An id or e-mail as one term of the index, whatever characters it holds."""
    return sha256(fold(text).encode(errors="replace")).hexdigest()[:16]


def refresh(tx: Tx, contract_ids: list[str]) -> None:
    """From all that was ever said of their holders, so a match must still be checked against what stands."""
    sql = "SELECT contract_id, customer_id, email, name, address FROM people WHERE contract_id = ANY(?) ORDER BY 1"
    entries = []
    for contract_id, rows in groupby(tx.rows(sql, contract_ids), itemgetter(0)):
        texts = []
        ids: set[str | None] = set()
        for _, customer_id, email, name, address in rows:
            texts += [email, name, address]
            ids.update((contract_id, customer_id, email))
        words = words_of(*texts)
        terms = list(_trigrams(words))
        terms += [_id_term(each) for each in ids if each]
        entries.append((contract_id, " ".join(words), " ".join(terms)))
    tx.run("DELETE FROM search WHERE contract_id = ANY(?)", contract_ids)
    tx.insert("search", "contract_id, words, grams", entries)


def fill(tx: Tx) -> None:
    sql = "SELECT contract_id FROM contracts WHERE contract_id > ? ORDER BY 1 LIMIT 5000"
    after = ""
    while contract_ids := [each for (each,) in tx.rows(sql, after)]:
        refresh(tx, contract_ids)
        after = contract_ids[-1]


def with_id(tx: Tx, text: str, limit: int) -> list[str]:
    """A whole contract id, customer id or e-mail, in any case."""
    return [each for (each,) in tx.rows("SELECT contract_id FROM {search with ?} LIMIT ?", _id_term(text), limit)]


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
