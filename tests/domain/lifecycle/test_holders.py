from datetime import date

import pytest

from domain.events.customers import ContractTransferred
from domain.events.termination import TerminationRequested
from domain.lifecycle.transfers import holder_on, spell_on
from domain.values.calendar import Period
from tests.support.cases import case_on, period
from tests.support.world import day


def transfer(on, customer_id, consent_on=None):
    return ContractTransferred(date=day(on), customer_id=customer_id, consent_on=day(consent_on or on))


def test_consent_given_ahead_does_not_bring_a_transfer_forward():
    holders = case_on("2016-12-31", transfer("2016-06-01", "K-2", consent_on="2016-05-01")).holders
    assert holder_on(holders, day("2016-05-31")) == "K-1"
    assert holder_on(holders, day("2016-06-01")) == "K-2"


@pytest.mark.parametrize(("on", "customer_id"), [("2016-05-31", "K-2"), ("2016-06-01", "K-1")])
def test_an_ended_contract_stays_with_the_holder_of_its_last_day(on, customer_id):
    end = TerminationRequested(date=day("2016-05-31"), ground="deregistration", channel="email")
    assert case_on("2016-12-31", end, transfer(on, "K-2")).customer_id == customer_id


@pytest.mark.parametrize(
    ("on", "customer_id", "days"),
    [
        ("2016-04-30", "K-1", Period(date.min, day("2016-04-30"))),
        ("2016-05-01", "K-2", period("2016-05-01", "2016-05-31")),
        ("2016-05-31", "K-2", period("2016-05-01", "2016-05-31")),
        ("2016-06-01", "K-1", period("2016-06-01", "2016-06-30")),
        ("2016-07-01", "K-2", Period(day("2016-07-01"), date.max)),
    ],
)
def test_a_holders_days_run_from_their_transfer_to_the_eve_of_the_next(on, customer_id, days):
    transfers = [transfer("2016-05-01", "K-2"), transfer("2016-06-01", "K-1"), transfer("2016-07-01", "K-2")]
    assert spell_on(case_on("2016-12-31", *transfers).holders, day(on)) == (customer_id, days)


def test_a_transfer_that_is_passed_on_the_same_day_parts_the_days_of_the_first_holder():
    holders = case_on("2016-12-31", transfer("2016-05-01", "K-2"), transfer("2016-05-01", "K-1")).holders
    assert spell_on(holders, day("2016-05-01")) == ("K-1", Period(day("2016-05-01"), date.max))
