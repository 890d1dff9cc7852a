from datetime import timedelta
from decimal import Decimal

from hypothesis import given, settings

from consumers.schemas import SCHEMAS
from tests.support.histories import History, answers, scratch, seeds


def test_the_random_histories_hold_every_type_of_message():
    assert {each["type"] for seed in range(40) for each in History(seed).messages} == set(SCHEMAS)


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
