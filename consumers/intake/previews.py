"""What one message would change. It goes through the intake of a scratch store, so the real one is only read."""

from contextlib import closing
from datetime import date

from eventsourcing.persistence import StoredEvent

from consumers.intake import ingestion
from consumers.intake.chains import located, subject_in
from consumers.intake.items import check
from consumers.messages.incoming import Incoming
from consumers.messages.parsing import Message
from domain.events.streams import PARAMETERS, RATES, Product
from infra import event_log
from infra.databases.base import Row, Tx
from infra.store import Store
from infra.tables import registry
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
    message, on = item.message, max(today, item.message.fact.date)
    with store.database.reading() as tx:
        contract_ids, rows = _concerned(tx, Dossiers.of(store), message, also)
    with closing(Store("sqlite:///:memory:")) as scratch:
        with scratch.database.writing() as tx:
            rows = [(position, *row[1:]) for position, row in enumerate(rows, 1)]
            tx.append([StoredEvent(*row[1:]) for row in rows], 1)
            reindex(tx, rows)
            before = {
                each.contract_id: each for each in Dossiers().load(tx, contract_ids, later=scratch.database.reading)
            }
        (receipt,) = ingestion.ingest_each(scratch, [incoming]).messages
        with scratch.database.reading() as tx:
            after = Dossiers().load(tx, list(dict.fromkeys([*contract_ids, message.subject])))
            effects = [found for each in after if (found := effect(before.get(each.contract_id), each, on))]
    return results.Preview(on=on, state=receipt.state, field=receipt.field, reason=receipt.reason, effects=effects)


def _concerned(tx: Tx, dossiers: Dossiers, message: Message, also: list[str]) -> tuple[list[str], list[Row]]:
    """The contracts that it can reach, and all events that those rest on."""
    fact, subjects = message.fact, [message.subject, *also]
    streams = {RATES, PARAMETERS, Product.id_for(getattr(fact, "product", message.subject))}
    for key in registry.messages(tx, [message.key, *([fact.replaces.key] if fact.replaces else ())]):
        streams.add((first := located(tx, key)).stream)
        subjects.append(subject_in(tx, first))
    subjects += (each.contract_id for each in registry.contracts(tx, "reference", [message.reference or ""]))
    points = [*subjects, getattr(fact, "metering_point", "")]
    placed = (*registry.with_neighbours(tx, subjects), *registry.placements(tx, "point", points))
    contract_ids = list(dict.fromkeys([*also, *sorted(contract_id for contract_id, _ in placed)]))
    for each in dossiers.load(tx, contract_ids):
        streams.update(each.streams, (record.stream for record in each.all_records()))
    return contract_ids, sorted(event_log.stream_rows(tx, sorted(streams)))
