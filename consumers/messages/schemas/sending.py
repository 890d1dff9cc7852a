"""What comes back of what was sent."""

import re
from hashlib import sha256
from typing import Any

from consumers.messages import fields as f
from consumers.messages.schemas.base import Data
from domain.events import sending

_OUR_MESSAGE_ID = re.compile(r"<?([0-9a-f]{32})(@[^@]*)?")


class DocumentBounced(Data, fact=sending.DocumentBounced):
    """An e-mail came back. `document` is its `Message-ID`, with or without the angle brackets."""

    document: f.Name

    def fact_fields(self, subject: str) -> dict[str, Any]:
        given = self.document.strip().lower()
        if ours := _OUR_MESSAGE_ID.fullmatch(given):
            document = ours[1]
        else:  # It may be someone's address, which must stay out of the log.
            document = f"unknown-{sha256(given.encode()).hexdigest()[:8]}"
        return super().fact_fields(subject) | {"document": document}
