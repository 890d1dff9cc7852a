from datetime import date

import pytest

from tests.support.world import fact, paid, read, retraction, signed


def instalment(first="2018-01-01", last="2018-01-31", **more):
    data = {"first_day": first, "last_day": last, "total": "113", "currency": "HRK", "vat_percent": "13"}
    return fact("instalment.brought_forward", last, invoice="R-7", **data | more)


def balance(amount="100", **more):
    return fact("balance.brought_forward", "2017-12-31", amount=amount, currency="HRK", invoice="R-6", **more)


@pytest.fixture
def taken(world):
    return world.given(
        signed(day="2013-02-01", starts_on="2013-03-01", settled_to="2017-12-31"), read("2017-12-31", 0, 0)
    )


def test_nothing_up_to_the_day_settled_is_billed_due_or_found(taken):
    answer = taken.given(read("2016-06-30", 900, 900)).bill("2018-01-05").show("2018-01-05")
    assert (answer["invoices"], answer["findings"], answer["deadlines"]) == ([], [], [])


@pytest.mark.parametrize(("due_on", "interest"), [("2017-06-01", "8.00"), ("2018-07-01", "4.01")])
def test_interest_runs_from_the_later_of_its_day_and_its_due_day(taken, due_on, interest):
    assert taken.given(balance(due_on=due_on)).balance("2018-12-31", "interest") == (interest,)


def test_a_debt_is_reminded_and_shown_under_its_old_number(taken):
    taken.given(balance(due_on="2017-12-15"), paid("2018-01-10", "10"))
    on = date(2018, 1, 20)
    for answer in (taken.service.statement("C-1", last_day=on), taken.service.explain("C-1", on=on)):
        assert "R-6" in answer.model_dump_json()
    assert "R-6" in str([each for each in taken.show("2018-01-20")["deadlines"] if each["code"] == "reminder"])


def test_an_instalment_that_comes_late_or_is_taken_back_changes_the_bill_by_its_total(taken):
    taken.given(read("2018-02-28", 400, 200)).bill("2018-03-02")
    taken.given(late := instalment()).bill("2018-03-03").given(retraction(late)).bill("2018-03-04")
    assert taken.invoices("2018-03-04", "kind", "amount")[1:] == [("correction", "-113.00"), ("correction", "113.00")]


def test_an_instalment_for_days_already_settled_is_a_finding(taken):
    taken.given(instalment("2017-12-01", "2017-12-31"))
    assert taken.findings("2018-01-05") == ["instalment_not_deductible"]
