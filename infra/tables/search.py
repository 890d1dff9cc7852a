"""Finding contracts by any part of a name, address or e-mail. It holds personal data, and follows the people table.

Each contract has its words, and their runs of three letters under the database's own inverted index.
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
    return re.findall(r"[^\W_]+", fold(" ".join(filter(None, texts))).replace("dj", "d"))


def _grams(words: Sequence[str]) -> set[str]:
    return {word[at : at + 3] for word in words for at in range(len(word) - 2)}


def _whole(text: str) -> str:
    return sha256(fold(text).encode(errors="replace")).hexdigest()[:16]


def refresh(tx: Tx, contract_ids: list[str]) -> None:
    """From all that was ever said of their holders, so a match must still be checked against what stands."""
    sql = "SELECT contract_id, customer_id, email, name, address FROM people WHERE contract_id = ANY(?) ORDER BY 1"
    entries = []
    for contract_id, found in groupby(tx.rows(sql, contract_ids), itemgetter(0)):
        rows = list(found)
        words, ids = words_of(*(x for row in rows for x in row[2:])), {x for row in rows for x in row[:3] if x}
        entries.append((contract_id, " ".join(words), " ".join([*_grams(words), *map(_whole, ids)])))
    tx.run("DELETE FROM search WHERE contract_id = ANY(?)", contract_ids)
    tx.insert("search", "contract_id, words, grams", entries)


def fill(tx: Tx) -> None:
    sql, after = "SELECT contract_id FROM contracts WHERE contract_id > ? ORDER BY 1 LIMIT 5000", ""
    while contract_ids := [each for (each,) in tx.rows(sql, after)]:
        refresh(tx, contract_ids)
        after = contract_ids[-1]


def with_id(tx: Tx, text: str, limit: int) -> list[str]:
    """A whole contract id, customer id or e-mail, in any case."""
    return [each for (each,) in tx.rows("SELECT contract_id FROM {search with ?} LIMIT ?", _whole(text), limit)]


def with_words(tx: Tx, words: Sequence[str], limit: int) -> list[str]:
    grams = [" ".join(sorted(_grams(words)))] if _grams(words) else []
    sql = (
        "SELECT contract_id FROM "
        f"{'{search with ?}' if grams else 'search WHERE true'}{' AND words LIKE ?' * len(words)} LIMIT ?"
    )
    return [each for (each,) in tx.rows(sql, *grams, *(f"%{word}%" for word in words), limit)]
