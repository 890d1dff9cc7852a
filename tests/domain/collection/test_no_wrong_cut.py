"""Properties of cuts, on mixed histories in which the supplier reminds everyone, rightly or not."""

import os
from datetime import timedelta

import pytest

from domain.collection.obstacles import suspension_permit
from domain.values.calendar import Period
from infra.tables.portfolio import Selection
from projections.portfolio import listing
from tests.support.histories import scratch
from tests.support.mixed import MixedTown
from tests.support.world import currency, message, paid

SEEDS = range(int(os.environ.get("UGOVOR_TEST_MIXED_TOWNS", "1")))


def collecting(town):
    random = town.random
    for home in town.homes:
        for contract in home.contracts:
            for _ in range(5):
                on = home.some_day()
                more = random.choice([{}, {"pay_by": str(on + timedelta(15)), "amount": random.choice(["40", "900"])}])
                yield message("reminder.sent", contract, on, channel=random.choice(["post", "email"]), **more)
            on = home.some_day()
            parts = [{"due_on": str(on + timedelta(30 * n)), "amount": "150"} for n in (1, 2, 3)]
            rare = [
                message("suspension.requested", contract, on),
                message("protection.started", contract, on, reason="ill", until=str(on + timedelta(40))),
                message("complaint.filed", contract, on, about="invoice", channel="post", complete=False),
                message("payment_plan.agreed", contract, on, currency=currency(on), parts=parts),
            ]
            yield random.choice(rare[:3] if home.habit == "punctual" else rare)


def lived(seed, homes, service):
    town = MixedTown(seed, homes)
    for _ in town.live(service, [*town.mistakes(), *collecting(town)]):
        pass
    return town


def permitted(service, contract, on):
    dossier = service.contract(contract).dossier
    return dossier.signed.date <= on and suspension_permit(dossier.case(on)).is_given


@pytest.mark.parametrize("seed", SEEDS)
def test_a_punctual_payer_is_never_permitted_to_be_cut_and_others_are(seed):
    with scratch() as service:
        town = lived(seed, 10, service)
        ever = set()
        for contract, habit in town.habits.items():
            dossier = service.contract(contract).dossier
            days = list(Period(dossier.signed.date, town.end).each_day())
            if any(suspension_permit(dossier.case(on)).is_given for on in days[:: 1 if habit == "punctual" else 9]):
                ever.add(habit)
        assert ever and "punctual" not in ever


@pytest.mark.parametrize("seed", SEEDS)
def test_a_payment_a_complaint_or_a_protection_never_permits_a_cut_on_its_day(seed):
    with scratch() as service:
        town = lived(seed, 8, service)
        debtors = [home for home in town.homes if home.habit != "punctual"]
        for _ in range(150):
            home = town.random.choice(debtors)
            contract, on, amount = town.random.choice(home.contracts), home.some_day(), town.random.choice(["1", "30"])
            help_ = [
                paid(on, amount, contract),
                message("complaint.filed", contract, on, about="invoice", channel="email", disputed_amount=amount),
                message("protection.started", contract, on, reason="ill", until=str(on)),
            ]
            before = permitted(service, contract, on)
            service.ingest([town.random.choice(help_)])
            assert before or not permitted(service, contract, on), (contract, on)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_list_agrees_with_show_on_every_day(seed):
    with scratch() as service:
        town = lived(seed, 3, service)
        dossiers = [service.contract(each).dossier for each in town.habits]
        for on in Period(town.start, town.start + timedelta(420)).each_day():
            viewed = listing.summaries(service._store, Selection(), on, today=on)
            permits = {x.contract_id: suspension_permit(x.case(on)) for x in dossiers if x.signed.date <= on}
            for summary in viewed:
                if permit := permits.get(summary.contract_id):
                    assert summary.obstacles == [each.code for each in permit.obstacles], (summary.contract_id, on)
                    state = summary.cut.state if summary.cut else None
                    assert state in (
                        ("permitted", "requested") if permit.is_given else (None, "requested", "suspended")
                    )
