"""The sending run. It decides from snapshots of the log, and decides again whatever has changed before it goes."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from consumers.jobs.sending.changes import Changes
from consumers.jobs.sending.deciding import Decision, Email, ForBatch, decide_all
from consumers.jobs.sending.mailing import GoesByPost, Mailing, StaysOwed
from consumers.jobs.sending.missed_payments import MissedPayments
from consumers.jobs.sending.new_batches import NewBatches, mend_what_a_run_left
from consumers.jobs.sending.order import Order, Progress
from consumers.jobs.sending.tally import Tally
from infra.databases.base import Turn
from infra.errors import UgovorError
from infra.store import Store
from infra.tables import takeovers
from infra.words.english import said_by
from projections import results
from projections.dossiers.chunks import in_chunks
from projections.dossiers.loading import Dossiers
from projections.sending.batches import described
from projections.sending.parcels import Parcel
from projections.waking import sleeping
from projections.waking.jobs import SENDING
from projections.waking.next_change import AT_ONCE

EMAIL_COST = 5  # Writing an e-mail takes this many times as long as other work on a contract.


def dry_run(store: Store, order: Order, progress: Progress) -> tuple[results.SendingRun, list[Parcel]]:
    """With the first parcel of each kind."""
    tally = Tally()
    missed_payments = MissedPayments(store, order)
    for decisions in in_chunks(store, _awake(store, order, tally, progress), decide_all, order):
        for decision in decisions:
            _hold_back(decision, missed_payments)
            tally.add_decision(decision)
            for email in decision.emails:
                tally.add_parcel(email.parcel)
        progress(len(decisions))
    return tally.result(order, []), list(tally.specimens.values())


class Run:
    def __init__(self, store: Store, order: Order, turn: Turn, mailing: Mailing | None, out: Path) -> None:
        self._store = store
        self._order = order
        self._turn = turn
        self._mailing = mailing
        self._tally = Tally()
        self._changes = Changes(store)
        self._missed_payments = MissedPayments(store, order)
        self._batches = NewBatches(store, order, out)

    def send(self, progress: Progress) -> results.SendingRun:
        mend_what_a_run_left(self._store, self._turn)
        sleeping.wake_concerned(self._store, SENDING)
        if self._order.full:  # So that its batches, too, are printed from whole histories.
            with self._store.database.writing() as tx:
                takeovers.remove_all(tx)
        awake = _awake(self._store, self._order, self._tally, progress)
        cost = EMAIL_COST if self._mailing else 1
        try:
            for decisions in in_chunks(self._store, awake, decide_all, self._order, cost):
                self._changes.catch_up()
                after_mailing = [self._mail(decision) for decision in decisions]
                self._put_away(after_mailing)
                progress(len(decisions))
            written = self._batches.write()
        except UgovorError:
            with suppress(UgovorError):  # Then the next run does it.
                mend_what_a_run_left(self._store, self._turn)
            raise
        self._tally.warnings += self._batches.warnings
        return self._tally.result(self._order, [described(row, self._order.today) for row in written])

    def _mail(self, decision: Decision) -> Decision:
        """Sends its e-mails. Returns what is left of it, which may have been decided again."""
        failed: dict[str, results.Unsent] = {}  # By the parcel's identity.
        decision = self._up_to_date(decision)
        while untried := [each for each in decision.emails if each.parcel.identity not in failed]:
            assert self._mailing
            email = untried[0]
            parcel = email.parcel
            self._turn.renew()
            try:
                self._mailing.send(email)
            except StaysOwed as cause:
                kind = parcel.owed.document.kind
                failed[parcel.identity] = results.Unsent(
                    contract_id=parcel.contract_id, kind=kind, reason=said_by(cause)
                )
            except GoesByPost:
                self._tally.counts["moved_to_post"] += 1
                decision = self._decide_again(decision.contract_id)
            else:
                self._tally.add_parcel(parcel)
                decision.emails.remove(email)
            decision = self._up_to_date(decision)
        decision.problems += failed.values()
        return decision

    def _up_to_date(self, decision: Decision) -> Decision:
        if decision.emails:  # For what goes into a batch, it has caught up once for the whole chunk.
            self._changes.catch_up()
        if self._changes.have_outdated(decision):
            decision = self._decide_again(decision.contract_id)
        _hold_back(decision, self._missed_payments)
        return decision

    def _decide_again(self, contract_id: str) -> Decision:
        with self._store.database.reading() as tx:
            (decision,) = decide_all(tx, Dossiers.of(self._store), [contract_id], self._order)
        return decision

    def _put_away(self, decisions: list[Decision]) -> None:
        """What a person must carry goes into its batch, and a contract that is owed nothing more goes to sleep."""
        for decision in decisions:
            self._tally.add_decision(decision)
            if decision.leaves_something_owed:
                decision.next_change = AT_ONCE
        with self._store.database.writing() as tx:
            self._turn.renew()  # Under the log's lock, or another run could send these between the check and the write.
            self._batches.hold(tx, [each for decision in decisions for each in decision.for_batches])
            sleeping.put_to_sleep(tx, SENDING, self._order.on, decisions)


def _awake(store: Store, order: Order, tally: Tally, progress: Progress) -> Iterator[str]:
    """A dry run writes nothing, and so cannot wake the contracts that new events concern: it looks at all."""
    for awake, asleep in sleeping.by_page(store, SENDING, order.on, full=order.full or order.dry_run):
        tally.counts["contracts"] += len(asleep)
        progress(len(asleep))
        yield from awake


def _hold_back(decision: Decision, missed_payments: MissedPayments) -> None:
    going: list[ForBatch | Email] = [*decision.for_batches, *decision.emails]
    pressing = [each for each in going if each.parcel.owed.document.PRESSES_FOR_PAYMENT]
    if pressing and (reason := missed_payments.why_to_wait(decision.contract_id)):
        decision.held_back += [reason for _ in pressing]
        decision.for_batches = [each for each in decision.for_batches if each not in pressing]
        decision.emails = [each for each in decision.emails if each not in pressing]
