"""Payment plans. April's instalment of 167.25 is due on 17 May, and May's on 16 June."""

from decimal import Decimal

import pytest

from tests.support.world import day, fact, paid, read, signed


def plan(on, *parts, **data):
    parts = [{"due_on": due_on, "amount": amount} for due_on, amount in parts]
    return fact("payment_plan.agreed", on, currency="HRK", parts=parts, **data)


@pytest.fixture
def owing(world):
    return world.given(signed(), read("2016-03-31", 0, 0)).bill("2016-05-02")


def test_it_takes_interest_first_and_leaves_overdue_what_it_has_no_room_for(owing):
    owing.given(plan("2016-06-01", ("2016-07-01", "100.00")))
    assert owing.balance("2016-06-01", "interest", "principal", "overdue") == ("0.00", "167.80", "67.80")


def test_a_payment_of_its_day_comes_first_and_the_last_parts_shrink(owing):
    owing.given(plan("2016-06-01", ("2016-09-01", "100"), ("2016-07-01", "100"), ("2016-08-01", "100"), id="p"))
    owing.given(paid("2016-06-01", "50.00"))
    entries = owing.service.statement("C-1", last_day=day("2016-06-01")).entries
    assert [(each.reference, each.amount, each.allocated) for each in entries if each.kind == "plan part"] == [
        ("p/1", 0, 100),
        ("p/2", 0, Decimal("17.80")),
    ]
    assert entries[-1].balance == Decimal("117.80")


def test_a_plan_that_is_kept_shows_rightly_everywhere(owing):
    owing.given(plan("2016-05-31", ("2016-06-20", "100.00"), ("2016-07-20", "100.00"))).bill("2016-06-01")
    asking = owing.show("2016-06-01")["invoices"][-1]
    assert (asking["to_pay"], asking["due_at_once"]) == ("167.25", "0.00")
    owing.given(paid("2016-06-16", "167.25"), paid("2016-06-20", "100.00"))
    (listed,) = owing.service.contracts(day("2016-07-20"))
    assert (listed.overdue, listed.aged["not_due"], listed.outstanding) == (0, Decimal("67.76"), Decimal("67.76"))
    books = owing.service.books(day("2016-05-01"), day("2016-07-20"))
    assert (books.interest, books.rounding, books.closing) == (Decimal("0.51"), 0, Decimal("67.76"))


def test_each_missed_part_is_like_an_invoice(owing):
    owing.given(plan("2016-05-31", ("2016-06-20", "100.00"), ("2016-07-20", "100.00"), id="p"))
    duties = owing.show("2016-07-21")["deadlines"]
    assert [(x["about"], x["due_on"]) for x in duties if x["code"] == "reminder"] == [
        ("p/1", "2016-06-21"),
        ("p/2", "2016-07-21"),
    ]
    assert owing.due("2017-05-01", "limitation") == ["2017-06-20"]


def test_a_correction_of_what_it_took_shrinks_it(owing):
    owing.given(plan("2016-05-10", ("2016-06-20", "100.00"), ("2016-07-20", "100.00")))
    owing.given(fact("correction_factor.set", "2016-04-01", factor="0.5")).bill("2016-05-20")
    assert owing.balance("2016-06-20", "principal", "overdue") == ("88.25", "0.00")


@pytest.mark.parametrize(
    ("parts", "field"),
    [([], "parts"), ([("2016-05-31", "5")], "parts.0.due_on"), ([("2016-06-01", "0")], "parts.0.amount")],
)
def test_a_plan_that_cannot_be_kept_is_rejected(owing, parts, field):
    (problem,) = owing.service.ingest([plan("2016-06-01", *parts)]).problems
    assert problem.field == f"data.{field}"
