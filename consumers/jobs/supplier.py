"""Recording the supplier's details, so that a reprint never changes."""

from datetime import date

from domain.events.invoices import Supplier, SupplierDescribed
from domain.events.streams import SUPPLIER
from infra.store import Appender
from projections.dossiers.issuer import Issuer


def describe_the_supplier(appender: Appender, supplier: Supplier | None, on: date, origin: str) -> None:
    """A run without the settings leaves the last details in force."""
    if not supplier or not (supplier.name or supplier.iban):
        return
    issuer = Issuer(appender.tx)
    if issuer.at(appender.next_position) != supplier:
        fact_id = f"supplier-{len(issuer.described) + 1}"
        fact = SupplierDescribed(date=on, source="ugovor", id=fact_id, supplier=supplier)
        appender.record(SUPPLIER, fact, appender.own(origin))
