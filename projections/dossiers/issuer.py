"""The supplier's details as the log has them."""

from datetime import datetime

from domain.events.invoices import Supplier, SupplierDescribed
from domain.events.streams import SUPPLIER
from infra import event_log
from infra.databases.base import Tx


class Issuer:
    def __init__(self, tx: Tx) -> None:
        self._records = event_log.records_of(tx, SUPPLIER, [SupplierDescribed])
        self.described = [(x.position, x.fact.supplier) for x in self._records if isinstance(x.fact, SupplierDescribed)]

    def at(self, position: int) -> Supplier | None:
        """An invoice from before any were recorded keeps the first that were."""
        earlier = [supplier for since, supplier in self.described if since < position]
        return earlier[-1] if earlier else next((supplier for _, supplier in self.described), None)

    def known_at(self, moment: datetime) -> Supplier | None:
        last = max((each.position for each in self._records if each.recorded_at <= moment), default=0)
        return self.at(last + 1)
