"""N50: after a transfer, each holder sees only their own days."""

from datetime import date

import pypdfium2
import pytest

import ugovor
from tests.support.world import PERSON, World, at_point, fact, paid, read, signed

ON = date(2016, 8, 10)
NEW = PERSON | {"name": "Nova Vlasnica", "oib": "00000000010"}


@pytest.fixture
def sold(world):
    """Invoice 1 is for the former's days alone, 2 spans the transfer, and all were issued after it."""
    readings = {"03-31": 71000, "04-30": 71234, "06-30": 71555, "07-31": 71777}
    world.given(signed(), *(read(f"2016-{day}", vt, 0) for day, vt in readings.items()))
    world.given(fact("contract.transferred", "2016-06-01", customer_id="K-9", customer=NEW, consent_on="2016-06-01"))
    return world.bill("2016-08-02").service


def all_that_they_see(own):
    numbers = [each.number for each in own.show("C-1", ON).invoices]
    answers = [own.show("C-1", ON), own.history("C-1"), own.statement("C-1"), own.customer("C-1"), *own.contracts()]
    answers += (own.explain("C-1", each, ON) for each in (None, *numbers))
    addressed = [each.number for each in answers[0].invoices if each.last_day in own.contract("C-1").days]
    pages = (page for each in addressed for page in pypdfium2.PdfDocument(own.invoice_pdf("C-1", each)))
    printed = "".join(page.get_textpage().get_text_range() for page in pages)
    return [int(each) for each in numbers], f"{answers}{own.chart('C-1')}{printed.replace('.', '')}"


def test_the_new_holder_sees_none_of_the_formers_readings(sold):
    own = sold.as_customer("K-9")
    numbers, seen = all_that_they_see(own)
    assert numbers == [1, 2, 3] and "71777" in seen
    assert [
        each for each in ("71000", "71234", "234 kWh", "321 kWh", "'234'", "'321'", "Testni", "K-C-1") if each in seen
    ] == []
    assert [bool(each.lines) for each in own.show("C-1", ON).invoices] == [False, False, True]
    with pytest.raises(ugovor.NotFound):
        own.invoice_pdf("C-1", "1")


def test_a_charge_for_the_former_holder_does_not_hide_the_sum_to_pay(sold):
    found = at_point("unauthorised_use.found", "2016-04-20", kind="seal", cost="50", currency="HRK")
    run = World(sold).given(found).service.bill(date(2016, 9, 2))
    asked = [(each.kind, each.to_pay) for each in sold.invoices(run.on, run.on)]
    assert asked == [("instalment", sold.show("C-1", run.on).balance.outstanding), ("charge", 0)]


def test_for_the_former_holder_it_has_ended_and_nothing_is_owed(sold):
    own = sold.as_customer("K-C-1")
    numbers, seen = all_that_they_see(own)
    assert numbers == [1, 2] and "71234" in seen
    assert [each for each in ("71555", "71777", "'321'", "Vlasnica", "K-9") if each in seen] == []
    answer, (listed,) = own.show("C-1", ON), own.contracts(ON)
    assert (answer.status, answer.termination.ends_on, answer.balance.outstanding) == ("ended", date(2016, 5, 31), 0)
    assert (listed.status, listed.ends_on, listed.outstanding) == ("ended", date(2016, 5, 31), 0)


def transfer(day, customer_id, person=NEW):
    return fact("contract.transferred", day, customer_id=customer_id, customer=person, consent_on=day)


def obstacles(own, on):
    return [(each.code, each.amount_left) for each in own.show("C-1", on).suspension_obstacles]


def test_obstacles_complaints_and_protections_stay_with_their_holder(world):
    parts = [{"due_on": "2016-05-21", "amount": "50"}, {"due_on": "2016-05-25", "amount": "100"}]
    world.given(signed()).bill("2016-05-02").given(
        fact("protection.started", "2016-05-03", reason="on dialysis"),
        fact("complaint.filed", "2016-05-10", id="her-complaint", about="invoice", channel="email"),
        fact("payment_plan.agreed", "2016-05-17", currency="HRK", parts=parts),
        paid("2016-05-17", "17.25"),
        paid("2016-05-18", "50"),
        transfer("2016-06-01", "K-9"),
        fact("protection.ended", "2016-06-01"),
        fact("reminder.sent", "2016-06-02", channel="email"),
        fact("complaint.answered", "2016-08-05", complaint="her-complaint", upheld=False),
    )
    former, new = world.service.as_customer("K-C-1"), world.service.as_customer("K-9")
    assert obstacles(new, ON) == [("disputed", 0)]
    assert [(each.number, each.unpaid) for each in new.show("C-1", ON).plan_parts] == [(2, 100)]
    _, seen = all_that_they_see(new)
    assert [each for each in ("her-complaint", "protect", "dialysis", "2016, 8, 13") if each in seen] == []
    assert obstacles(former, ON) == [("not_supplied", 0)] and former.show("C-1", ON).plan_parts == []


def test_whoever_gets_a_contract_back_does_not_see_the_protection_of_the_holder_between(world):
    world.given(signed()).bill("2016-05-02").given(
        transfer("2016-06-01", "K-9"),
        fact("protection.started", "2016-06-02", reason="on dialysis"),
        transfer("2016-07-01", "K-C-1", PERSON),
        fact("reminder.sent", "2016-07-02", channel="email"),
    )
    own = world.service.as_customer("K-C-1")
    assert own.show("C-1", ON).suspension_permitted and "protect" not in all_that_they_see(own)[1]
