"""One transaction of intake: each message ends applied, duplicate, parked or rejected."""

from collections.abc import Sequence
from typing import Literal

from msgspec.structs import replace

from consumers.intake.chains import Family
from consumers.intake.inbox_rows import update_inbox
from consumers.intake.items import Item, NotApplied, State, check, from_inbox
from consumers.intake.routing import Router, news_of
from consumers.intake.take_backs import TakeBacks
from consumers.messages.parsing import Message, edited
from domain.events.mistakes import MessageRetracted
from infra.errors import NotFound, Refused
from infra.store import Appender, Store
from infra.tables import inbox, registry
from infra.tables.inbox import FOR_MESSAGE, InboxRow
from infra.tables.registry import MessageRow

_REUSED = "this source has already used the id for other content"


def store_batch(store: Store, items: Sequence[Item], *, again: bool = False) -> None:
    """Sets each item's state. After an error nothing was stored, and the same items can be offered once more."""
    with store.appending() as appender:
        take(appender, items, again=again)


def take(appender: Appender, items: Sequence[Item], *, again: bool = False) -> None:
    batch = Batch(appender, again=again)
    batch.offer(items)
    batch.finish()


class Batch:
    def __init__(self, appender: Appender, *, again: bool = False) -> None:
        """`again` takes a message that was retracted once more, as a replacement of itself."""
        self._appender, self._tx, self._again = appender, appender.tx, again
        self._router = Router(appender)
        self._take_backs = TakeBacks(self._router, self._in_inbox)
        self._in_log: dict[str, MessageRow] = {}
        self._parked: dict[str, str] = {}  # Digests, by key.
        self._waiting: dict[str, list[Item]] = {}  # By the news that they wait for.
        self._asked: set[str] = set()  # The news for which the inbox has been searched.
        self._entries: dict[int, Item] = {}  # Of the inbox, as far as they were read.
        self._unapplied: dict[str, list[Item]] = {}  # Of this batch, by key.
        self._touched: dict[int, Item] = {}  # Those that change the inbox.
        self._some_wait_for_messages = inbox.any_waits_for_a_message(self._tx)

    def entry(self, entry_id: int) -> Item:
        """An open entry of the inbox, as it is under the lock."""
        rows = inbox.find(self._tx, "id", [entry_id]) if 0 < entry_id < 2**63 else []
        if not rows:
            raise NotFound(f"the inbox has no entry {entry_id}")
        if rows[0].closed_as:
            raise Refused(f"entry {entry_id} is closed: it was {rows[0].closed_as.replace('_', ' ')}")
        return self._item_for(rows[0])

    def withhold(self, item: Item, because: Literal["dismissed", "split", "mended"]) -> None:
        if item.state == "parked":
            self._take_backs.withhold(item, because)
        item.closed_as = because  # A rejected message's id stays free.
        self._touched[id(item)] = item
        self._work_through(self._woken_by(self._news_of_take_backs()))

    def offer(self, items: Sequence[Item]) -> None:
        for item in items:
            if item.before is None:
                item.state, item.obstacle, item.inbox_id, item.closed_as = "rejected", None, None, None
        self._prepare(items, set())
        self._work_through(items)

    def free_its_id(self, item: Item) -> None:
        """So that it is not taken for its own duplicate, nor its mended form for a reuse of the id."""
        if item.state == "parked" and item.name:
            self._parked[item.name.key] = ""

    def finish(self) -> None:
        self._router.save()
        update_inbox(self._appender, list(self._touched.values()))

    def _prepare(self, items: Sequence[Item], news: set[str]) -> None:
        """Loads what they need, and all that waits for them, in few queries."""
        while items or news:
            messages = [item.message for item in items if item.message]
            keys = [message.key for message in messages]
            keys += [key for x in messages for key in x.incoming.aliases] + [x.after for x in messages if x.after]
            self._in_log = registry.messages(self._tx, keys) | self._in_log
            self._parked = inbox.parked_digests(self._tx, keys) | self._parked
            self._router.prepare(messages)
            news |= {each for message in messages for each in news_of(message.subject, message.fact)}
            if self._some_wait_for_messages:
                news |= {FOR_MESSAGE + item.name.key for item in items if item.name}
            rows = inbox.find(self._tx, "waits_for", sorted(news - self._asked))
            self._asked |= news
            items, news = [self._item_for(row) for row in rows], set()
            for item, row in zip(items, rows, strict=True):
                self._waiting.setdefault(row.waits_for or "", []).append(item)

    def _item_for(self, row: InboxRow) -> Item:
        return self._entries.get(row.id) or self._entries.setdefault(row.id, from_inbox(row))

    def _in_inbox(self, key: str) -> list[Item]:
        rows = (row for row in inbox.find(self._tx, "message_key", [key]) if not row.closed_as)
        found = {id(each): each for each in (*map(self._item_for, rows), *self._unapplied.get(key, ()))}
        still = [each for each in found.values() if each.state in ("parked", "rejected") and not each.closed_as]
        self._touched |= {id(each): each for each in still if each.before is None}
        return still

    def _work_through(self, items: Sequence[Item]) -> None:
        ahead = list(reversed(items))
        while ahead:
            item = ahead.pop()
            if item.state in ("parked", "rejected") and not item.closed_as and (news := self._offer(item)):
                ahead += reversed(self._woken_by(news))

    def _offer(self, item: Item) -> list[str]:
        """Returns the news that it brings."""
        is_new = item.before is None and item.obstacle is None
        self.free_its_id(item)
        if item.before:
            self._touched[id(item)] = item
        try:
            item.state, item.obstacle = self._apply(item), None
        except NotApplied as obstacle:
            item.state, item.obstacle = obstacle.state, obstacle.with_traceback(None)
            self._touched[id(item)] = item
            if obstacle.waits_for:
                self._waiting.setdefault(obstacle.waits_for, []).append(item)
            if item.message and obstacle.state == "parked":
                self._parked[item.message.key] = item.message.digest
            if not (is_new and item.name):
                return []
            self._unapplied.setdefault(item.name.key, []).append(item)
            return [FOR_MESSAGE + item.name.key]  # It can be taken back in the inbox too.
        message = item.message
        if message is None or item.state != "applied" or not (self._waiting or message.fact.replaces):
            return []
        return [FOR_MESSAGE + message.key, *news_of(message.subject, message.fact), *self._news_of_take_backs()]

    def _news_of_take_backs(self) -> list[str]:
        take_backs = self._take_backs
        self._in_log |= {key: MessageRow(digest, 0, 1) for key, digest in take_backs.withheld}
        news, take_backs.news, take_backs.withheld = take_backs.news, [], []
        if news:
            self._touched |= {id(each): each for each in self._entries.values() if each.closed_as}
            self._prepare((), set(news))
        return news

    def _woken_by(self, news: Sequence[str]) -> list[Item]:
        return [item for each in news for item in self._waiting.pop(each, ())]

    def _apply(self, item: Item) -> State:
        message = item.message
        if message is None:
            assert item.fault
            raise NotApplied("rejected", item.fault.reason, item.fault.field)
        logged = self._in_log.get(message.key)
        if logged and logged.is_taken_back:
            return self._comes_again(item, message, logged)
        seen = logged.digest if logged else self._parked.get(message.key)
        if seen == message.digest or (item.incoming.aliases and any(map(self._stands, item.incoming.aliases))):
            return "duplicate"
        if seen:
            raise NotApplied("rejected", _REUSED, "id")
        if message.after and message.after not in self._in_log:
            raise NotApplied("rejected", "the contract of its row did not go in", None, FOR_MESSAGE + message.after)
        if target := message.fact.replaces:
            self._take_backs.apply(message)
            if target.key in self._in_log:
                self._in_log[target.key] = self._in_log[target.key]._replace(is_taken_back=1)
        else:
            self._router.route(message)
        self._in_log[message.key] = MessageRow(message.digest, 0)
        return "applied"

    def _stands(self, key: str) -> bool:
        """Or has something in its place."""
        logged = self._in_log.get(key)
        if logged and logged.is_taken_back:
            self._router.save()
            return not Family(self._tx, key).is_retracted
        return bool(logged or self._parked.get(key))

    def _comes_again(self, item: Item, message: Message, logged: MessageRow) -> State:
        """Its id was taken back. It can go in only as a replacement of that, under an id made from its content."""
        fact, item.was_retracted = message.fact, not self._stands(message.key)
        if not isinstance(fact, MessageRetracted):
            raw = edited(item.incoming.raw, {"replaces": fact.id}, id=f"{fact.id[:240]}+{message.digest[:8]}")
            anew = check(replace(item.incoming, raw=raw, aliases=()))
            self._prepare([anew], set())
            if anew.message and ((self._again and item.was_retracted) or anew.message.key in self._in_log):
                item.incoming, item.message, item.was_retracted = anew.incoming, anew.message, False
                return self._apply(item)
        if logged.digest != message.digest:
            raise NotApplied(
                "rejected", _REUSED + ", now retracted; `ugovor ingest --again` takes this" * item.was_retracted, "id"
            )
        return "duplicate"
