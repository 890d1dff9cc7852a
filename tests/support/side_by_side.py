"""One street lived in two stores: one skips contracts and takes them over, and the other always looks at everything.

`python -m tests.support.side_by_side FIRST_SEED STREETS` runs many, with twenty homes in each.
"""

import sys
import tempfile
from collections import Counter
from datetime import UTC, datetime, time
from unittest import mock

import msgspec

import ugovor
from consumers.jobs.billing import deciding
from domain.values.calendar import DAY
from infra import event_log
from infra.tables import matters, outbox, registry
from infra.tables.portfolio import rows as view_rows
from projections.contract.printed_invoice import PrintedInvoice
from projections.dossiers.loading import Dossiers
from projections.portfolio.views import Views
from projections.sending.contents import contents_of_entries
from tests.support.lives import Street
from tests.support.office import SUPPLIER
from ugovor.documents.printer import CroatianPrinter


class Side:
    def __init__(self, service, folder, since, *, is_full):
        self.service, self.folder, self.since, self.is_full = service, folder, since, is_full
        self.position = 0

    def ingest(self, messages):
        result = self.service.ingest(messages)
        return result.applied, result.parked, result.rejected

    def bill(self, on):
        new_takeover = (lambda *_: None) if self.is_full else deciding.new_takeover
        with mock.patch.object(deciding, "new_takeover", new_takeover):
            return self.service.bill(on, full=self.is_full).model_dump(exclude={"looked_at"})

    def send(self, on):
        """All that would be printed. Only the drawing is left out."""
        printed = {}

        def write_batch(_, store, batch, entries, folder):
            with store.database.reading() as tx:
                printed.update(contents_of_entries(tx, Dossiers.of(store), entries))

        with mock.patch.object(CroatianPrinter, "write_batch", write_batch):
            run = self.service.send(on, since=self.since, folder=self.folder, force=True, full=self.is_full)
        for contents in printed.values():
            for each in contents.printed:
                _forget_who_read_earlier(each)
        wrong = [self.service.sent(batch.name, on).wrong_documents for batch in run.batches]
        return run.model_dump(exclude={"looked_at", "batches"}), printed, wrong

    def view(self, on):
        views = Views(self.service._store)
        (views.rebuild if self.is_full else views.catch_up)(on)
        with self.service._store.database.writing("views") as tx:
            contracts = registry.contract_ids(tx, "", 999)
            announced = sorted(outbox.oldest(tx, 10**6).values())
            tx.run("DELETE FROM outbox")
            listed = {contract: Counter(rows) for contract, rows in matters.of_contracts(tx, contracts).items()}
            return view_rows(tx, contracts), listed, announced

    def new_events(self):
        with self.service._store.database.reading() as tx:
            rows = event_log.rows_after(tx, self.position, 10**6)
        self.position += len(rows)
        return [(each.stream, each.fact) for each in map(event_log.decode, *zip(*rows, strict=True))] if rows else []

    def taken_over(self):
        store = self.service._store
        with store.database.reading() as tx:
            return [x.contract_id for x in Dossiers.of(store).load_taken_over(tx, registry.contract_ids(tx, "", 999))]


def _forget_who_read_earlier(printed):
    """A page says who read the meter only for the readings that it shows."""
    if isinstance(printed, PrintedInvoice):
        for day in [day for day in printed.read_by if day < printed.invoice.period.first - DAY]:
            del printed.read_by[day]


def _same(what, lean, full):
    """Fails with the first part that differs."""
    if lean == full:
        return
    if isinstance(lean, msgspec.Struct) and type(lean) is type(full):
        _same(what, msgspec.structs.asdict(lean), msgspec.structs.asdict(full))
    if isinstance(lean, dict) and lean.keys() == full.keys():
        for key in lean:
            _same(f"{what}, {key}", lean[key], full[key])
    if isinstance(lean, list | tuple) and len(lean) == len(full):
        for number, pair in enumerate(zip(lean, full, strict=True)):
            _same(f"{what}, {number}", *pair)
    raise AssertionError(f"{what}:\n{lean}\n{full}")


def live(seed, homes, folder):
    """Returns how many homes were ever taken over, and how often a contract was taken over at a run."""
    street, now, looks = Street(seed, homes), None, Counter()
    with (
        mock.patch.dict("os.environ", SUPPLIER),
        ugovor.Service("sqlite:///:memory:", clock=lambda: now) as one,
        ugovor.Service("sqlite:///:memory:", clock=lambda: now) as other,
    ):
        since = street.random.choice([street.start, street.some_day()])
        lean, full = (
            Side(one, f"{folder}/lean", since, is_full=False),
            Side(other, f"{folder}/full", since, is_full=True),
        )
        for on, messages in street.days():
            now, what = datetime.combine(on, time(), UTC), f"street {seed} on {on}"
            _same(what, lean.ingest(messages), full.ingest(messages))
            looks.update(lean.taken_over())
            steps = [Side.bill, Side.send, Side.view] if on >= since else [Side.bill, Side.view]
            street.random.shuffle(steps)
            for step in steps:
                _same(f"{what}, {step.__name__}", step(lean, on), step(full, on))
            events = lean.new_events()
            _same(f"{what}, the log", events, full.new_events())
            invoices = {}
            for stream, fact in events:
                if fact.TYPE == "invoice.issued":
                    invoices.setdefault(stream.removeprefix("contract/"), []).append(fact)
            street.pay(invoices)
    return len(looks), looks.total()


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    contracts = runs = 0
    for seed in range(first, first + count):
        with tempfile.TemporaryDirectory() as folder:
            taken_over, looks = live(seed, 20, folder)
        contracts, runs = contracts + taken_over, runs + looks
        print(f"{20 * (seed - first + 1)} homes: {contracts} contracts were taken over, at {runs} looks", flush=True)
