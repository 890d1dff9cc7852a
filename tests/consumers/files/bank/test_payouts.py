"""A statement's debits, and the payouts that come back."""

import pytest

from tests.support.bank import Money, as_entry, as_table, credit, outcome, reference
from tests.support.files import statement, take
from tests.support.world import message, paid, retraction, signed

ONE = reference("101", "1")
RETURNED = "<RtrInf><Rsn><Cd>AC04</Cd></Rsn></RtrInf>"


@pytest.fixture
def bank(each_world):
    contracts = signed(payment_reference=ONE), signed("C-2", metering_point="2")
    return each_world.given(*contracts, paid("2026-10-01", "100"), paid("2026-10-01", "100", "C-2"))


def payout(contract="C-1", day="2026-10-10", amount="50.00"):
    return message("refund.paid", contract, day, amount=amount, currency="EUR")


def debit(bank_reference, to=ONE, day="2026-10-11"):
    return as_entry(Money(to, bank_reference, amount="50.00", day=day), direction="DBIT")


def coming_back(bank_reference, to=ONE, amount="50.00"):
    return Money(to, bank_reference, amount=amount, day="2026-10-14")


def returned(bank_reference, to=ONE):
    return as_entry(coming_back(bank_reference, to), RETURNED)


def test_each_payout_is_one_debit_and_other_debits_are_skipped(bank, tmp_path):
    bank.given(payout(), payout())
    others = debit("D4", reference("999")), debit("D5", day="2026-10-18")
    content = statement(*others, debit("D1"), debit("D2", to=""), debit("D3"))
    for _ in range(2):
        result = take(bank, tmp_path, content)
        assert outcome(result) == {"duplicate": 2, "skipped": 3}
        assert [str(each) for each in result.totals] == ["payouts: 2, 100.00 EUR"]
    assert "skipped 3 debits and their reversals that match no known payout" in result.notes
    assert outcome(take(bank, tmp_path, statement(debit("D6"), number=2))) == {"skipped": 1}
    assert credit(bank.service) == 0


@pytest.mark.parametrize(
    "back", [returned("R1"), returned("R1", ""), as_entry(coming_back("R1"), reversal="true")], ids=range(3)
)
@pytest.mark.parametrize("first", ["payout", "statement"])
def test_a_return_counts_once_in_either_order(bank, tmp_path, back, first):
    if first == "payout":
        bank.given(payout())
    take(bank, tmp_path, statement(debit("D1"), back))
    if first == "statement":
        assert bank.service.inbox().parked == 1
        bank.given(payout())
    assert "refund_returned" in bank.findings("2026-10-31")
    assert outcome(take(bank, tmp_path, statement(debit("D1"), back, number=2))) == {"duplicate": 2}
    assert outcome(take(bank, tmp_path, as_table(coming_back("R1")))) == {"duplicate": 1}
    assert (credit(bank.service), bank.service.inbox().parked) == (100, 0)


def test_two_like_payouts_come_back_one_by_one_and_a_retracted_one_cannot(bank, tmp_path):
    wrong = payout()
    bank.given(payout(), payout(), wrong, retraction(wrong))
    take(bank, tmp_path, statement(returned("R1")))
    assert credit(bank.service) == 50
    assert outcome(take(bank, tmp_path, statement(returned("R2"), returned("R3")))) == {"applied": 1, "parked": 1}
    assert credit(bank.service) == 100


def test_a_return_that_fits_two_contracts_is_assigned_by_hand(bank, tmp_path):
    take(bank, tmp_path, statement(returned("R1", to="")))
    bank.given(payout(), payout("C-2"))
    (waiting,) = bank.service.inbox().messages
    assert "several contracts" in waiting.reason
    bank.service.assign(waiting.id, "C-2")
    assert (credit(bank.service), credit(bank.service, "C-2")) == (50, 100)


def test_a_return_that_is_already_booked_in_another_way_waits_for_a_person(bank, tmp_path):
    reported = message("refund.returned", "C-1", "2026-10-14", amount="20.00", currency="EUR")
    bank.given(payout(), payout(amount="20.00"), payout(amount="20.00"), reported)
    take(bank, tmp_path, as_table(coming_back("R1")))
    content = statement(returned("R1"), as_entry(coming_back("R2", amount="20.00"), RETURNED))
    assert outcome(take(bank, tmp_path, content)) == {"parked": 2}
    assert bank.service.retry().parked == 2
    assert credit(bank.service) == 80


def reported_back(day="2026-10-15", subject="C-1"):
    return message("refund.returned", subject, day, amount="50.00", currency="EUR")


@pytest.mark.parametrize("subject", ["C-1", f"ref:{ONE}"])
def test_a_message_about_a_return_that_the_statement_has_brought_is_its_duplicate(bank, tmp_path, subject):
    take(bank.given(payout()), tmp_path, statement(returned("R1")))
    report = reported_back(subject=subject)
    assert bank.service.ingest([report]).duplicate == 1
    assert "reversal_unmatched" not in bank.findings("2026-10-31")
    bank.given(payout(day="2026-10-15"))
    assert (bank.service.ingest([report]).duplicate, credit(bank.service)) == (1, 50)
    assert (bank.service.ingest([reported_back("2026-10-17")]).applied, credit(bank.service)) == (1, 100)


def test_a_message_that_may_be_about_a_second_return_waits_for_a_person(bank, tmp_path):
    take(bank.given(payout(), payout()), tmp_path, statement(returned("R1")))
    assert (bank.service.ingest([reported_back()]).parked, credit(bank.service)) == (1, 50)
    (waiting,) = bank.service.inbox().messages
    bank.service.assign(waiting.id, "C-1")
    assert credit(bank.service) == 100
