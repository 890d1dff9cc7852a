"""What a row of payments is known by: the bank's own reference, or else the table that it stands in."""

from collections import Counter
from decimal import Decimal
from hashlib import sha256

from consumers.files.bank.references import without_any_model
from consumers.files.context import content_id
from consumers.files.tables import cells
from consumers.files.tables.cells import BadCell, Row
from consumers.files.tables.kinds.takeover_rows import RowFact
from consumers.files.tables.table import Table
from consumers.messages.evidence import Evidence, is_placeholder, payer_code, tidy_bank_reference
from domain.values.money import plain

# From here on, a spreadsheet has rounded the last digits of a number.
_ROUNDED_FROM = 10**15


class PaymentIds:
    def __init__(self, table: Table) -> None:
        self._table = table
        self._rows_digest = _digest_of_rows(table)
        self._listing = content_id(table.place, self._rows_digest)[:8]
        # The keys are hashes as numbers, which take less memory than texts.
        self._seen_in_format_2: Counter[int] = Counter()
        self._seen_references: Counter[int] = Counter()

    def identified(self, fact: RowFact, row: Row) -> RowFact:
        """`fact.identity` is its day, amount and currency, which was all that format 2 knew it by."""
        evidence = Evidence(self._listing)
        payer = self._table.columns.cell(row, "payer")  # A column of customers' names does not say who paid.
        if payer:
            evidence.payer = payer_code(str(payer))
        if not self._table.has(row, "replaces"):
            evidence.former_id = self._id_in_format_2(fact)
        if not self._table.has(row, "contract"):
            written = str(self._table.columns.cell(row, "reference") or "")
            evidence.written_reference = without_any_model("".join(written.upper().split()))

        bank_reference = self._bank_reference(row)
        if bank_reference:
            amount = plain(Decimal(fact.data["amount"]))
            key = int(content_id(fact.data["date"], amount, bank_reference), 16)
            self._seen_references[key] += 1
            evidence.bank_references = {bank_reference: self._seen_references[key]}
            identity = (*fact.identity, bank_reference)
        else:
            identity = (*fact.identity, self._rows_digest, evidence.payer)
        envelope = {**fact.envelope, "ugovorhints": {"evidence": evidence}}
        return RowFact(fact.type, fact.subject, fact.data, identity, envelope)

    def _id_in_format_2(self, fact: RowFact) -> str:
        content = content_id(fact.type, fact.subject, *fact.identity)
        key = int(content, 16)
        self._seen_in_format_2[key] += 1
        return f"{content}-{self._seen_in_format_2[key]}"

    def _bank_reference(self, row: Row) -> str:
        """Nothing where a spreadsheet has spoilt it, since it would then differ from the statement's."""
        cell = self._table.columns.cell(row, "bank_reference")
        if cell is None:
            return ""
        if isinstance(cell, int | float) and cell >= _ROUNDED_FROM:
            return ""
        try:
            text = cells.words(cell)
        except BadCell:
            return ""
        return "" if is_placeholder(text) else tidy_bank_reference(text)


def _digest_of_rows(table: Table) -> str:
    """The same for the same rows in any order."""
    total = 0
    for _, row in table.rows():
        total += int.from_bytes(sha256(repr(row).encode()).digest()[:12])
    return f"{total:x}"
