"""Taking a message back."""

import datetime as dt
from collections.abc import Sequence
from typing import Literal

from domain.events.facts import ALL_THE_WAY, Fact, MessageId, reach_of
from domain.values.phrases import Phrase, phrase


class TakeBack(Fact, frozen=True, kw_only=True):
    """Takes back the message `replaces`.

    It is recorded on the stream that each message of its chain is about: a contract, a metering point, a product or
    the rates. So each of those streams can tell by itself which of its facts stand.
    """

    replaces: MessageId

    @property
    def how(self) -> Phrase:
        if isinstance(self, MessageRetracted):
            return phrase("how_retracted")
        return phrase("how_replaced", by=self.id)

    def reaches_back_to(self, others: Sequence[Fact]) -> dt.date:
        """As far as what it takes back. In a longer chain it may also decide which of the others stands."""
        taken_back = self.replaces.key
        for other in others:
            if isinstance(other, TakeBack) and other.key != self.key and taken_back in (other.key, other.replaces.key):
                return ALL_THE_WAY
        return reach_of([each for each in others if each.key == taken_back], others)


class MessageRetracted(TakeBack, frozen=True):
    TYPE = "message.retracted"
    FREE_TEXT = "reason"


class MessageReplaced(TakeBack, frozen=True, kw_only=True):
    """The taking-back half of a replacement, under its source, id and time. Its content is an event of its own type."""

    TYPE = "message.replaced"
    subject: str


class MessageWithheld(Fact, frozen=True, kw_only=True):
    """Stands in the log for a message that left the inbox without going in, so that it does not go in later."""

    TYPE = "message.withheld"
    type: str | None
    subject: str | None
    because: Literal["taken_back", "dismissed", "split", "mended"]
