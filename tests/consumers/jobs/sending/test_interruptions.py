"""With two runs at once, and with a run killed at any point, nothing is lost and no payout doubles."""

import os
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import count

import ugovor
from tests.support.office import IBAN, Office, by_email
from tests.support.world import PERSON, day, message, paid, signed

ON = "2016-05-02"


class Killed(BaseException):
    pass


def a_street(office):
    """Two get e-mail and two a letter. Each also has a payout coming."""
    for number in range(4):
        contract = f"C-{number}"
        customer = by_email(f"dom{number}@dom.example") if number % 2 else PERSON
        office.given(
            signed(contract, customer=customer, metering_point=f"P{number}"), paid("2016-04-05", "50", contract)
        )
        office.given(message("refund.requested", contract, "2016-04-10", channel="email", iban=IBAN))
    return office.bill(ON)


def assert_each_went_once(office, smtp, *, in_flight=0):
    office.hand_over(ON)
    assert office.send(ON, full=True).totals == []
    for number in range(4):
        assert sorted(kind for kind, _, _ in office.went(f"C-{number}")) == ["invoices", "payout"]
        assert len(office.facts("refund.paid", f"C-{number}")) == 1
    by_id = Counter(mail.message["Message-ID"] for mail in smtp.received)
    assert len(by_id) == 2 and by_id.total() <= 2 + in_flight
    assert office.batch_folders() == ["bank-1", "post-1"]
    assert (office.folder / "bank-1/bank-1.xml").read_text("utf-8").count("<EndToEndId>") == 4
    assert len(office.letters("post-1")) == 2


def test_two_runs_at_once_send_each_document_once(each_office, smtp):
    def send(_):
        with ugovor.connect(each_office.service.url) as service:
            return service.send(day(ON), since=day(ON), folder=each_office.folder)

    a_street(each_office)
    with ThreadPoolExecutor(2) as pool:
        runs = list(pool.map(send, range(2)))
    assert sorted(each.emailed + each.batched for each in runs) == [0, 8]
    assert_each_went_once(each_office, smtp)


def test_two_people_who_confirm_at_once_record_a_payout_once(each_office, smtp):
    def confirm(_):
        try:
            return each_office.service.sent("bank-1", day(ON))
        except ugovor.Refused:
            return None

    a_street(each_office).send(ON)
    with ThreadPoolExecutor(2) as pool:
        assert any(list(pool.map(confirm, range(2))))
    assert_each_went_once(each_office, smtp)


def test_a_run_or_a_confirmation_may_die_before_or_after_any_commit(tmp_path, supplier, smtp, monkeypatch):
    with ugovor.connect(f"sqlite:///{tmp_path}/start.db") as service:
        a_street(Office(service, tmp_path))
        for dies_at in count():
            service.back_up(tmp_path / f"{dies_at}.db")
            smtp.received.clear()
            with ugovor.connect(f"sqlite:///{tmp_path}/{dies_at}.db") as copy:
                office = Office(copy, tmp_path / f"out-{dies_at}")
                died = _dies_at(dies_at, office, monkeypatch)
                office.send(ON)
                assert_each_went_once(office, smtp, in_flight=1)
            if not died:
                break
    assert dies_at > 20


def _dies_at(step, office, monkeypatch):
    database = office.service._store.database
    writing = database.writing
    steps = count()

    def may_die():
        if next(steps) == step:
            raise Killed

    @contextmanager
    def mortal(*arguments, **options):
        with writing(*arguments, **options) as tx:
            yield tx
            may_die()
        may_die()

    with monkeypatch.context() as patch:
        patch.setattr(database, "writing", mortal)
        try:
            office.send(ON)
            office.hand_over(ON)
        except Killed:
            return True
    return False


def test_a_process_that_is_killed_frees_its_turn_and_repeats_only_the_mail_in_flight(each_office, smtp):
    a_street(each_office)
    command = [sys.executable, "-m", "ugovor", "send", "--on", ON, "--since", ON, "--folder", each_office.folder]
    with subprocess.Popen(command, env=os.environ | {"UGOVOR_DATABASE_URL": each_office.service.url}) as process:
        smtp.on_message = lambda _: (process.kill(), process.wait())
    smtp.on_message = None
    assert (len(smtp.received), each_office.went("C-1")) == (1, [])
    each_office.send(ON)
    assert len(smtp.received) == 3
    assert_each_went_once(each_office, smtp, in_flight=1)
