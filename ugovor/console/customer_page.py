"""What a customer's page shows of one contract."""

from typing import Any, NamedTuple

from domain.events.invoices import Supplier
from domain.values.calendar import Period
from infra.runtime import clock
from projections.contract.chart import Chart
from projections.contract.slips import Slip
from ugovor.contracts import CustomerView
from ugovor.documents.pdf.barcode import IBAN_LENGTH, bars, payment_text, size

PERIODS_SHOWN = 12


class Use(NamedTuple):
    days: Period
    kwh: int
    exported: int
    share: int  # Its kWh a day, in percent of the highest that is shown.


def overview(contracts: CustomerView, contract_id: str) -> dict[str, Any]:
    view = contracts.contract(contract_id)
    today = clock.today()
    supplier = contracts.supplier()
    slip = view.slip(today)
    return {
        "answer": view.show(today),
        "account": contracts.account(contract_id),
        "documents": view.documents(),
        "slip": slip,
        "may_print": view.may_print,
        "has_slip": view.has_slip,
        "supplier": supplier,
        "barcode": _barcode(slip, supplier),
        "use": _use(view.chart(today)),
    }


def _barcode(slip: Slip, supplier: Supplier) -> dict[str, Any] | None:
    """As an SVG path, in which a row is three modules high."""
    if not slip.amount or not 0 < len(supplier.iban) <= IBAN_LENGTH:
        return None
    black = list(bars(payment_text(slip, supplier)))
    modules_across, rows = size(black)
    path = "".join(f"M{start} {3 * row}h{width}v3h-{width}z" for row, start, width in black)
    return {"path": path, "width": modules_across, "height": 3 * rows}


def _use(chart: Chart) -> list[Use]:
    shown = chart.consumption[-PERIODS_SHOWN:]
    daily_kwh = [sum(usage.kwh.values()) / usage.period.days for usage in shown]
    highest = max([1, *daily_kwh])
    rows = []
    for usage in shown:
        kwh = sum(usage.kwh.values())
        exported = sum(usage.exported.values()) if usage.exported else 0
        share = round(100 * max(kwh, 0) / usage.period.days / highest)
        rows.append(Use(usage.period, kwh, exported, share))
    return rows
