"""Parked and rejected messages."""

from collections.abc import Mapping
from decimal import Decimal

from consumers.intake import inbox_actions, publications
from infra.errors import BadInput
from infra.runtime import clock
from infra.tables.inbox import State
from infra.words.english import say
from projections import results
from projections.portfolio import search
from ugovor.arguments import amount
from ugovor.contracts import Contracts


class Inbox(Contracts):
    def inbox(self, state: State | None = None, *, after: int = 0, limit: int = 100) -> results.Inbox:
        """Parked and rejected messages, oldest first; or, as `closed`, those that were taken out by hand."""
        return inbox_actions.page(self._store, state, after, limit)

    def inbox_entry(self, entry_id: int) -> results.InboxEntry:
        return inbox_actions.entry_with_content(self._store, entry_id)

    def likely_contracts(self, entry_id: int) -> list[results.Likely]:
        """Those that a parked payment may be for."""
        clues = inbox_actions.clues_in(inbox_actions.entry(self._store, entry_id))
        if not clues:
            return []
        return search.likely(self._store, *clues, clock.today())

    def retry(self, *entry_ids: int, replacement: bytes | None = None) -> results.Ingested:
        """Offers these inbox entries again, or all open ones. For one entry, a mended message can take its place."""
        if replacement is None:
            result = inbox_actions.retry(self._store, entry_ids)
        elif len(entry_ids) == 1:
            result = inbox_actions.mend(self._store, entry_ids[0], replacement)
        else:
            raise BadInput(say("inbox_mend_one_entry"))
        publications.deliver_all(self._store)
        return result

    def assign(self, entry_id: int, contract_id: str) -> results.Ingested:
        """Books a parked payment, or its reversal, on the contract that a clerk has found for it."""
        self.contract(contract_id)  # Raises unless it is known.
        return inbox_actions.assign(self._store, entry_id, contract_id)

    def split(self, entry_id: int, parts: Mapping[str, Decimal | str]) -> results.Ingested:
        """Books a parked payment, or its reversal, on several contracts. The amounts must add up to it."""
        amounts = {contract_id: amount(part) for contract_id, part in parts.items()}
        return inbox_actions.split(self._store, entry_id, amounts)

    def dismiss(self, *entry_ids: int, reason: str) -> None:
        """Closes inbox entries without taking them. `retry` can still take one."""
        inbox_actions.dismiss(self._store, entry_ids, reason)
