"""What becomes of one message: it is recorded, or is a duplicate, or is skipped, or cannot go in."""

from collections.abc import Callable, Sequence

from msgspec.structs import replace

from consumers.intake.deciding.keys import Keys
from consumers.intake.deciding.like_payments import LikePayments
from consumers.intake.deciding.take_backs import TakeBacks
from consumers.intake.items import Item, NotApplied, State, check
from consumers.intake.routing.router import Router
from consumers.messages.incoming import Incoming
from consumers.messages.parsing import Message, edited
from domain.events.mistakes import MessageRetracted
from infra.tables.inbox import FOR_MESSAGE, FOR_PERSON
from infra.tables.registry import MessageRow
from infra.words.english import say


class Outcomes:
    def __init__(
        self,
        router: Router,
        keys: Keys,
        like_payments: LikePayments,
        take_backs: TakeBacks,
        *,
        prepare: Callable[[Sequence[Item]], None],
        again: bool,
    ) -> None:
        """`prepare` loads what an item needs. `again` takes a retracted message as a replacement of itself."""
        self._router = router
        self._keys = keys
        self._like_payments = like_payments
        self._take_backs = take_backs
        self._prepare = prepare
        self._again = again

    def apply(self, item: Item) -> State:
        """Raises `NotApplied` for one that is parked or rejected."""
        message = item.message
        if item.incoming.is_debit:
            return self._outcome_of_a_debit(message)
        if message is None:
            assert item.fault
            raise NotApplied("rejected", item.fault.reason, item.fault.field)
        logged = self._keys.in_log.get(message.key)
        if logged and logged.is_taken_back:
            return self._comes_again(item, message, logged)
        known_digest = logged.digest if logged else self._keys.parked_digests.get(message.key)
        if known_digest == message.digest:
            return "duplicate"
        for alias in item.incoming.aliases:
            if self._keys.stands(alias):
                return "duplicate"
        if known_digest:
            raise NotApplied("rejected", say("inbox_id_reused"), "id")
        if message.after and message.after not in self._keys.in_log:
            raise NotApplied("rejected", say("inbox_row_without_contract"), waits_for=FOR_MESSAGE + message.after)
        self._keep_if_it_waits_for_a_person(item)
        verdict = self._like_payments.verdict(message, is_first_offer=item.is_new)
        item.was_retracted = verdict == "retracted" and not self._again
        if verdict == "duplicate" or item.was_retracted:
            return "duplicate"
        if item.is_new and self._router.payouts.reverses_an_unrelated_debit(message):
            return "skipped"
        if self._router.repeats_a_return(message):
            return "duplicate"
        if target := message.fact.replaces:
            self._take_backs.apply(message)
            if target.key in self._keys.in_log:
                self._keys.in_log[target.key] = self._keys.in_log[target.key]._replace(is_taken_back=1)
        else:
            self._router.route(message)
        self._keys.in_log[message.key] = MessageRow(message.digest, position=0)
        self._like_payments.remember(message)
        return "applied"

    def _outcome_of_a_debit(self, debit: Message | None) -> State:
        """A payout is booked by its own message, of which the debit is only a second report."""
        if debit and self._router.payouts.recognises(debit):
            return "duplicate"
        return "skipped"

    def _keep_if_it_waits_for_a_person(self, item: Item) -> None:
        if item.waits_for != FOR_PERSON or item.incoming.assigned_to:
            return
        if item.obstacle:
            raise NotApplied("parked", item.obstacle.reason, waits_for=FOR_PERSON)
        assert item.before
        raise NotApplied("parked", item.before.worded_reason, waits_for=FOR_PERSON)

    def _comes_again(self, item: Item, message: Message, logged: MessageRow) -> State:
        """Its id was taken back. It can go in only as a replacement of that, under an id made from its content."""
        item.was_retracted = not self._keys.stands(message.key)
        if not isinstance(message.fact, MessageRetracted):
            replacement = _as_its_own_replacement(item.incoming, message)
            self._prepare([replacement])
            is_asked_for = self._again and item.was_retracted
            if replacement.message and (is_asked_for or replacement.message.key in self._keys.in_log):
                item.incoming = replacement.incoming
                item.message = replacement.message
                item.was_retracted = False
                return self.apply(item)
        if logged.digest == message.digest:
            return "duplicate"
        if item.was_retracted:
            raise NotApplied("rejected", say("inbox_id_reused_and_retracted"), "id")
        raise NotApplied("rejected", say("inbox_id_reused"), "id")


def _as_its_own_replacement(incoming: Incoming, message: Message) -> Item:
    old_id = message.fact.id
    new_id = f"{old_id[:240]}+{message.digest[:8]}"  # An id has at most 256 characters.
    raw = edited(incoming.raw, {"replaces": old_id}, id=new_id)
    return check(replace(incoming, raw=raw, aliases=()))
