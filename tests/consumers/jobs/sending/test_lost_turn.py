"""A run that was frozen, and lost its turn to another, spoils nothing when it wakes."""

from contextlib import contextmanager
from itertools import count

import psycopg

import ugovor
from tests.support.office import Office, refund_request

ON = "2016-04-20"
END_THE_TURN = """SELECT pg_terminate_backend(pid, 5000) FROM pg_locks
    WHERE locktype = 'advisory' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"""


def test_a_run_may_lose_its_turn_between_any_two_transactions(postgres, tmp_path, supplier, monkeypatch):
    for step in count():
        with postgres.database() as url, ugovor.connect(url) as service, ugovor.connect(url) as other:
            office = Office(service, tmp_path / str(step)).in_credit().given(refund_request("2016-04-10"))
            other_office = Office(other, office.folder)
            if not _is_overtaken_at(step, office, other_office, url, monkeypatch):
                break
            office.send(ON)
            office.hand_over(ON)
            assert len(office.facts("refund.paid")) == 1
            assert office.batch_folders() == ["bank-1"]
    assert step > 3


def _is_overtaken_at(step, office, other_office, url, monkeypatch):
    database = office.service._store.database
    writing = database.writing
    steps = count()
    overtaken = []

    def may_freeze():
        if next(steps) == step:
            with psycopg.connect(url, autocommit=True) as connection:
                connection.execute(END_THE_TURN)
            other_office.send(ON)
            overtaken.append(other_office.hand_over(ON))

    @contextmanager
    def freezing(*arguments, **options):
        may_freeze()
        with writing(*arguments, **options) as tx:
            yield tx
        may_freeze()

    with monkeypatch.context() as patch:
        patch.setattr(database, "writing", freezing)
        try:
            office.send(ON)
        except ugovor.StoreUnavailable:
            assert overtaken
    return bool(overtaken)
