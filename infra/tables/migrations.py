"""The tables beside the library's own, and the migrations that lead to them."""

from collections.abc import Callable, Sequence

from infra.databases.base import Database, Tx
from infra.errors import StoreError
from infra.tables import curves, payment_marks, payouts, registry, repeats, search, sessions

_DETAILS_SINCE_FORMAT_3 = ("phone", "mailing_address", "supply_address", "delivery")

# One entry a format version. A released entry never changes: add the next one.
MIGRATIONS: list[Sequence[str | Callable[[Tx], None]]] = [
    (
        "CREATE TABLE counters (name {name} PRIMARY KEY, value BIGINT NOT NULL)",
        "INSERT INTO counters VALUES ('format', 0), ('invoice', 0), ('inbox', 0), ('outbox', 0)",
        "CREATE TABLE messages (message_key {name} PRIMARY KEY, digest TEXT NOT NULL) {keyed}",
        """CREATE TABLE contracts (contract_id {name} PRIMARY KEY, point {name} NOT NULL, product {name} NOT NULL,
            starts_on TEXT NOT NULL, position BIGINT NOT NULL, reference {name} NOT NULL, layouts INTEGER NOT NULL
        ) {keyed}""",
        "CREATE INDEX contracts_by_point ON contracts (point, starts_on, layouts)",
        "CREATE INDEX contracts_by_product ON contracts (product, position)",
        "CREATE INDEX contracts_by_reference ON contracts (reference)",
        """CREATE TABLE people (contract_id {name} NOT NULL, message_key {name} NOT NULL, customer_id {name},
            name TEXT, oib {name}, address TEXT, email TEXT, PRIMARY KEY (contract_id, message_key)) {keyed}""",
        "CREATE INDEX people_by_customer ON people (customer_id)",
        "CREATE INDEX people_by_oib ON people (oib)",
        """CREATE TABLE inbox (id BIGINT PRIMARY KEY, state TEXT NOT NULL, origin TEXT NOT NULL, reason TEXT NOT NULL,
            field TEXT, type TEXT, subject TEXT, message_key {name}, digest TEXT, waits_for {name},
            received_at TEXT NOT NULL, fingerprint {name} NOT NULL, raw {bytes} NOT NULL)""",
        "CREATE INDEX inbox_by_fingerprint ON inbox (fingerprint)",
        "CREATE INDEX inbox_by_key ON inbox (message_key)",
        "CREATE INDEX inbox_by_wait ON inbox (waits_for)",
        "CREATE INDEX inbox_by_state ON inbox (state, id)",
        """CREATE TABLE deliveries (position BIGINT PRIMARY KEY, product {name} NOT NULL,
            delivered_to BIGINT NOT NULL)""",
        """CREATE TABLE portfolio (contract_id {name} PRIMARY KEY, revision BIGINT NOT NULL, stale_on {name} NOT NULL,
            as_of TEXT, status TEXT, ends_on TEXT, price_list TEXT, currency TEXT, overdue_cents BIGINT,
            outstanding_cents BIGINT, not_due_cents BIGINT, days_1_30_cents BIGINT, days_31_60_cents BIGINT,
            days_61_90_cents BIGINT, days_over_90_cents BIGINT, findings INTEGER, next_due_on TEXT,
            summary {bytes}, announced {bytes})""",
        "CREATE INDEX portfolio_by_staleness ON portfolio (stale_on, contract_id)",
        """CREATE TABLE outbox (id BIGINT PRIMARY KEY, channel TEXT NOT NULL, subject TEXT NOT NULL,
            event {bytes} NOT NULL)""",
        """CREATE TABLE tokens (id {name} PRIMARY KEY, hash {name} NOT NULL UNIQUE, role TEXT NOT NULL,
            customer_id TEXT, label TEXT, created_at TEXT NOT NULL, revoked_at TEXT)""",
    ),
    (
        # A message is found by its id alone, in order to be taken back.
        """CREATE TABLE placed (message_key {name} PRIMARY KEY, digest TEXT NOT NULL, position BIGINT NOT NULL,
            is_taken_back INTEGER NOT NULL DEFAULT 0) {keyed}""",
        """INSERT INTO placed (message_key, digest, position)
            SELECT {state.fact.source} || '\n' || {state.fact.id}, min({state.digest}), min({position})
            FROM stored_events WHERE {state.digest} <> '' GROUP BY 1""",
        "DROP TABLE messages",
        "ALTER TABLE placed RENAME TO messages",
        "CREATE TABLE former_points (point {name} NOT NULL, contract_id {name} NOT NULL)",
        "CREATE INDEX former_points_by_point ON former_points (point)",
        "CREATE INDEX former_points_by_contract ON former_points (contract_id)",
        "CREATE TABLE notes (message_key {name} PRIMARY KEY, text TEXT NOT NULL) {keyed}",
        *(
            f"ALTER TABLE inbox ADD {x} TEXT"
            for x in ("sent_by", "batch", "closed_as", "closed_by", "closed_at", "note")
        ),
        *(f"ALTER TABLE tokens ADD {x} TEXT" for x in ("expires_at", "sources", "types")),
        """CREATE TABLE positions (consumer_group {name} NOT NULL, topic {name} NOT NULL, part INTEGER NOT NULL,
            next_offset BIGINT NOT NULL, last_offset BIGINT, last_mark TEXT,
            PRIMARY KEY (consumer_group, topic, part))""",
        "CREATE TABLE incidents (kind TEXT NOT NULL, text TEXT NOT NULL, noticed_at TEXT NOT NULL)",
        """CREATE TABLE statements (account {name} NOT NULL, day {name} NOT NULL, number BIGINT NOT NULL,
            opening TEXT NOT NULL, closing TEXT NOT NULL, PRIMARY KEY (account, day, number))""",
        """CREATE TABLE invoices (number {name} PRIMARY KEY, contract_id TEXT NOT NULL, issued_on {name} NOT NULL)
            {keyed}""",
        """INSERT INTO invoices SELECT {state.fact.id}, substr(originator_id, 10), {state.fact.date}
            FROM stored_events WHERE topic = 'invoice.issued/1'""",
        "CREATE INDEX invoices_by_day ON invoices (issued_on, number)",
        "{sqlite} CREATE TABLE search (id INTEGER PRIMARY KEY, contract_id TEXT UNIQUE, words TEXT, grams TEXT)",
        """{sqlite} CREATE VIRTUAL TABLE search_index
            USING fts5(grams, content=search, content_rowid=id, detail=none, columnsize=0, tokenize=ascii)""",
        """{sqlite} CREATE TRIGGER search_added AFTER INSERT ON search
            BEGIN INSERT INTO search_index (rowid, grams) VALUES (new.id, new.grams); END""",
        """{sqlite} CREATE TRIGGER search_removed AFTER DELETE ON search
            BEGIN INSERT INTO search_index (search_index, rowid, grams) VALUES ('delete', old.id, old.grams); END""",
        "{postgres} CREATE TABLE search (contract_id {name} PRIMARY KEY, words TEXT, grams TEXT)",
        "{postgres} CREATE INDEX search_index ON search USING gin (string_to_array(grams, ' '))",
        "{postgres} ALTER INDEX search_index ALTER 1 SET STATISTICS 0",
        # Curves are reached by day, and all other events without passing over them.
        """CREATE TABLE curves (stream {name} NOT NULL, day {name} NOT NULL, place BIGINT NOT NULL,
            totals {bytes} NOT NULL, PRIMARY KEY (stream, day, place)) {keyed}""",
        curves.fill,
        # Only this index has the expression, so a query that names it cannot be planned over the primary key.
        """CREATE INDEX stored_events_but_curves ON stored_events ((originator_id || ''), originator_version)
            WHERE topic <> 'meter.curve/1'""",
        """CREATE TABLE billing (contract_id {name} PRIMARY KEY, checked_on TEXT NOT NULL, wake_on TEXT NOT NULL,
            curves_to TEXT NOT NULL, readings_left_out INTEGER NOT NULL, seen BIGINT NOT NULL,
            memo {bytes} NOT NULL) {keyed}""",
        "INSERT INTO counters VALUES ('billing position', 0), ('billing release', 0)",
        "CREATE INDEX outbox_by_channel ON outbox (channel, id)",
        # A contract's id and a message's key together can be too long for an index entry.
        "{postgres} ALTER TABLE people DROP CONSTRAINT people_pkey",
        "{postgres} CREATE INDEX people_by_contract ON people (contract_id)",
        # The planner's statistics would keep samples of personal data, out of erasure's reach. Retyping drops them.
        *(
            f"{{postgres}} ALTER TABLE {table} ALTER {column} TYPE {kind}, ALTER {column} SET STATISTICS 0"
            for table, column, kind in (
                *(("people", each, "TEXT") for each in ("name", "address", "email")),
                ("people", "oib", "{name}"),
                ("inbox", "raw", "{bytes}"),
                ("inbox", "note", "TEXT"),
                ("notes", "text", "TEXT"),
                ("search", "words", "TEXT"),
            )
        ),
        "{postgres} ALTER TABLE search ALTER grams SET STATISTICS 0",
        search.fill,
        # The rules have changed, so every row of the view is worked out again.
        "UPDATE portfolio SET revision = revision + 1, stale_on = ''",
    ),
    (
        # Each job's table has the columns of `sleep.Sleep`. A new release wakes every row.
        "DROP TABLE billing",
        """CREATE TABLE billing (contract_id {name} PRIMARY KEY, revision BIGINT NOT NULL, checked_on TEXT,
            wake_on {name} NOT NULL, curves_to TEXT, readings_left_out INTEGER) {keyed}""",
        "ALTER TABLE portfolio RENAME stale_on TO wake_on",
        "ALTER TABLE portfolio RENAME as_of TO checked_on",
        *(f"ALTER TABLE portfolio ADD {column} TEXT" for column in ("product", "tariff_model", "solar")),
        "ALTER TABLE portfolio ADD curves_to TEXT",
        "ALTER TABLE portfolio ADD cut TEXT",
        "UPDATE portfolio SET summary = NULL",  # It held sentences where it now holds phrases.
        """CREATE TABLE matters (list_name {name} NOT NULL, code TEXT NOT NULL, contract_id {name} NOT NULL,
            about TEXT NOT NULL, source TEXT NOT NULL, day TEXT, hundredths BIGINT, stage TEXT NOT NULL,
            detail TEXT NOT NULL, customer_id TEXT NOT NULL, is_former INTEGER NOT NULL, described_by TEXT NOT NULL)""",
        "CREATE INDEX matters_by_list ON matters (list_name)",
        "CREATE INDEX matters_by_contract ON matters (contract_id)",
        "DELETE FROM counters WHERE name = 'billing position'",
        "INSERT INTO counters VALUES ('portfolio release', 0)",
        "ALTER TABLE contracts ADD first_part {name} NOT NULL DEFAULT ''",
        registry.fill_first_parts,
        "CREATE INDEX contracts_by_first_part ON contracts (first_part)",
        """CREATE TABLE payment_marks (mark {name} NOT NULL, message_key TEXT NOT NULL, type TEXT NOT NULL,
            contract_id TEXT NOT NULL, listing TEXT NOT NULL, account TEXT NOT NULL, is_referenced INTEGER NOT NULL,
            payer TEXT NOT NULL)""",
        payment_marks.fill,
        "CREATE INDEX payment_marks_by_mark ON payment_marks (mark)",
        """CREATE TABLE payouts (message_key {name} PRIMARY KEY, type TEXT NOT NULL, contract_id TEXT NOT NULL,
            day TEXT NOT NULL, money {name} NOT NULL, debit TEXT NOT NULL) {keyed}""",
        payouts.fill,
        "CREATE INDEX payouts_by_money ON payouts (money)",
        "CREATE TABLE repeats (origin {name} NOT NULL, digest {name} NOT NULL, subject TEXT)",
        "CREATE INDEX repeats_by_origin ON repeats (origin, digest)",
        repeats.fill,
        "ALTER TABLE inbox ADD phrase TEXT",
        "{postgres} ALTER TABLE inbox ALTER phrase SET STATISTICS 0",
        # SQLite keeps these in a file of their own.
        *(f"{{postgres}} {statement}" for statement in sessions.TABLES),
        """CREATE TABLE sending (contract_id {name} PRIMARY KEY, revision BIGINT NOT NULL, checked_on TEXT,
            wake_on {name} NOT NULL, curves_to TEXT) {keyed}""",
        "INSERT INTO counters VALUES ('sending release', 0)",
        """CREATE TABLE takeovers (contract_id {name} PRIMARY KEY, point {name} NOT NULL, quiet_day TEXT NOT NULL,
            made_by BIGINT NOT NULL, takeover {bytes} NOT NULL)""",
        "CREATE INDEX takeovers_by_point ON takeovers (point)",
        """CREATE TABLE batches (name {name} PRIMARY KEY, way TEXT NOT NULL, number INTEGER NOT NULL,
            mark TEXT NOT NULL, state TEXT NOT NULL, folder TEXT NOT NULL, written_on TEXT NOT NULL,
            written_by TEXT NOT NULL, documents INTEGER NOT NULL, amount TEXT, closed_on TEXT, closed_by TEXT)""",
        """CREATE TABLE batched (identity {name} PRIMARY KEY, batch {name} NOT NULL, contract_id {name} NOT NULL,
            parcel {bytes} NOT NULL)""",
        "CREATE INDEX batched_by_batch ON batched (batch, contract_id)",
        "CREATE INDEX batched_by_contract ON batched (contract_id)",
        """CREATE TABLE taken_files (batch {name} PRIMARY KEY, name TEXT NOT NULL, taken_at {name} NOT NULL,
            taken_by TEXT NOT NULL, applied BIGINT, duplicate BIGINT, parked BIGINT, rejected BIGINT,
            taken_back_at TEXT, taken_back_by TEXT)""",
        *(f"ALTER TABLE people ADD {column} TEXT" for column in _DETAILS_SINCE_FORMAT_3),
        *(f"{{postgres}} ALTER TABLE people ALTER {column} SET STATISTICS 0" for column in _DETAILS_SINCE_FORMAT_3),
    ),
]

