"""The invoices that were issued on some days, in order of number."""

from collections.abc import Iterator
from itertools import chain, islice

from domain.events.invoices import invoice_number
from domain.lifecycle.transfers import holder_on
from domain.values.calendar import Period
from infra.databases.base import Tx
from infra.store import Store
from infra.tables import invoices, people
from infra.tables.people import PersonRow
from projections import results
from projections.answer import invoice_fields
from projections.contract.invoice_sums import after_deductions, in_order
from projections.contract.printed_invoice import at_issue
from projections.customers import person
from projections.dossiers.chunks import in_chunks
from projections.dossiers.dossier import Dossier
from projections.dossiers.loading import Dossiers

# Chunks are this many times smaller: each invoice needs its whole contract, and a chunk's are in memory together.
SMALLER = 4


def numbers(store: Store, days: Period, after: str = "") -> Iterator[str]:
    with store.database.reading() as tx:
        lowest, highest, _ = invoices.bounds(tx, days.first, days.last)
    while True:
        next_number = invoice_number(int(after or 0) + 1)
        with store.database.reading() as tx:
            page = invoices.between(tx, max(lowest, next_number), highest, 5_000)
        if not page:
            return
        for number, day in page:
            if str(days.first) <= day <= str(days.last):
                yield number
        after, _ = page[-1]


def register(store: Store, days: Period, after: str, limit: int | None) -> Iterator[results.RegisteredInvoice]:
    wanted = islice(numbers(store, days, after), limit)
    return chain.from_iterable(in_chunks(store, wanted, entries, None, smaller=SMALLER))


def with_dossiers(tx: Tx, dossiers: Dossiers, wanted: list[str]) -> Iterator[tuple[str, Dossier, list[PersonRow]]]:
    """Each invoice's number, with its contract's dossier and people."""
    contract_of = invoices.contracts_of(tx, wanted)
    contract_ids = sorted(set(contract_of.values()))
    loaded = {dossier.contract_id: dossier for dossier in dossiers.load(tx, contract_ids)}
    rows = people.find(tx, "contract_id", contract_ids)
    for number in wanted:
        contract_id = contract_of[number]
        its_people = [row for row in rows if row.contract_id == contract_id]
        yield number, loaded[contract_id], its_people


def entries(tx: Tx, dossiers: Dossiers, wanted: list[str], _: None) -> list[results.RegisteredInvoice]:
    found = []
    for number, dossier, rows in with_dossiers(tx, dossiers, wanted):
        record, case = at_issue(dossier, number)
        customer_id = holder_on(case.holders, record.fact.period.last)
        holder = person(case, rows, customer_id)
        sums = after_deductions(dossier.issued, record.fact)
        fields = invoice_fields(record.fact, dossier.issued) | holder.model_dump()
        fields["contract_id"] = dossier.contract_id
        fields["net_by_rate"] = in_order(sums.net_by_rate)
        fields["vat_by_rate"] = in_order(sums.vat_by_rate)
        found.append(results.RegisteredInvoice.model_validate(fields))
    return found
