import pytest

import ugovor
from infra.codec import event_hash
from tests.support.cli import run
from tests.support.histories import History, answers, scratch
from tests.support.world import World, at_point, day, paid, portfolio, read, signed

ROW = " WHERE {position} = "


@pytest.fixture
def filled(each_world):
    """Positions 6 to 10 are C-1's, and 11 and 12 are C-2's."""
    payments = (paid("2016-04-20", each) for each in ("11", "22", "33"))
    return each_world.given(signed(), *payments, signed("C-2", metering_point="2")).service


def tamper(service, *statements):
    with service._store.database.writing() as tx:
        for statement in statements:
            statement(tx) if callable(statement) else tx.run(statement)


def edit(position, *, rehash=False):
    def apply(tx):
        (row,) = tx.rows(
            "SELECT originator_id, originator_version, topic, state FROM stored_events" + ROW + "?", position
        )
        rest = row[3][75:].replace(b'"amount":"', b'"amount":"9')
        head = b'{"hash":"%b",' % event_hash(*row[:3], rest).encode() if rehash else row[3][:75]
        tx.run("UPDATE stored_events SET state = ?" + ROW + "?", head + rest, position)

    return apply


def swap(column, first, second):
    return [
        f"UPDATE stored_events SET {column} = {b} WHERE {column} = {a} AND originator_id = 'contract/C-1'"
        for a, b in ((first, 99), (second, first), (99, second))
    ]


@pytest.mark.parametrize(
    ("statements", "words"),
    [
        ([edit(9)], "event 4 of contract/C-1, at position 9, does not match its hash"),
        ([edit(10)], "event 5 of contract/C-1, at position 10, does not match its hash"),
        ([edit(9, rehash=True)], "event 5 of contract/C-1, at position 10, does not hold the hash"),
        (["DELETE FROM stored_events" + ROW + "9"], "position 9 is missing"),
        (swap("originator_version", 3, 4), "position 8, does not match its hash"),
        (swap("{position}", 8, 9), "position 8, does not follow event 3"),
        (["DELETE FROM messages"], "index of messages"),
        (["UPDATE contracts SET point = 'x'"], "index of contracts"),
        (["UPDATE portfolio SET status = 'ended' WHERE contract_id = 'C-2'"], "view of C-2 differs"),
        (["DELETE FROM portfolio WHERE contract_id = 'C-2'"], "view of C-2 differs"),
    ],
)
def test_tampering_with_a_store_is_caught_and_named(filled, statements, words):
    assert filled.verify().ok
    tamper(filled, *statements)
    assert words in filled.verify().faults[0]


@pytest.mark.parametrize(
    ("statement", "words"),
    [("DELETE FROM stored_events" + ROW + "12", "tail was cut"), (edit(10, rehash=True), "not the one")],
)
def test_a_cut_tail_and_a_rewritten_chain_are_caught_against_a_digest(filled, url, statement, words):
    digest = filled.verify().digest
    assert filled.verify(digest=digest).ok and filled.verify(up_to=11).digest != digest
    tamper(filled, statement)
    done = run(url, "verify", "--digest", digest)
    assert done.returncode == 1 and words in done.stdout


def test_a_damaged_history_stops_neither_billing_nor_the_views(each_world):
    service = each_world.given(*portfolio(3)).service
    tamper(service, lambda tx: tx.run("UPDATE stored_events SET state = ?" + ROW + "6", b"{}"))
    result = service.bill(day("2016-05-02"))
    assert (result.issued, [each.contract_id for each in result.problems]) == (2, ["C-00000"])
    assert [each.status for each in service.contracts()] == ["unreadable", "active", "active"]


@pytest.mark.parametrize("direction", [1, -1], ids=["to PostgreSQL", "to SQLite"])
def test_an_export_moves_everything_to_the_other_database(sqlite_url, postgres_url, tmp_path, direction):
    history, parked = next(x for x in map(History, range(99)) if len(x.messages) > 35), paid("2016-04-20", "5", "C-9")
    source_url, target_url = [sqlite_url, postgres_url][::direction]
    with ugovor.connect(source_url) as source, ugovor.connect(target_url) as target:
        list(history.play(source))
        source.ingest([parked, b"\xff"])
        assert run(source_url, "export", tmp_path / "log.gz").returncode == 0
        assert run(target_url, "import", tmp_path / "log.gz").returncode == 0
        assert target.verify() == source.verify() and target.inbox() == source.inbox()
        assert target.history("C-1", everything=True) == source.history("C-1", everything=True)
        more = [*history.messages, parked, signed("C-9", metering_point="9"), read("2016-05-01", 1)]
        for each in (source, target):
            again = each.ingest(more)
            each.bill(history.last)
        assert again.duplicate >= len(history.messages) - again.rejected and target.inbox().parked == 0
        assert answers(target, history.last) == answers(source, history.last)
        assert target.eligibility("12345678903") == source.eligibility("12345678903")
        with pytest.raises(ugovor.Refused, match="not empty"):
            target.import_log(tmp_path / "log.gz")