_GUARDED = (
    ("stored_events", "INSERT"),
    ("messages", "INSERT"),
    ("inbox", "INSERT"),
    ("positions", "INSERT"),
    ("incidents", "INSERT"),
    ("incidents", "DELETE"),
    ("statements", "INSERT"),
    ("portfolio", "INSERT"),
    ("billing", "INSERT"),
    ("outbox", "DELETE"),
    ("tokens", "INSERT"),
    ("tokens", "UPDATE"),
)


def migrate(database: Database) -> None:
    """All or nothing, and once however many processes start together."""
    database.format = len(MIGRATIONS)
    with database.reading() as tx:
        if _format(database, tx) == len(MIGRATIONS):
            return
    with database.writing("schema") as tx:
        found = _format(database, tx)
        if found == len(MIGRATIONS):  # Another process was first.
            return
        if found == 0:
            database.create_log(tx)
        tx.run("{postgres} LOCK TABLE stored_events IN EXCLUSIVE MODE")  # A writer that is at work finishes first.
        for statements in MIGRATIONS[found:]:
            for statement in statements:
                if isinstance(statement, str):
                    tx.run(statement)
                else:
                    statement(tx)
        tx.run("UPDATE counters SET value = ? WHERE name = 'format'", len(MIGRATIONS))
        _refuse_older_writers(database, tx)


def _refuse_older_writers(database: Database, tx: Tx) -> None:
    """A process of an older release may still be running, and it read the store's format only when it started.

    Every transaction that such a process can write has one of these statements, and so fails whole.
    """
    for table, statement in _GUARDED:
        if database.has_table(tx, table):
            database.guard(tx, table, statement)


def _format(database: Database, tx: Tx) -> int:
    if not database.has_table(tx, "counters"):
        if database.has_table(tx, "stored_events"):
            raise StoreError(f"{database.label} holds another application's events; give ugovor a database of its own")
        return 0
    found = int(tx.value("SELECT value FROM counters WHERE name = 'format'"))
    if found > len(MIGRATIONS):
        raise StoreError(
            f"{database.label} has format {found}, from a newer release of ugovor; "
            f"this release reads up to format {len(MIGRATIONS)}. Upgrade ugovor."
        )
    return found
