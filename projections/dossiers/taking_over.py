"""Making a takeover from a dossier, and telling whether one still holds. Its rules are in `domain/takeover`."""

from collections.abc import Sequence
from datetime import date, datetime
from itertools import islice

from msgspec import Struct
from msgspec.structs import replace

from domain.case import Case
from domain.events.facts import Fact, Publication
from domain.events.invoices import InvoiceIssued
from domain.events.mistakes import TakeBack
from domain.takeover.findings import findings_of_the_past
from domain.takeover.holding import reaches_back
from domain.takeover.quiet_days import quiet_days
from domain.takeover.takeover import Takeover, takeover_on
from infra.codec import Record
from projections.dossiers.dossier import Dossier
from projections.dossiers.shared import Records
from projections.dossiers.stored_takeover import NeedsWholeHistory, StoredTakeover, pack

DAYS_TRIED = 3  # Of the quiet ones. What stands in the way of these mostly stands in the way of all.


class Seen(Struct, frozen=True):
    """The snapshot of the store that a dossier is from."""

    position: int
    recorded_at: datetime | None
    sending_since: date | None


def still_holds(dossier: Dossier) -> bool:
    """Whether no event that its takeover did not take into account reaches back to the quiet day."""
    takeover = dossier.takeover
    assert takeover
    position = takeover.last_seen.position
    for shared in dossier.all_shared:
        new = [x.fact for x in shared.records if x.position > position or x.fact.date > takeover.made_on]
        if reaches_back(new, takeover.quiet_day, shared.facts):
            return False
    at_hand = _bearing_on_it(dossier)
    new = [each.fact for each in at_hand if each.position > position]
    return not reaches_back(new, takeover.quiet_day, [each.fact for each in at_hand])


def _bearing_on_it(dossier: Dossier) -> Records:
    return [each for records in dossier.streams.values() for each in records if _bears_on(dossier, each)]


def _bears_on(dossier: Dossier, record: Record[Fact]) -> bool:
    """A neighbour's money and letters do not, and a contract's copy of a publication tells nothing new."""
    if isinstance(record.fact, Publication):
        return False
    return record.stream == dossier.own[0].stream or record.fact.BEARS_ON_INVOICES


def new_takeover(dossier: Dossier, case: Case, drafts: Sequence[InvoiceIssued], seen: Seen) -> StoredTakeover | None:
    """On the latest quiet day that will do. The dossier may itself be taken over, on an earlier one."""
    for day in islice(quiet_days(case, drafts), DAYS_TRIED):
        takeover = takeover_on(case, day)
        if takeover and (stored := _tried(dossier, case, takeover, seen)):
            return stored
    return None


def _tried(dossier: Dossier, case: Case, takeover: Takeover, seen: Seen) -> StoredTakeover | None:
    """It must hold for the events since its quiet day, and give the account that the history does."""
    stored = _stored(dossier, case.on, takeover, seen)
    if not stored.serves_sending(seen.sending_since):
        return None
    taken_over = dossier.with_takeover(stored)
    if not still_holds(taken_over) or _recent_events_reach_back(taken_over, takeover.quiet_day):
        return None
    try:
        short = taken_over.case(case.on)
    except NeedsWholeHistory:
        return None
    if (short.ledger.outstanding, short.ledger.overdue) != (case.ledger.outstanding, case.ledger.overdue):
        return None
    findings = findings_of_the_past(case, short)
    if findings is None:
        return None
    return replace(stored, findings=[*stored.findings, *findings])


def _recent_events_reach_back(dossier: Dossier, quiet_day: date) -> bool:
    """Of those that the takeover saw. What was taken back by then, it has taken into account."""
    at_hand = _bearing_on_it(dossier)
    recent = [each.fact for each in at_hand if each.position and each.fact.date > quiet_day]
    standing = [x for x in recent if not isinstance(x, TakeBack) and x.key not in dossier.standing.superseded]
    return reaches_back(standing, quiet_day, [each.fact for each in at_hand])


def _stored(dossier: Dossier, on: date, takeover: Takeover, seen: Seen) -> StoredTakeover:
    earlier = dossier.takeover
    versions = dict(earlier.versions) if earlier else {}
    last_closed = earlier.last_closed if earlier else 0
    kept: dict[str, Records] = {}
    for stream, records in dossier.streams.items():
        versions[stream] = max([versions.get(stream, 0), *(each.version for each in records)])
        kept[stream] = []
        for record in records:
            if _is_closed(dossier, record, on, takeover):
                last_closed = max(last_closed, record.position)
            elif record.fact is dossier.signed:
                kept[stream].append(replace(record, fact=takeover.signed))
            else:
                kept[stream].append(record)
    first = dossier.own[0]
    kept[first.stream] += [Record(first.recorded_at, fact, stream=first.stream) for fact in takeover.brought]
    assert seen.recorded_at, "a contract has events"
    return StoredTakeover(
        contract_id=dossier.contract_id,
        quiet_day=takeover.quiet_day,
        made_on=on,
        last_seen=Record(seen.recorded_at, Fact(date=on), position=seen.position),
        versions=versions,
        events={stream: [pack(each) for each in records] for stream, records in kept.items()},
        last_closed=last_closed,
        last_unsent=max(takeover.last_unsent, earlier.last_unsent if earlier else date.min),
        findings=earlier.findings if earlier else [],
    )


def _is_closed(dossier: Dossier, record: Record[Fact], on: date, takeover: Takeover) -> bool:
    """What was taken back stays, since a correction may name it. So does what is dated ahead."""
    fact = record.fact
    if fact.date > on or fact.key in dossier.standing.superseded:
        return False
    return takeover.closes(fact) or not _bears_on(dossier, record)
