"""One transaction of intake: each message ends applied, duplicate, parked or rejected."""

from collections.abc import Sequence
from typing import Literal

from consumers.intake.deciding.keys import Keys
from consumers.intake.deciding.like_payments import LikePayments
from consumers.intake.deciding.outcomes import Outcomes
from consumers.intake.deciding.take_backs import TakeBacks
from consumers.intake.inbox_rows import update_inbox
from consumers.intake.items import Item, NotApplied, from_inbox
from consumers.intake.routing.prerequisites import (
    entries_waiting_for,
    is_for_money,
    prerequisites_met_by,
    prerequisites_that_wake,
)
from consumers.intake.routing.router import Router
from consumers.messages.parsing import Message
from domain.values.phrases import Word
from infra.errors import NotFound, Refused
from infra.store import Appender, Store
from infra.tables import inbox
from infra.tables.inbox import FOR_MESSAGE, InboxRow
from infra.tables.registry import MessageRow
from infra.words.english import say


def store_batch(store: Store, items: Sequence[Item], *, again: bool = False) -> None:
    """Sets each item's state. After an error nothing was stored, and the same items can be offered once more."""
    with store.appending() as appender:
        take(appender, items, again=again)


def take(appender: Appender, items: Sequence[Item], *, again: bool = False) -> None:
    batch = Batch(appender, again=again)
    batch.offer(items)
    batch.finish()


