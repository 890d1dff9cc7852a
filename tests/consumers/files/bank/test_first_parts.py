"""HEP's references change with each invoice, but for their first part."""

import ugovor
from infra.databases import postgres, sqlite
from tests.support.bank import Money, as_statement, as_table, credit, outcome, reference
from tests.support.files import take
from tests.support.world import paid, signed

ACCOUNT = "2200000303"
OWN = reference(ACCOUNT, "250901")
OLDER = reference(ACCOUNT, "250801")
LATER = reference(ACCOUNT, "251002")


def other(payment_reference, **data):
    return signed("C-2", metering_point="2", payment_reference=payment_reference, **data)


def test_a_reference_that_is_nobodys_goes_by_its_whole_first_part_of_eight_digits(each_world, tmp_path):
    each_world.given(signed(payment_reference=OWN), other(reference("1234567", "1")))
    found = [Money(LATER), Money(f"HR01 {OLDER}"), Money(LATER.replace("-", ""))]
    not_found = [Money(reference(part, "251002")) for part in ("1234567", ACCOUNT + "1", ACCOUNT[:8])]
    for amount, as_file in (("1.00", as_table), ("2.00", as_statement)):
        content = as_file(*(each._replace(amount=amount) for each in found + not_found))
        assert outcome(take(each_world, tmp_path, content)) == {"applied": 3, "parked": 3}
    each_world.given(paid("2026-10-21", "100", f"ref:{LATER}"))
    assert credit(each_world.service) == 109


def test_a_payment_waits_for_the_signing_and_while_there_are_several(each_world, tmp_path):
    service = each_world.service
    take(each_world, tmp_path, as_statement(Money(LATER, "B1"), Money(OLDER, "B2", amount="5.00")))
    each_world.given(signed(payment_reference=OWN), other(OLDER))
    assert (credit(service), credit(service, "C-2")) == (0, 5)
    assert "several contracts" in service.inbox().messages[0].reason

    each_world.given(other(reference("3300000404", "1"), id="amended", replaces="signed-C-2"))
    assert (credit(service), service.inbox().parked) == (10, 0)
    take(each_world, tmp_path, as_table(Money(reference("3300000404", "2"))))
    assert credit(service, "C-2") == 15
    assert service.verify().ok


def test_the_first_part_is_that_of_the_signing_that_stands_after_an_import_too(each_world, tmp_path):
    each_world.given(signed(payment_reference=reference("3300000404", "1")))
    each_world.given(signed(id="amended", replaces="signed-C-1", payment_reference=OWN))
    each_world.service.export(tmp_path / "export")
    (tmp_path / "table").write_text(as_table(Money(LATER), Money(reference("3300000404", "2"))), "utf-8")
    with ugovor.connect("sqlite:///:memory:") as copy:
        copy.import_log(tmp_path / "export")
        assert outcome(copy.ingest_files(tmp_path / "table")) == {"applied": 1, "parked": 1}


def test_more_payments_take_no_more_queries(each_world, tmp_path, monkeypatch):
    queries = []
    for database in (sqlite, postgres):

        def counted(tx, sql, *params, rows=database._Tx.rows):
            queries.append(sql)
            return rows(tx, sql, *params)

        monkeypatch.setattr(database._Tx, "rows", counted)

    def queries_for(accounts):
        queries.clear()
        take(each_world, tmp_path, as_table(*(Money(reference(each, "1"), "A" + each) for each in accounts)))
        each_world.given(
            *(signed(each, metering_point=each, payment_reference=reference(each, "2")) for each in accounts)
        )
        later = as_statement(*(Money(reference(each, "3"), "B" + each) for each in accounts))
        assert take(each_world, tmp_path, later).applied == len(accounts)
        assert credit(each_world.service, accounts[0]) == 20
        return len(queries)

    few = queries_for([str(2200000000 + number) for number in range(2)])
    assert queries_for([str(3300000000 + number) for number in range(30)]) <= few
