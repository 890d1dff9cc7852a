from datetime import date
from decimal import Decimal

import pytest

from domain.events.catalogue import Catalogue
from domain.events.prices import PriceChangePublished
from tests.support.world import day


def published(on, effective_on):
    return PriceChangePublished(
        date=day(on), effective_on=day(effective_on), price_list="L", currency="HRK", energy={}, supply_fee=Decimal()
    )


@pytest.mark.parametrize(("stated", "is_early"), [("2017-05-18", True), ("2017-05-19", False)])
def test_a_list_is_early_when_it_gives_less_than_18_days(stated, is_early):
    catalogue = Catalogue([published("2017-05-01", stated)], day("2017-06-01"))
    assert bool(catalogue.early) == is_early


@pytest.mark.parametrize(
    ("on", "published_by", "is_in_force"),
    [("2017-06-01", "2017-05-01", True), ("2017-05-31", "2017-05-01", False), ("2017-06-01", "2017-04-30", False)],
)
def test_a_list_is_known_from_its_publication_and_in_force_from_its_day(on, published_by, is_in_force):
    catalogue = Catalogue([published("2017-05-01", "2017-06-01")], day("2017-07-01"))
    assert (catalogue.list_in_force(day(on), published_by=day(published_by)) is not None) == is_in_force


@pytest.mark.parametrize(
    ("on", "next_change"),
    [("2017-05-31", day("2017-06-01")), ("2017-06-01", day("2017-07-01")), ("2017-07-01", date.max)],
)
def test_the_next_change_is_the_first_one_after_the_day(on, next_change):
    lists = [published("2017-05-01", "2017-06-01"), published("2017-05-01", "2017-07-01")]
    assert Catalogue(lists, day(on)).next_change == next_change
