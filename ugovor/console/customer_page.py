"""What a customer's page shows of one contract."""

from typing import Any

from infra.runtime import clock
from ugovor.contracts import Contracts
from ugovor.documents.pdf.barcode import IBAN_LENGTH, bars, payment_text

PERIODS_SHOWN = 12


def overview(contracts: Contracts, contract_id: str) -> dict[str, Any]:
    view, today, supplier = contracts.contract(contract_id), clock.today(), contracts.supplier()
    slip, barcode = view.slip(today), None
    if slip.amount and 0 < len(supplier.iban) <= IBAN_LENGTH:
        black = list(bars(payment_text(slip, supplier)))
        rows, at, last = black[-1]
        path = "".join(f"M{start} {3 * row}h{width}v3h-{width}z" for row, start, width in black)
        barcode = {"path": path, "width": at + last, "height": 3 * rows + 3}
    use = [
        (each.period, sum(each.kwh.values()), each.exported) for each in view.chart(today).consumption[-PERIODS_SHOWN:]
    ]
    most = max([1, *(kwh / period.days for period, kwh, _ in use)])
    return {
        "answer": view.show(today),
        "slip": slip,
        "days": view.days,
        "supplier": supplier,
        "barcode": barcode,
        "use": [
            (days, kwh, sum((out or {}).values()), round(100 * max(kwh, 0) / days.days / most))
            for days, kwh, out in use
        ],
    }
