"""The message that a form records. Its id comes from the form and its content, so it is recorded once."""

import json
from collections.abc import Mapping
from hashlib import sha256
from typing import Any

from infra.runtime import clock

SOURCE = "console"


def digest_of(content: Mapping[str, Any]) -> str:
    return sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()


def message_of(content: Mapping[str, Any], nonce: str) -> dict[str, Any]:
    """`content` is its type, subject and data."""
    return {
        "specversion": "1.0",
        "source": SOURCE,
        "id": sha256(f"{nonce}{digest_of(content)}".encode()).hexdigest()[:12],
        "time": clock.now().isoformat(),
        **content,
    }
