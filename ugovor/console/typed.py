"""What was typed into a form that has a layout of its own, unlike those that `forms.py` makes from a schema."""

import re
import secrets
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

from consumers.files.tables import cells
from consumers.messages.fields import NAME_PATTERN
from domain.values.calendar import EARLIEST_DAY, LATEST_DAY
from infra.words.english import say
from ugovor.console.recording import SOURCE, digest_of, message_of
from ugovor.service import Service

LONGEST_TEXT = 256


class Typed:
    def __init__(self, posted: Mapping[str, str] | None) -> None:
        self.values = {name: value.strip() for name, value in (posted or {}).items()}
        self.errors: dict[str, str] = {}  # By field. That of the whole form is under "".
        self.nonce = self.values.get("nonce", "")[:16] or secrets.token_hex(4)
        self.seen = ""  # The digest of what is previewed.
        self.message: dict[str, Any] = {}
        self._fields_read: list[str] = []

    @property
    def status(self) -> int:
        return 422 if self.errors else 200

    def fill(self, values: Mapping[str, object]) -> None:
        for name, value in values.items():
            text = "" if value is None else str(value)
            if isinstance(value, Decimal):
                text = f"{value:f}"
                if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):  # It could be taken for thousands.
                    text += "0"
            self.values[name] = text

    def text(self, name: str, *, is_required: bool = True, longest: int = LONGEST_TEXT) -> str:
        self._fields_read.append(name)
        text = self.values.get(name, "")
        if not text and is_required:
            self.errors[name] = say("typed_empty")
        elif text and (len(text) > longest or not re.fullmatch(NAME_PATTERN, text)):
            self.errors[name] = say("typed_bad_text", longest=longest)
            return ""
        return text

    def day(self, name: str, *, is_required: bool = True) -> date | None:
        text = self.text(name, is_required=is_required)
        if not text:
            return None
        with suppress(ValueError):
            day = date.fromisoformat(text)
            if EARLIEST_DAY <= day <= LATEST_DAY:
                return day
        self.errors[name] = say("typed_bad_day", first=EARLIEST_DAY, last=LATEST_DAY)
        return None

    def number(self, name: str, *, is_required: bool = True) -> str | None:
        """A comma is a decimal comma. A point is a decimal point, unless it could be the mark for thousands."""
        text = self.text(name, is_required=is_required)
        if not text:
            return None
        try:
            return cells.number(text, "comma" if "," in text else None)
        except cells.BadCell:
            self.errors[name] = say("typed_bad_number")
            return None

    def record(self, service: Service, content: Mapping[str, Any], *contract_ids: str) -> bool:
        """Whether it is now on record. It is recorded only if it is what was previewed, and the intake takes it."""
        self.message = message_of(content, self.nonce)
        preview = service.preview(self.message, *contract_ids)
        if preview.state == "duplicate":  # The second of a double click.
            return True
        if preview.state != "applied":
            self._blame(preview.field, preview.reason or "")
            return False
        self.seen = digest_of(content)
        if "record" not in self.values or self.values.get("seen") != self.seen:
            return False
        taken = service.ingest([self.message], origin=SOURCE)
        for problem in taken.problems:
            self._blame(problem.field, problem.reason)
        return not taken.problems

    def _blame(self, path: str | None, reason: str) -> None:
        """At the field that the intake names, or at the first of its group."""
        wanted = (path or "").removeprefix("data.")
        for name in self._fields_read:
            if name == wanted or name.startswith(f"{wanted}."):
                self.errors[name] = reason
                return
        self.errors[""] = reason
