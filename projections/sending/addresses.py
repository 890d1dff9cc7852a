"""Which e-mail address reaches a customer, if any."""

from collections.abc import Iterator, Sequence
from datetime import date

from domain.case import Case
from domain.events.bounces import bounced_emails
from domain.events.sending import DocumentBounced, DocumentSent, EmailRefused
from infra.databases.base import Tx
from infra.mail.addresses import mailable
from infra.tables import people
from infra.tables.people import PersonRow
from projections.customers import email_row, person
from projections.dossiers.loading import Dossiers


class EmailAddresses:
    """For a few contracts. An address that failed on one of a customer's contracts has failed for all of them."""

    def __init__(self, tx: Tx, dossiers: Dossiers, rows: Sequence[PersonRow], on: date) -> None:
        self._tx = tx
        self._dossiers = dossiers
        self._on = on
        self._contracts: dict[str, set[str]] = {}  # By customer.
        customer_ids = sorted({row.customer_id for row in rows if row.customer_id})
        for row in people.find(tx, "customer_id", customer_ids):
            self._contracts.setdefault(row.customer_id or "", set()).add(row.contract_id)

    def to_use(self, case: Case, rows: Sequence[PersonRow], customer_id: str) -> tuple[str, str] | None:
        """The address, and the key of the message that gave it. None for a customer whose mail goes by post."""
        row = email_row(case, rows, customer_id)
        if row is None or person(case, rows, customer_id).delivery != "email":
            return None
        address = mailable(row.email or "")
        if address is None:
            return None
        failed = [*_failed(case, rows, customer_id), *self._failed_elsewhere(case.contract_id, customer_id)]
        if address.lower() in failed:
            return None
        return address, row.message_key

    def _failed_elsewhere(self, contract_id: str, customer_id: str) -> Iterator[str]:
        others = sorted(self._contracts.get(customer_id, set()) - {contract_id})
        if not others:
            return
        rows = people.find(self._tx, "contract_id", others)
        for dossier in self._dossiers.each(self._tx, others):
            if any(isinstance(each.fact, EmailRefused | DocumentBounced) for each in dossier.own):
                yield from _failed(dossier.case_on_any_day(self._on), rows, customer_id)


def _failed(case: Case, rows: Sequence[PersonRow], customer_id: str) -> Iterator[str]:
    """The addresses at which an e-mail to them was refused or bounced."""
    failures: list[EmailRefused | DocumentSent] = [*case.known.all(EmailRefused), *bounced_emails(case.known)]
    keys = {each.address_from for each in failures if each.customer_id == customer_id}
    for row in rows:
        if row.message_key in keys and (address := mailable(row.email or "")):
            yield address.lower()