class Batch:
    """A message that lacks a prerequisite, such as its contract, waits. It is offered again when that is met."""

    def __init__(self, appender: Appender, *, again: bool = False) -> None:
        """`again` takes a message that was retracted once more, as a replacement of itself."""
        self._appender = appender
        self._tx = appender.tx
        self._router = Router(appender)
        self._take_backs = TakeBacks(self._router, self._open_entries_with_key)
        self._keys = Keys(self._router)
        self._like_payments = LikePayments(self._router, self._keys)
        self._outcomes = Outcomes(
            self._router, self._keys, self._like_payments, self._take_backs, prepare=self._prepare, again=again
        )
        self._waiting: dict[str, list[Item]] = {}  # By the prerequisite that they wait for.
        self._searched_for: set[str] = set()  # The prerequisites for which the inbox has been searched.
        self._entries: dict[int, Item] = {}  # By id, the entries that were read from the inbox.
        self._unapplied: dict[str, list[Item]] = {}  # By key, this batch's messages that did not go in at once.
        self._inbox_changes: dict[int, Item] = {}  # By `id(item)`, since two items may be equal.
        self._some_wait_for_messages = inbox.any_waits_for_a_message(self._tx)

    def entry(self, entry_id: int) -> Item:
        """An open entry of the inbox, as it is under the lock."""
        row = inbox.by_id(self._tx, entry_id)
        if row is None:
            raise NotFound(say("no_inbox_entry", entry=entry_id))
        if row.closed_as:
            raise Refused(say("inbox_entry_closed", entry=entry_id, how=Word("inbox_closing", row.closed_as)))
        return self._item_for(row)

    def withhold(self, item: Item, because: Literal["dismissed", "split", "mended"]) -> None:
        if item.state == "parked":  # A rejected message's id stays free.
            self._take_backs.withhold(item, because)
        item.closed_as = because
        self._note_for_inbox(item)
        met = self._collect_from_take_backs()
        self._work_through(self._woken_by(met))

    def offer(self, items: Sequence[Item]) -> None:
        for item in items:
            if item.before is None:  # Forget what an attempt that was rolled back left on it.
                item.state = "rejected"
                item.obstacle = None
                item.inbox_id = None
                item.closed_as = None
        self._prepare(items)
        self._work_through(items)

    def free_its_id(self, item: Item) -> None:
        """So that it is not taken for its own duplicate, nor its mended form for a reuse of the id."""
        if item.state == "parked" and item.name:
            self._keys.parked_digests[item.name.key] = ""

    def finish(self) -> None:
        self._router.save()
        self._like_payments.finish()
        update_inbox(self._appender, list(self._inbox_changes.values()))

    def _note_for_inbox(self, item: Item) -> None:
        """Its entry is to be written, changed or removed when the batch finishes."""
        self._inbox_changes[id(item)] = item

    def _prepare(self, items: Sequence[Item]) -> None:
        """Loads what they need, then the entries that wait for them, then what those need, and so on."""
        while items:
            messages = [item.message for item in items if item.message]
            self._load_keys(messages)
            self._router.prepare(messages)
            self._like_payments.prepare(messages)
            prerequisites: set[str] = set()
            for message in messages:
                if met := prerequisites_met_by(message.subject, message.fact):
                    prerequisites.update(met)
            if self._some_wait_for_messages:
                prerequisites.update(FOR_MESSAGE + item.name.key for item in items if item.name)
            items = self._load_waiting(prerequisites)

    def _load_keys(self, messages: Sequence[Message]) -> None:
        """Learns which of these messages, and of those that they name, are in the log or parked."""
        keys = [message.key for message in messages]
        for message in messages:
            keys += message.incoming.aliases
            if message.after:
                keys.append(message.after)
        self._keys.load(keys)

    def _load_waiting(self, prerequisites: set[str]) -> list[Item]:
        """The entries of the inbox that wait for one of these, and were not loaded for it before."""
        rows = entries_waiting_for(self._tx, prerequisites - self._searched_for)
        self._searched_for |= prerequisites
        items = []
        for row in rows:
            item = self._item_for(row)
            self._wait(item, row.waits_for or "")
            items.append(item)
        return items

    def _wait(self, item: Item, waits_for: str) -> None:
        for prerequisite in prerequisites_that_wake(waits_for):
            self._waiting.setdefault(prerequisite, []).append(item)

    def _item_for(self, row: InboxRow) -> Item:
        if row.id not in self._entries:
            self._entries[row.id] = from_inbox(row)
        return self._entries[row.id]

    def _open_entries_with_key(self, key: str) -> list[Item]:
        """Also the messages of this batch that are on their way to the inbox."""
        rows = inbox.find(self._tx, "message_key", [key])
        items = [self._item_for(row) for row in rows if not row.closed_as]
        items += self._unapplied.get(key, [])
        still_open = {id(item): item for item in items if item.is_open}
        for item in still_open.values():
            if item.before is None:
                self._note_for_inbox(item)
        return list(still_open.values())

    def _work_through(self, items: Sequence[Item]) -> None:
        """In order, except that those which a message wakes come straight after it.

        Money is woken last, since the first contract that fits it need not be the only one.
        """
        stack = list(reversed(items))
        met_for_money: list[str] = []
        while stack:
            item = stack.pop()
            if item.is_open:
                met = self._offer(item)
                if met:
                    met_for_money += [each for each in met if is_for_money(each)]
                    met_for_others = [each for each in met if not is_for_money(each)]
                    stack += reversed(self._woken_by(met_for_others))
            if not stack:
                stack += reversed(self._woken_by(met_for_money))
                met_for_money = []

    def _offer(self, item: Item) -> list[str]:
        """Returns the prerequisites that it has met."""
        is_first_offer = item.is_new
        self.free_its_id(item)
        if item.before:
            self._note_for_inbox(item)
        try:
            item.state = self._outcomes.apply(item)
        except NotApplied as obstacle:
            self._park_or_reject(item, obstacle)
            if is_first_offer and item.name:
                self._unapplied.setdefault(item.name.key, []).append(item)
                return [FOR_MESSAGE + item.name.key]  # It can be taken back in the inbox too.
            return []
        item.obstacle = None
        message = item.message
        if message is None or item.state != "applied":
            return []
        if not self._waiting and not message.fact.replaces:  # There is nothing to wake.
            return []
        met = [FOR_MESSAGE + message.key]
        met += prerequisites_met_by(message.subject, message.fact)
        met += self._collect_from_take_backs()
        return met

    def _park_or_reject(self, item: Item, obstacle: NotApplied) -> None:
        item.state = obstacle.state
        item.obstacle = obstacle.with_traceback(None)  # A traceback would keep all its frames in memory.
        self._note_for_inbox(item)
        if obstacle.waits_for:
            self._wait(item, obstacle.waits_for)
        if item.message and obstacle.state == "parked":
            self._keys.parked_digests[item.message.key] = item.message.digest
            self._like_payments.remember(item.message)

    def _collect_from_take_backs(self) -> list[str]:
        """Notes what was withheld or closed since the last call, and returns the prerequisites met since then."""
        for key, digest in self._take_backs.hand_over_withheld():
            self._keys.in_log[key] = MessageRow(digest, position=0, is_taken_back=1)
        met = self._take_backs.hand_over_prerequisites_met()
        if met:
            for item in self._entries.values():
                if item.closed_as:
                    self._note_for_inbox(item)
            self._prepare(self._load_waiting(set(met)))
        return met

    def _woken_by(self, prerequisites: Sequence[str]) -> list[Item]:
        woken: dict[int, Item] = {}  # By `id(item)`, so that each comes once.
        for prerequisite in prerequisites:
            for item in self._waiting.pop(prerequisite, ()):
                woken[id(item)] = item
        return list(woken.values())
