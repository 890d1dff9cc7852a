"""Requests to terminate that fall on the very day of another fact."""

import pytest

from tests.support.world import PERSON, fact, price_list, read, request, signed


def objection(on, name):
    return request(on, "price_objection", "email", price_list=name)


def last_outcome(world, on="2016-05-31"):
    last = world.show(on)["termination"]["requests"][-1]
    return last["reason"] or last["outcome"]


@pytest.mark.parametrize(("on", "outcome"), [("2016-05-09", "too_late"), ("2016-05-10", "effective")])
def test_a_name_that_is_published_again_can_be_objected_to_from_that_day(world, on, outcome):
    world.given(price_list("2016-04-01", "rise", "2016-04-20", vt="0.50"))
    world.given(price_list("2016-05-10", "rise", "2016-06-01", vt="0.55"))
    assert last_outcome(world.given(signed(), objection(on, "rise"))) == outcome


@pytest.mark.parametrize(("vt", "outcome"), [("0.49", "no_increase"), ("0.490001", "effective")])
def test_a_rise_in_kuna_counts_even_if_it_would_vanish_in_euro(world, vt, outcome):
    world.given(signed(), price_list("2016-05-01", "new", "2016-06-01", vt=vt), objection("2016-05-10", "new"))
    assert last_outcome(world) == outcome


@pytest.mark.parametrize(
    ("cheap_from", "outcome", "kept"), [("2016-05-24", "effective", "cheap"), ("2016-05-25", "no_increase", "new")]
)
def test_a_list_is_compared_with_that_of_its_eve_which_then_stays(world, cheap_from, outcome, kept):
    world.given(price_list("2016-05-01", "cheap", cheap_from, vt="0.40"))
    world.given(price_list("2016-05-02", "new", "2016-05-25", vt="0.45"))
    world.given(signed(), objection("2016-05-10", "new"))
    assert last_outcome(world) == outcome
    assert world.show("2016-05-31")["prices"]["price_list"] == kept


def test_after_two_objections_the_prices_from_before_the_first_rise_stay(world):
    world.given(price_list("2016-05-01", "first", "2016-05-20", vt="0.50"))
    world.given(price_list("2016-05-02", "second", "2016-05-25", vt="0.55"))
    world.given(signed(), objection("2016-05-10", "first"), objection("2016-05-10", "second"))
    assert world.show("2016-05-31")["prices"]["price_list"] == "2016-04"


@pytest.mark.parametrize(("on", "outcome"), [("2016-05-09", "awaiting_reading"), ("2016-05-10", "effective")])
class TestTheReadingForASale:
    @pytest.fixture
    def sold(self, world):
        reading = read("2016-05-05", 1, 1, reason="ownership_change")
        return world.given(signed(), reading, request("2016-05-10", "ownership_change"))

    def test_is_passed_over_after_a_transfer_before_the_request(self, sold, on, outcome):
        sold.given(fact("contract.transferred", on, customer_id="K-2", customer=PERSON, consent_on=on))
        assert last_outcome(sold) == outcome

    def test_is_passed_over_after_a_revoked_sale_before_the_request(self, sold, on, outcome):
        sold.given(request("2016-05-01", "ownership_change", id="t"), fact("termination.revoked", on, request="t"))
        assert last_outcome(sold) == outcome


@pytest.mark.parametrize(("on", "findings"), [("2016-05-31", 0), ("2016-06-01", 1)])
def test_a_request_in_the_fixed_term_raises_a_finding_only_after_the_takeover(world, on, findings):
    term = {"ends_on": "2016-12-31", "currency": "HRK", "energy": {"vt": "0.4", "nt": "0.2"}, "supply_fee": "7"}
    world.given(signed(settled_to="2016-05-31", fixed_term=term), request(on))
    assert world.findings("2016-06-05").count("legacy_terms_apply") == findings
