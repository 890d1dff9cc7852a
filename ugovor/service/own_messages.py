"""What customers send themselves. Another's contract raises `UnknownContract`, and what may not be sent `Refused`."""

import secrets
from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from consumers.jobs import own_messages
from consumers.jobs.own_messages import Sender
from infra.runtime import clock
from projections.contract.customer_view import HoldersView
from projections.own.readings import reading_wanted
from projections.results.own import CheckedReading, ReadingWanted
from ugovor.contracts import Contracts


class OwnMessages(Contracts):
    def reading_wanted(self, customer_id: str, contract_id: str) -> ReadingWanted:
        """The days and registers for which this customer may send a reading now."""
        whole = self.contract(contract_id)
        view = HoldersView(whole, customer_id)
        view.require_begun(clock.today())
        return reading_wanted(whole.dossier, view.days, clock.today())

    def send_own_reading(
        self,
        customer_id: str,
        contract_id: str,
        day: date,
        registers: Mapping[str, int],
        exported: Mapping[str, int] | None = None,
        *,
        nonce: str = "",
        dry_run: bool = False,
    ) -> CheckedReading | None:
        """Records it only if it would count. Sent again with the same `nonce`, it records nothing and gives None."""
        sender = Sender(customer_id, contract_id, nonce or secrets.token_hex())
        return own_messages.send_reading(self._store, sender, day, registers, exported, dry_run=dry_run)

    def file_own_complaint(
        self,
        customer_id: str,
        contract_id: str,
        about: str,
        text: str,
        *,
        invoice: str | None = None,
        disputed_amount: Decimal | None = None,
        nonce: str = "",
        dry_run: bool = False,
    ) -> None:
        """`about` is `invoice`, `suspension` or `other`. Sent again with the same `nonce`, it records nothing."""
        sender = Sender(customer_id, contract_id, nonce or secrets.token_hex())
        own_messages.file_complaint(self._store, sender, about, text, invoice, disputed_amount, dry_run=dry_run)
