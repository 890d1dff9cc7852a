from datetime import timedelta
from decimal import Decimal
from itertools import accumulate

from hypothesis import given, settings

from tests.support.histories import History, answers, scratch, seeds
from tests.support.world import World, fact, paid, read, request, signed


@given(seeds)
@settings(max_examples=60)
def test_any_order_of_arrival_with_repeats_gives_the_same_answers(seed):
    history = History(seed)
    days = [*history.billing_days(), history.last]
    with scratch() as orderly, scratch() as chaotic:
        orderly.ingest(history.messages)
        for messages in history.shuffled():
            chaotic.ingest(messages)
        for on in days:
            orderly.bill(on)
            chaotic.bill(on)
            assert answers(chaotic, on) == answers(orderly, on)
        assert chaotic.inbox().parked == 0


@given(seeds)
def test_charges_less_money_in_equal_the_balance(seed):
    history = History(seed, successor=False)
    plain = ("rate.published", "price_change.published", "contract.signed", "meter.read", "termination.requested")
    history.messages = [each for each in history.messages if each["type"] in (*plain, "payment.booked")]
    history.messages = [each for each in history.messages if each["subject"] != "default_interest"]
    on = min(history.last, history.start.replace(month=12, day=31) + timedelta(400 * (history.start.year < 2022)))
    with scratch() as service:
        list(history.play(service))
        answer = service.show("C-1", on)
    payments = [x["data"] for x in history.messages if x["type"] == "payment.booked" and x["data"]["date"] <= str(on)]
    owed = sum(each.amount for each in answer.invoices) - sum(Decimal(each["amount"]) for each in payments)
    assert answer.balance.outstanding == owed == answer.balance.principal - answer.balance.credit


@given(seeds)
@settings(max_examples=80)
def test_late_facts_end_in_books_that_are_complete_and_at_rest(seed):
    history = History(seed)
    with scratch() as service:
        list(history.play(service))
        service.bill(history.last)
        assert service.bill(history.last).issued == 0
        for contract in answers(service, history.last):
            case = service.contract(contract).dossier.case(history.last)
            _assert_each_day_is_settled_once(case)
            statement = service.statement(contract, last_day=history.last)
            running = list(accumulate(each.amount for each in statement.entries))
            assert running == [each.balance for each in statement.entries]
            assert sum(running[-1:]) == statement.closing == service.show(contract, history.last).balance.outstanding


def _assert_each_day_is_settled_once(case):
    billed = [day for each in case.issued.settlements for period in each.days for day in period.each_day()]
    assert len(billed) == len(set(billed))
    if not (case.overlaps or case.meter.gaps):
        assert set(billed) == {day for usage in case.meter.periods for day in usage.period.each_day()}


@given(seeds)
def test_a_full_reversal_returns_the_balance_to_exactly_zero(seed):
    history = History(seed, successor=False)
    history.start = history.start.replace(year=2016)
    with scratch() as service:
        world = World(service).given(signed(distance=True), read("2016-03-31", 1000, 500))
        payments = [paid(history.some_day(), history.amount()) for _ in range(4)]
        for on in history.billing_days():
            world.given(history.reading(history.some_day()), *payments).bill(str(on))
        world.given(*(fact("payment.reversed", "2017-09-15", payment=each["id"]) for each in payments))
        world.given(request("2016-03-21", "withdrawal", "email")).bill("2017-10-01")
        assert set(world.balance("2017-12-01", "principal", "interest", "credit", "outstanding")) == {"0.00"}
