"""What the tables of contracts, payments, balances and instalments share: each row goes in whole, or not at all."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from consumers.files.context import Context, as_message, as_rejection, content_id
from consumers.files.tables.cells import Row
from consumers.files.tables.columns import BadRow
from consumers.files.tables.table import Table
from consumers.messages.incoming import Incoming
from consumers.messages.parsing import Fault, parse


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


def read_rows(
    table: Table, context: Context, source: str, facts_of: RowReader, *, may_repeat: bool = False
) -> Iterator[Incoming]:
    context.has_sums = True
    seen: Counter[str] = Counter()

    def id_of(fact: RowFact, replaces: dict[str, object]) -> str:
        identity = (fact.data, replaces) if replaces else fact.identity
        content = content_id(fact.type, fact.subject, *identity)
        if seen[content] and not may_repeat:
            raise BadRow("an earlier row of this table is about the same thing")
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
            table.columns.check_width(row)
            messages = messages_of(number, row, origin)
            if len(messages) > 1:  # Parsed here, so that no half of a row goes in.
                for message in messages:
                    message.parsed = parse(message)
        except BadRow as bad:
            yield as_rejection(origin, row, bad.reason, bad.column)
        except Fault as fault:
            yield as_rejection(origin, row, fault.reason, fault.field)
        else:
            yield from messages