def test_one_contract_stands_alone(each_world, tmp_path):
    service = (
        each_world.given(signed(), signed("C-2", starts_on="2016-06-01"), *portfolio(3)).bill("2016-07-01").service
    )
    service.export(tmp_path / "one", contract_id="C-1", personal_data=False)
    assert b"Testni" not in (tmp_path / "one").read_bytes()
    with scratch() as copy:
        copy.import_log(tmp_path / "one")
        assert (copy.show("C-1"), copy.history("C-1")) == (service.show("C-1"), service.history("C-1"))
        assert copy.count_contracts() == 2 and copy.verify().ok and copy.replay().differing == 0


DAMAGE = {
    "edited": (lambda x: [each.replace(b'"22.00"', b'"92.00"') for each in x], "line 10: event 4 of contract/C-1"),
    "removed": (lambda x: x[:8] + x[9:], "line 9 should hold position 8"),
    "reordered": (lambda x: [*x[:8], x[9], x[8], *x[10:]], "line 9 should hold position 8"),
    "last event removed": (lambda x: x[:12] + x[13:], "checksum"),
    "person edited": (lambda x: [each.replace(b"Testni", b"Drugi") for each in x], "checksum"),
    "cut short": (lambda x: x[:-1], "cut short"),
    "cut in a line": (lambda x: [*x[:5], x[5][:40]], "line 6 is damaged"),
    "not an export": (lambda x: x[1:], "does not start like"),
    "newer": (lambda x: [x[0].replace(b'"version":3', b'"version":4'), *x[1:]], "newer release"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_export_loads_nothing(service, tmp_path, ugovor_service, damage):
    world = World(ugovor_service)
    world.given(signed(), *(paid("2016-04-20", each) for each in ("11", "22", "33")), signed("C-2", metering_point="2"))
    world.service.export(tmp_path / "log")
    change, words = DAMAGE[damage]
    (tmp_path / "log").write_bytes(b"".join(change((tmp_path / "log").read_bytes().splitlines(keepends=True))))
    with pytest.raises(ugovor.BadInput, match=words):
        service.import_log(tmp_path / "log")
    assert service.count_events() == service.count_contracts() == 0


def test_an_export_never_overwrites_something_else(world, tmp_path):
    with pytest.raises(ugovor.Refused):
        world.service.export(tmp_path / "store.db")


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("DELETE FROM curves WHERE day = '2016-04-02'", "the curve at position 9"),
        ("UPDATE curves SET totals = (SELECT totals FROM curves WHERE place = 8)", "the curve at position 9"),
        ("INSERT INTO curves SELECT stream, '2016-05-01', place, totals FROM curves", "has no curve for"),
        ("DELETE FROM invoices", "index of invoices"),
    ],
)
def test_the_totals_of_curves_and_the_index_of_invoices_are_checked_against_the_log(each_world, statement, words):
    curves = [at_point("meter.curve", f"2016-04-0{n}", kwh=[f"0.{n}"] * 96) for n in (1, 2)]
    assert each_world.given(signed(), *curves).bill("2016-05-02").service.verify().ok
    tamper(each_world.service, statement)
    assert words in each_world.service.verify().faults[0]


@pytest.mark.parametrize("size", [1, 3, 8, 9])
def test_a_log_that_is_checked_in_parts_gives_the_same_digest_and_faults(filled, monkeypatch, size):
    digests = [filled.verify(up_to=each).digest for each in (None, 0, 8, 9)]
    monkeypatch.setattr("projections.audit.log_check.EVENTS_AT_ONCE", size)
    monkeypatch.setattr(filled._store.workers, "count", 0)
    assert [filled.verify(up_to=each).digest for each in (None, 0, 8, 9)] == digests
    tamper(filled, "DELETE FROM stored_events" + ROW + "9")
    assert "position 9 is missing" in filled.verify().faults[0]
