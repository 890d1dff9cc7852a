"""The requests to the network operator, as CSV."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from domain.events.documents import ResumptionRequest, SuspensionRequest, SuspensionWithdrawal
from ugovor.documents.batches import csv_files

HEADER = ("metering_point", "request", "description", "date", "refers_to", "contract_id", "address")


class RequestRow(NamedTuple):
    contract_id: str
    request: SuspensionRequest | SuspensionWithdrawal | ResumptionRequest
    supply_address: str


def requests_csv(rows: Sequence[RequestRow], on: date) -> bytes:
    """Those for one metering point keep the order in which they are given."""
    lines = [csv_files.first_line(HEADER)]
    for row in sorted(rows, key=lambda each: each.request.metering_point):
        lines.append(csv_files.line(_cells(row, on)))
    return b"".join(lines)


def _cells(row: RequestRow, on: date) -> list[object]:
    request = row.request
    match request:
        case SuspensionRequest():
            code = "suspend"
            description = "Zahtjev za privremenu obustavu isporuke električne energije"
            refers_to = request.requested_on
        case SuspensionWithdrawal():
            code = "withdraw"
            description = "Povlačenje zahtjeva za privremenu obustavu; ako je već provedena, uspostavite isporuku"
            refers_to = request.requested_on
        case ResumptionRequest():
            code = "resume"
            description = "Zahtjev za ponovnu uspostavu isporuke električne energije"
            refers_to = request.suspended_on
    return [request.metering_point, code, description, on, refers_to, row.contract_id, row.supply_address]
