"""Published prices, rates and interest, as messages to start from. A supplier must check them, and publish its own."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent


def messages(product: str) -> Iterator[dict[str, Any]]:
    for line in (HERE / "messages.jsonl").read_text("utf-8").splitlines():
        message = json.loads(line)
        if message["type"] == "price_change.published":
            message["subject"] = product
            message["id"] = f"{product[:200]}-{message['id']}"
        yield message


def gaps() -> list[str]:
    return (HERE / "gaps.txt").read_text("utf-8").splitlines()
