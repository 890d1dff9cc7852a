"""What the tables of contracts, of money and of bulk work share: each row goes in whole, or not at all."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from consumers.files.context import Context, as_message, as_rejection, content_id
from consumers.files.tables.cells import Row
from consumers.files.tables.columns import BadRow, SkippedRow
from consumers.files.tables.kinds.totals import skip_if_a_total
from consumers.files.tables.table import Table
from consumers.messages.incoming import Incoming
from consumers.messages.parsing import Fault, parse
from consumers.messages.schemas import SCHEMAS
from infra.words.english import say


class RowFact(NamedTuple):
    """A message but for its id and source."""

    type: str
    subject: str
    data: dict[str, Any]
    # The id is made of the type, the subject and this. A corrected row thus gets the id of the wrong one, and cannot
    # go in beside it.
    identity: tuple[object, ...]
    envelope: dict[str, Any] = {}


RowReader = Callable[[Table, int, Row], Iterator[RowFact]]


def _without_free_text(fact: RowFact) -> dict[str, Any]:
    """An id stays in the log for good, and a short text could be guessed from its hash."""
    free_text = SCHEMAS[fact.type].FACT.FREE_TEXT
    return {name: value for name, value in fact.data.items() if name != free_text}


def _to_keep(table: Table, row: Row) -> Row:
    """Of a rejected row. Erasure could not find free text in it, which a slip may have moved to any column."""
    columns = table.columns
    if columns.bulk is None or not SCHEMAS[columns.bulk.type].FACT.FREE_TEXT:
        return row
    kept: Row = []
    for index, cell in enumerate(row):
        is_text = isinstance(cell, str) and re.search(r"[^\W\d]", cell)
        if is_text and index != columns.index[columns.bulk.subject]:
            kept.append("…")
        else:
            kept.append(cell)
    return kept


def read_rows(
    table: Table, context: Context, source: str, facts_of: RowReader, *, may_repeat: bool = False
) -> Iterator[Incoming]:
    seen: Counter[str] = Counter()

    def id_of(fact: RowFact, replaces: dict[str, object]) -> str:
        identity = (_without_free_text(fact), replaces) if replaces else fact.identity
        content = content_id(fact.type, fact.subject, *identity)
        if seen[content] and not may_repeat:
            raise BadRow(say("row_repeated"))
        seen[content] += 1
        return f"{content}-{seen[content]}"

    def messages_of(number: int, row: Row, origin: str) -> list[Incoming]:
        """The row's `replaces` goes with its first message, and any other follows that one."""
        messages = []
        first_id = None
        for fact in facts_of(table, number, row):
            envelope = dict(fact.envelope)
            if first_id is None:
                replaces = table.replaces(row)
                message_id = id_of(fact, replaces)
                first_id = message_id
            else:
                replaces = {}
                message_id = id_of(fact, replaces)
                envelope["ugovorhints"] = {"after": first_id}
            data = fact.data | replaces
            messages.append(as_message(origin, fact.type, fact.subject, data, source=source, id=message_id, **envelope))
            context.note_day(fact.data["date"], origin)
        return messages

    for number, row in table.rows():
        origin = f"{table.place}:{number}"
        try:
            table.columns.check_shape(number, row)
            skip_if_a_total(table, row)
            messages = messages_of(number, row, origin)
            if len(messages) > 1:  # Parsed here, so that no half of a row goes in.
                for message in messages:
                    message.parsed = parse(message)
        except SkippedRow as skipped:
            context.skipped[skipped.what] += 1
        except BadRow as bad:
            yield as_rejection(origin, _to_keep(table, row), bad.reason, table.columns.as_headed(bad.column))
        except Fault as fault:
            yield as_rejection(origin, _to_keep(table, row), fault.reason, table.columns.as_headed(fault.field))
        else:
            yield from messages
