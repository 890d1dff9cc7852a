"""A sending run skips what nothing can have changed, and must still send exactly what a full one would."""

from datetime import timedelta
from random import Random

import pytest

from tests.support.histories import History, scratch
from tests.support.office import IBAN
from tests.support.world import day, paid, portfolio


def test_only_a_new_fact_or_the_calendar_makes_a_run_look(each_office):
    def looked_at(on, *news, **options):
        run = each_office.given(*news).send(on, **options)
        assert run.contracts == 3
        each_office.hand_over(on)
        return run.looked_at

    each_office.given(*portfolio(3)).bill("2016-05-02")
    assert [looked_at("2016-05-02"), looked_at("2016-05-03")] == [3, 0]
    assert [looked_at("2016-05-10", paid("2016-05-10", "167.25", "C-00000")), looked_at("2016-05-17")] == [1, 0]
    assert [looked_at("2016-05-18"), looked_at("2016-05-18"), looked_at("2016-05-18", full=True)] == [2, 0, 3]


def test_verify_finds_a_sleeping_contract_that_is_owed_a_document(office):
    office.in_arrears()
    assert office.service.verify().ok
    with office.service._store.database.writing() as tx:
        tx.run("UPDATE sending SET wake_on = '2016-06-01'")
    assert "sending skips C-1" in office.service.verify().model_dump_json()


@pytest.mark.parametrize("seed", range(8))
def test_after_each_run_nothing_is_owed_and_nothing_goes_twice(seed, supplier, tmp_path, monkeypatch):
    monkeypatch.setattr("ugovor.documents.printer.CroatianPrinter.write_batch", lambda *_: None)  # For speed alone.
    history, random = History(seed), Random(seed)
    post = []
    for each in history.messages:
        if each["type"] == "refund.requested":
            each["data"]["iban"] = IBAN
        post.append((day(each["data"]["date"]) + timedelta(random.choice([0, 0, 0, 40])), each))
    options = {"since": history.start, "folder": tmp_path, "force": True}
    with scratch() as service:
        for offset in range(0, 480, 12):
            on = history.start + timedelta(offset)
            service.ingest([each for arrives, each in post if arrives <= on])
            post = [(arrives, each) for arrives, each in post if arrives > on]
            if offset % 36 == 0:
                service.bill(on)
            for _ in range(2):  # A withdrawal that has gone makes way for a reminder.
                run = service.send(on, **options)
                assert not run.problems
                for batch in run.batches:
                    assert service.sent(batch.name, on).wrong == 0
            assert service.send(on, full=True, **options).totals == []
        sent = service.documents("C-1")
    numbers = [(number, each.customer_id) for each in sent if each.kind == "invoices" for number in each.invoices]
    assert numbers and len(numbers) == len(set(numbers))
