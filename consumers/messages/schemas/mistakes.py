"""Taking a message back."""

from typing import Any

from consumers.messages import fields as f
from consumers.messages.schemas.base import AnotherMessage, Data
from domain.events import mistakes
from domain.values.phrases import phrase


class MessageRetracted(Data, fact=mistakes.MessageRetracted):
    """The message named never happened. The subject is that message's."""

    message: AnotherMessage
    reason: f.Text

    def fact_fields(self, subject: str) -> dict[str, Any]:
        self.forbid(phrase("when_retracting"), "replaces")
        return {"date": self.date, "replaces": self.message}
