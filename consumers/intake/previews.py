"""What one message would change. It goes through the intake of a scratch store, so the real one is only read."""

from contextlib import closing
from datetime import date

from eventsourcing.persistence import StoredEvent

from consumers.intake import ingestion
from consumers.intake.deciding.chains import first_event, subject_in
from consumers.intake.items import check
from consumers.intake.routing.references import References
from consumers.messages.incoming import Incoming
from consumers.messages.parsing import Message
from domain.events.streams import PARAMETERS, RATES, Product
from infra import event_log
from infra.databases.base import Row, Tx
from infra.store import Store
from infra.tables import people, registry
from infra.tables.reindex import reindex
from projections import results
from projections.contract.effects import effect
from projections.dossiers.loading import Dossiers


def preview(store: Store, incoming: Incoming, also: list[str], today: date) -> results.Preview:
    """`also` are contracts to look at besides those that it names; for a price or a rate, the only ones."""
    item = check(incoming)
    if item.message is None:
        assert item.fault
        return results.Preview(on=today, state="rejected", field=item.fault.field, reason=item.fault.reason, effects=[])
    message = item.message
    on = max(today, message.fact.date)
    with store.database.reading() as tx:
        contract_ids, rows = _concerned(tx, Dossiers.of(store), message, also)
        persons = people.find(tx, "contract_id", contract_ids)
    with closing(Store("sqlite:///:memory:")) as scratch:
        with scratch.database.writing() as tx:
            _fill(tx, rows)
            people.overwrite(tx, persons)  # The log has no OIB to check the message against.
            dossiers = Dossiers().load(tx, contract_ids, later=scratch.database.reading)
        before = {dossier.contract_id: dossier for dossier in dossiers}
        (receipt,) = ingestion.ingest_each(scratch, [incoming]).messages
        if message.subject not in contract_ids:  # It may have signed a new contract.
            contract_ids.append(message.subject)
        effects = []
        with scratch.database.reading() as tx:
            for after in Dossiers().load(tx, contract_ids):
                if found := effect(before.get(after.contract_id), after, on):
                    effects.append(found)
    return results.Preview(on=on, state=receipt.state, field=receipt.field, reason=receipt.reason, effects=effects)


def _fill(tx: Tx, rows: list[Row]) -> None:
    """Makes these events the log of an empty store, at positions from 1."""
    renumbered: list[Row] = [(position, *row[1:]) for position, row in enumerate(rows, 1)]
    tx.append([StoredEvent(*row[1:]) for row in renumbered], 1)
    reindex(tx, renumbered)


def _concerned(tx: Tx, dossiers: Dossiers, message: Message, also: list[str]) -> tuple[list[str], list[Row]]:
    """The contracts that it can reach, and all events that those rest on."""
    fact = message.fact
    subjects = [message.subject, *also]
    streams = {RATES, PARAMETERS, Product.id_for(getattr(fact, "product", message.subject))}
    keys = [message.key]
    if fact.replaces:
        keys.append(fact.replaces.key)
    for key in registry.messages(tx, keys):
        first = first_event(tx, key)
        streams.add(first.stream)
        subjects.append(subject_in(tx, first))
    subjects += sorted(References(tx).prepare([message]))
    for person in people.find(tx, "customer_id", [getattr(fact, "customer_id", "")]):
        subjects.append(person.contract_id)

    # A subject may be a contract or a metering point, so each is tried as both.
    points = [*subjects, getattr(fact, "metering_point", "")]
    placements = registry.with_neighbours(tx, subjects) + registry.placements(tx, "point", points)
    reached = sorted(contract_id for contract_id, _ in placements)
    contract_ids = list(dict.fromkeys(also + reached))
    for dossier in dossiers.load(tx, contract_ids):
        streams.update(dossier.streams)
        streams.update(record.stream for record in dossier.all_records())
    return contract_ids, sorted(event_log.stream_rows(tx, sorted(streams)))
