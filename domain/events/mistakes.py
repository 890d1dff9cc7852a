"""Taking a message back."""

from typing import Literal

from domain.events.facts import Fact, MessageId


class TakeBack(Fact, frozen=True, kw_only=True):
    """Takes back the message `replaces`.

    It is recorded wherever that message or any of its replacements is at home: on a contract, a metering point, a
    product or the rates. So each of those streams can tell by itself which of its facts stand.
    """

    replaces: MessageId

    @property
    def how(self) -> str:
        return "retracted" if isinstance(self, MessageRetracted) else f"replaced by {self.id}"


class MessageRetracted(TakeBack, frozen=True):
    """Its reason may be personal, and so is kept outside the log."""

    TYPE = "message.retracted"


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
