"""What is billed follows from the facts alone. `UGOVOR_TEST_TOWNS=250` tries 10,000 histories."""

import os
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from tempfile import TemporaryDirectory

import pytest

import ugovor
from domain.values.calendar import Period
from domain.values.money import convert_amount
from domain.values.timeline import cut
from tests.support.histories import scratch
from tests.support.town import Town

HOMES = 20
SEEDS = range(int(os.environ.get("UGOVOR_TEST_TOWNS", "3")))
WHAT_TO_SEND = {
    "opening_reading_missing",
    "rate_missing",
    "metering_point_overlap",
    "tariff_change_reading_missing",
    "export_reading_missing",
}


def billed(service, contract, on):
    invoices = service.show(contract, on).invoices
    currency = "HRK" if on.year < 2023 else "EUR"
    # Only the changeover's rounding may differ: a cent for each amount that was converted.
    slack = Decimal("0.01") * sum(2 + 2 * bool(each.buy_back) for each in invoices if each.currency != currency)
    return sum(convert_amount(x.amount - x.buy_back_amount, x.currency, currency) for x in invoices), slack


def assert_the_same_sums(town, late, prompt):
    for contract in (each for home in town.homes for each in home.contracts):
        (amount, slack), (expected, _) = (billed(each, contract, town.end) for each in (late, prompt))
        assert abs(amount - expected) <= slack, contract


def assert_the_books_add_up(town, late, prompt):
    first = max(town.start, date(2023, 1, 1)) if town.end.year > 2022 else town.start
    cuts = sorted(first + timedelta(each) for each in town.random.sample(range(1, (town.end - first).days), 3))
    periods = [late.books(each.first, each.last) for each in cut(Period(first, town.end), cuts)]
    for each in periods:
        raised = each.net + each.vat + each.interest + each.costs + each.refunds + each.brought_forward + each.rounding
        assert each.opening + raised - each.payments - each.credits - each.buy_backs - each.write_offs == each.closing
        assert each.closing == sum(x.outstanding for x in late.contracts(each.last_day))
        assert not each.rounding or (first != town.start and abs(each.rounding) < 1)
    assert all(earlier.closing == later.opening for earlier, later in pairwise(periods))
    if first == town.start:  # So VAT over all invoices is that of the periods owed, rate by rate.
        whole, owed = (each.books(first, town.end) for each in (late, prompt))
        assert Counter(whole.vat_by_rate) == Counter(owed.vat_by_rate)
        assert (whole.net, whole.buy_backs, whole.vat) == (owed.net, owed.buy_backs, sum(x.vat for x in periods))
        for contract in (each for home in town.homes for each in home.contracts):
            issued, due = (each.show(contract, town.end).invoices for each in (late, prompt))
            assert sum(each.vat_amount for each in issued) == sum(each.vat for each in due), contract


def assert_it_is_at_rest(town, service, on):
    assert service.bill(on, dry_run=True).issued == 0  # It looks at everything, and wakes nothing.
    for contract in town.random.sample([each for home in town.homes for each in home.contracts], 5):
        try:
            answer = service.show(contract, on)
        except ugovor.UnknownContract:
            continue
        if any(each.code in ("monthly_invoice", "settlement") for each in answer.deadlines):
            assert WHAT_TO_SEND & {each.code for each in answer.findings}, contract


def assert_it_can_be_audited_and_copied(town, service):
    assert service.verify().faults == []
    with TemporaryDirectory() as folder, scratch() as copy:
        service.export(f"{folder}/log")
        copy.import_log(f"{folder}/log")
        assert copy.verify() == service.verify() and list(copy.contracts()) == list(service.contracts())
        assert copy.ingest(town.messages).duplicate == len(town.messages) and copy.bill(town.end).issued == 0
        for home in town.homes[:3]:
            assert copy.history(home.contracts[0]) == service.history(home.contracts[0])


@pytest.mark.parametrize("mistaken", [False, True], ids=["true facts", "with mistakes"])
@pytest.mark.parametrize("seed", SEEDS)
def test_late_facts_and_many_runs_end_where_one_run_on_all_facts_does(seed, mistaken):
    town = Town(seed, HOMES)
    with scratch() as prompt, scratch() as late:
        town.at_once(prompt)
        for on in town.as_it_comes(late, town.mistakes() if mistaken else ()):
            assert_it_is_at_rest(town, late, on)
        assert_the_same_sums(town, late, prompt)
        assert late.inbox().messages == []
        for each in late.contracts(town.end, status="void"):
            amount, slack = billed(late, each.contract_id, town.end)
            assert abs(amount) <= slack
        assert late.replay().differences == [] and late.bill(town.end, full=True).issued == 0
        if seed < 2:
            assert_it_can_be_audited_and_copied(town, late)
        if seed < 20:
            assert_the_books_add_up(town, late, prompt)
        for home in town.homes:
            cases = [late.contract(each).dossier.case(town.end) for each in home.contracts]
            usage = [each for case in cases for invoice in case.issued.settlements for each in invoice.usage]
            days = sorted(day for each in usage for day in each.period.each_day())
            assert days == list(Period(home.day(home.first), home.day(home.last)).each_day()), home.contracts
            assert sum(kwh for each in usage for kwh in each.kwh.values()) == home.true_kwh, home.contracts
            assert not any(case.issued.instalments for case in cases), home.contracts
            for contract in () if home.is_suspended else home.contracts:
                entries = late.statement(contract, last_day=town.end).entries
                assert not any(each.amount for each in entries if each.kind == "interest"), contract
