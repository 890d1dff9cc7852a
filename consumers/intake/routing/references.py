"""Which contracts a payment reference names: those that have it, or else those whose own has the same first part."""

from collections.abc import Iterable

from consumers.messages.parsing import Message
from domain.values.references import possible_first_parts
from infra.databases.base import Tx
from infra.tables import registry
from infra.tables.registry import ContractRow


class References:
    def __init__(self, tx: Tx) -> None:
        self._tx = tx
        self._by_reference: dict[str, set[str]] = {}
        self._by_first_part: dict[str, set[str]] = {}
        self._loaded_references: set[str] = set()
        self._loaded_first_parts: set[str] = set()

    def prepare(self, messages: Iterable[Message]) -> set[str]:
        """In two queries. Returns the contracts that it has found."""
        with_reference = [each for each in messages if each.reference]
        references = {each.reference or "" for each in with_reference} - self._loaded_references
        self._loaded_references |= references
        rows = registry.contracts(self._tx, "reference", sorted(references))
        self.add(rows)

        first_parts = set()
        for message in with_reference:
            if not self._by_reference.get(message.reference or ""):
                first_parts.update(possible_first_parts(message.written_reference))
        first_parts -= self._loaded_first_parts
        self._loaded_first_parts |= first_parts
        rows_by_first_part = registry.contracts(self._tx, "first_part", sorted(first_parts))
        self.add(rows_by_first_part)
        return {row.contract_id for row in rows + rows_by_first_part}

    def add(self, rows: Iterable[ContractRow]) -> None:
        for row in rows:
            self._by_reference.setdefault(row.reference, set()).add(row.contract_id)
            if row.first_part:
                self._by_first_part.setdefault(row.first_part, set()).add(row.contract_id)

    def remove(self, row: ContractRow) -> None:
        self._by_reference.get(row.reference, set()).discard(row.contract_id)
        self._by_first_part.get(row.first_part, set()).discard(row.contract_id)

    def contracts_of(self, message: Message) -> list[str]:
        """The message must have been prepared."""
        if not message.reference:
            return []
        owners = self._by_reference.get(message.reference)
        if owners:
            return sorted(owners)
        self.prepare([message])  # It asks the store only if the reference has lost its owner since.
        found: set[str] = set()
        for first_part in possible_first_parts(message.written_reference):
            found.update(self._by_first_part.get(first_part, ()))
        return sorted(found)
