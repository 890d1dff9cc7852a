import pytest

from domain.contract import recording_contracts
from domain.events.facts import MessageId, message_key
from domain.events.mistakes import MessageRetracted
from domain.events.standing import Standing
from tests.support.cases import reading
from tests.support.world import day


@pytest.mark.parametrize(
    ("on", "contracts"),
    [
        ("2016-04-29", ["earlier"]),
        ("2016-04-30", ["earlier", "later"]),
        ("2016-07-02", ["earlier", "later"]),
        ("2016-07-03", ["later"]),
    ],
)
def test_a_contract_records_meter_facts_from_its_eve_until_62_days_after_its_successor_starts(on, contracts):
    first_days = {"earlier": day("2016-01-01"), "later": day("2016-05-01")}
    assert recording_contracts(first_days, day(on)) == contracts


def test_only_a_reading_for_a_change_of_owner_may_move_the_end():
    assert reading("2016-04-30", 1, reason="ownership_change").may_move_the_end()
    assert not reading("2016-04-30", 1, reason="periodic").may_move_the_end()


def test_a_chain_holds_only_what_takes_back_its_own_message():
    ours = MessageRetracted(date=day("2016-04-01"), id="r1", replaces=MessageId("test", "ours"))
    other = MessageRetracted(date=day("2016-04-01"), id="r2", replaces=MessageId("test", "other"))
    assert Standing([ours, other]).chain(message_key("test", "ours")) == [ours]
