"""A run's batches. A folder gets its name only once it is whole and the store holds its documents."""

import os
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from secrets import token_hex

from consumers.jobs.sending.deciding import ForBatch
from consumers.jobs.sending.order import Order
from domain.events.documents import Payout
from domain.values.money import ZERO
from infra.codec import encode
from infra.databases.base import Turn, Tx
from infra.errors import BadInput, StoreUnavailable
from infra.store import Store
from infra.tables import batches, sleep
from infra.tables.batches import BatchedRow, BatchRow, BatchWay
from infra.words.english import say
from projections.sending.parcels import Entry
from projections.waking.jobs import SENDING

# In the order of writing: a home may be waiting for its supply, and the post takes longest.
WAYS: tuple[BatchWay, ...] = ("operator", "bank", "post")


class NewBatches:
    def __init__(self, store: Store, order: Order, out: Path) -> None:
        self._store = store
        self._order = order
        self._out = out.absolute()
        self._rows: dict[BatchWay, BatchRow] = {}
        self._entries: dict[BatchWay, list[Entry]] = {way: [] for way in WAYS}
        self._paid_out = ZERO
        self.warnings: list[str] = []

    def hold(self, tx: Tx, documents: Sequence[ForBatch]) -> None:
        rows = []
        for each in documents:
            parcel = each.parcel
            assert parcel.way != "email"
            if parcel.way not in self._rows:
                self._rows[parcel.way] = self._begin(tx, parcel.way)
            self._entries[parcel.way].append(Entry(each.envelope, parcel.contract_id, parcel.identity))
            if isinstance(parcel.owed.document, Payout):
                self._paid_out += parcel.owed.document.amount
            rows.append(BatchedRow(parcel.identity, self._rows[parcel.way].name, parcel.contract_id, encode(parcel)))
        for row in self._rows.values():
            _require_still_ours(tx, row)
        batches.hold(tx, rows)

    def _begin(self, tx: Tx, way: BatchWay) -> BatchRow:
        last_in_store = batches.last_number(tx, way)
        last_on_disk = self._last_folder_number(way)
        if last_on_disk > last_in_store:
            self.warnings.append(say("sending_unknown_folder", folder=str(self._out / f"{way}-{last_on_disk}")))
        number = max(last_in_store, last_on_disk) + 1
        name = f"{way}-{number}"
        row = BatchRow(
            name=name,
            way=way,
            number=number,
            mark=token_hex(8),
            state="writing",
            folder=str(self._out / name),
            written_on=str(self._order.on),
            written_by=self._store.actor,
        )
        batches.put(tx, row)
        return row

    def _last_folder_number(self, way: BatchWay) -> int:
        with _writing_into(self._out):
            self._out.mkdir(parents=True, exist_ok=True)
            found = [re.fullmatch(f"{way}-([0-9]{{1,9}})", each.name) for each in self._out.iterdir()]
        return max((int(each[1]) for each in found if each), default=0)

    def write(self) -> list[BatchRow]:
        return [self._write(self._rows[way]) for way in WAYS if way in self._rows]

    def _write(self, row: BatchRow) -> BatchRow:
        entries = sorted(self._entries[row.way], key=lambda entry: entry.envelope)
        amount = str(self._paid_out) if row.way == "bank" else None
        row = row._replace(state="open", documents=len(entries), amount=amount)
        try:
            with _writing_into(self._out):
                _partial_folder(row).mkdir(mode=0o700)  # It holds personal data.
                self._order.printer.write_batch(self._store, row, entries, _partial_folder(row))
                _sync_to_disk(_partial_folder(row))
        except Exception:
            # The cause may be another run, which has taken the folder or the documents away.
            with self._store.database.reading() as tx:
                _require_still_ours(tx, row)
            raise
        with self._store.database.writing() as tx:
            _require_still_ours(tx, row)
            batches.put(tx, row)
        _give_the_folder_its_name(row)
        return row


def mend_what_a_run_left(store: Store, turn: Turn) -> None:
    """A batch that was never finished frees its documents. One that was finished may still lack its folder's name."""
    with store.database.reading() as tx:
        begun = batches.in_states(tx, "writing")
        finished = batches.in_states(tx, "open")
    turn.renew()  # Without the turn, these could be the batches of a run that is at work.
    for row in begun:
        shutil.rmtree(_partial_folder(row), ignore_errors=True)
        with store.database.writing() as tx:
            turn.renew()
            sleep.wake(tx, SENDING.table, batches.free_all(tx, row.name))
            batches.remove(tx, row.name)
    for row in finished:
        _give_the_folder_its_name(row)


def _give_the_folder_its_name(row: BatchRow) -> None:
    with _writing_into(Path(row.folder).parent):
        if _partial_folder(row).is_dir():
            _partial_folder(row).rename(row.folder)


def _partial_folder(row: BatchRow) -> Path:
    return Path(row.folder).with_name(f".partial-{row.mark}")


def _sync_to_disk(folder: Path) -> None:
    """So that a power cut cannot leave an open batch with empty files."""
    for file in folder.iterdir():
        with file.open("rb+") as written:
            os.fsync(written.fileno())


def _require_still_ours(tx: Tx, row: BatchRow) -> None:
    stored = batches.named(tx, row.name)
    if stored is None or stored.mark != row.mark:
        shutil.rmtree(_partial_folder(row), ignore_errors=True)  # The store has forgotten it, so no later run would.
        raise StoreUnavailable(say("sending_lost_its_turn"))


@contextmanager
def _writing_into(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise BadInput(say("sending_folder_unwritable", folder=str(folder), cause=str(error.strerror))) from None
