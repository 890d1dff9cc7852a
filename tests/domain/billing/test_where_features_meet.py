"""Properties of mixed histories. `UGOVOR_TEST_MIXED_TOWNS=100` tries 2,000 homes."""

import os
from decimal import Decimal

import pytest

from domain.account.issued import Issued
from domain.events.account import CreditGranted, PaymentBooked
from domain.events.contracts import BalanceBroughtForward, InstalmentBroughtForward
from domain.values.money import convert_amount
from tests.support.histories import scratch
from tests.support.mixed import MixedTown

SEEDS = range(int(os.environ.get("UGOVOR_TEST_MIXED_TOWNS", "3")))


def rounding_of_the_changeover(case):
    return Decimal("0.02") * sum(each.currency != case.ledger.currency for each in case.invoices)


def assert_never_late(case):
    had_a_payout = any(debt.posting.kind == "payout" for debt in case.ledger.debts)
    late = sum(debt.principal_on(debt.due_on) for debt in case.ledger.debts if debt.due_on < case.on)
    assert had_a_payout or late <= rounding_of_the_changeover(case), case.contract_id


def assert_not_asked_twice(case, run):
    """What is asked of someone who has paid or will pay every earlier slip is this run's own."""
    issued = Issued(case.invoices)
    charged = sum(max(each.amount, 0) + max(-issued.buy_back_amount(each), 0) for each in run)
    had_a_payout = any(debt.posting.kind == "payout" for debt in case.ledger.debts)
    assert had_a_payout or run[-1].to_pay <= charged + rounding_of_the_changeover(case), case.contract_id


def assert_credit_has_a_source(case):
    if any(kwh < 0 for each in case.issued.settlements for usage in each.usage for kwh in usage.kwh.values()):
        return
    known = case.known
    sources = [(each.amount, each.currency) for each in (*known.all(PaymentBooked), *known.all(CreditGranted))]
    sources += [(each.buy_back, each.currency) for each in case.issued.settlements]
    sources += [(max(-each.amount, Decimal()), each.currency) for each in known.all(BalanceBroughtForward)]
    sources += [(each.total, each.currency) for each in known.all(InstalmentBroughtForward)]
    most = sum(convert_amount(amount, currency, case.ledger.currency) for amount, currency in sources)
    assert -case.ledger.outstanding <= most + rounding_of_the_changeover(case), case.contract_id


@pytest.mark.parametrize("seed", SEEDS)
def test_mixed_histories(seed):
    town = MixedTown(seed, 20)
    with scratch() as service:
        for on, runs in town.live(service, town.mistakes()):
            for case in town.cases(service, on):
                assert_credit_has_a_source(case)
                if town.habits[case.contract_id] == "punctual":
                    assert_never_late(case)
                    if case.contract_id in runs:
                        assert_not_asked_twice(case, runs[case.contract_id])
        assert service.bill(town.end, full=True).issued == 0 and service.replay().differences == []
        cases = {case.contract_id: case for case in town.cases(service, town.end)}
        for home in town.homes:
            settled = [usage for x in home.contracts for each in cases[x].issued.settlements for usage in each.usage]
            kwh = [count for usage in settled for count in usage.kwh.values()]
            assert sum(kwh) == home.true_kwh, home.contracts
            assert min(kwh) >= 0, home.contracts
