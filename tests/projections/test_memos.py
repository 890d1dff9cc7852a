"""Whatever starts from a memo must end exactly where a look at the whole contract does."""

import os
from contextlib import ExitStack
from datetime import UTC, date, datetime, time, timedelta

import pytest

import ugovor
from domain.values.calendar import Period
from infra import codec
from infra.tables import billing, outbox, portfolio, registry
from projections.portfolio.views import Views
from tests.support.lives import Street
from tests.support.world import at_point, day, paid, price_list, rate, read, request, retraction, signed, tariffs


@pytest.fixture(autouse=True)
def no_hidden_errors(monkeypatch):
    monkeypatch.setattr("projections.portfolio.chunks._leave_undone", lambda _, error: pytest.fail(repr(error)))


def views(service, on):
    Views(service._store).catch_up(on)
    with service._store.database.reading() as tx:
        return portfolio.rows(tx, registry.contract_ids(tx, "", 99)), sorted(outbox.oldest(tx, 10**6).values())


class Twins:
    """Two stores that get the same, of which one forgets its memos."""

    def __init__(self, stack):
        self.now = None
        self.lean, self.whole = (
            stack.enter_context(ugovor.Service("sqlite:///:memory:", clock=lambda: self.now)) for _ in range(2)
        )

    def live(self, on, messages, *, looks=True):
        """One day: its messages, the views, and a billing run. Returns the invoices."""
        both, self.now = (self.lean, self.whole), datetime.combine(on, time(), UTC)
        assert not any(each.ingest(messages).rejected for each in both)
        assert not looks or views(self.lean, on) == views(self.whole, on), on
        runs = [(each.bill(on).model_dump(exclude={"looked_at"}), list(each.invoices(on, on))) for each in both]
        assert runs[0] == runs[1], on
        with self.whole._store.database.writing() as tx:
            billing.forget_all(tx)
        return runs[0][1]


@pytest.fixture
def twins():
    with ExitStack() as stack:
        yield Twins(stack)


@pytest.mark.parametrize("seed", range(int(os.environ.get("UGOVOR_TEST_STREETS", "3"))))
def test_invoices_views_and_announcements_are_those_of_a_store_without_memos(twins, seed):
    street = Street(seed, 8)
    for on, messages in street.days():
        street.pay(twins.live(on, messages, looks=street.random.random() < 0.7))


_SPRING = [read("2016-03-31", 0, 0), read("2016-04-30", 600, 300), read("2016-05-31", 1200, 600)]
_PAID = {"2016-08-05": [paid("2016-08-05", "10.00")]}
_TURNS = {
    "an end that was known in advance": {
        "2016-06-02": [*_SPRING, request("2016-04-05", "supplier_switch", switch_on="2016-07-01")],
        "2016-07-02": [read("2016-06-30", 1800, 900)],
    },
    "a period that runs into an overlap": {
        "2016-06-02": [*_SPRING, signed("C-2", starts_on="2016-06-15")],
        "2016-06-15": [read("2016-06-15", 1500, 750)],
        "2016-07-02": [],
    },
    "a settlement after a gap, which deducts an instalment that began before it": {
        "2016-07-02": [
            _SPRING[0],
            at_point("tariff_model.changed", "2016-04-25", tariff_model="plavi", monthly_estimate_kwh={"jt": 300}),
            read("2016-06-05", 50),
        ],
        "2016-08-02": [read("2016-07-10", 400)],
    },
    "a settlement that stands only because its neighbour cannot be worked out": {
        "2016-08-02": [_SPRING[0], _SPRING[2], read("2016-07-31", 2400, 1200)],
        "2016-08-03": [
            retraction(_SPRING[2]),
            _SPRING[1],
            read("2016-06-30", 1800, 900),
            at_point("solar.started", "2016-07-15", scheme="netting"),
        ],
        "2016-08-04": [],
    },
}


@pytest.mark.parametrize("turn", _TURNS)
def test_a_memo_gives_way_to(twins, turn):
    for on, messages in ({"2016-04-01": [*tariffs(), signed()]} | _TURNS[turn] | _PAID).items():
        twins.live(day(on), messages)


@pytest.mark.parametrize(
    "news",
    [
        read("2020-05-31", 10_000, 5_000),
        price_list("2020-05-05", "new", "2020-06-01"),
        rate("default_interest", "2020-06-01", percent="9"),
    ],
    ids=lambda each: each["type"],
)
def test_a_home_that_is_read_monthly_and_never_paid_up_is_not_loaded_whole(world, monkeypatch, news):
    world.given(signed(), read("2016-03-31", 0, 0))
    for number, month in enumerate(Period(date(2016, 4, 1), date(2020, 4, 30)).by_month(), 1):
        world.given(read(month.last, 200 * number, 100 * number, quality="customer"))
        views(world.service, month.last)
        world.given(paid(month.last + timedelta(25), str(world.service.bill(month.last + timedelta(2)).amount)))
    world.given(news)
    decoded, decoder_for = [], codec.decoder_for
    monkeypatch.setattr(codec, "decoder_for", lambda topic: decoded.append(topic) or decoder_for(topic))
    assert views(world.service, date(2020, 6, 2))[0]["C-1"].overdue_cents > 0
    assert world.service.bill(date(2020, 6, 2)).issued == 1
    assert all(0 < decoded.count(f"{kind}/1") < 12 for kind in ("invoice.issued", "payment.booked", "meter.read"))


def test_a_damaged_memo_costs_only_time(each_world):
    service = each_world.given(signed(), read("2016-03-31", 0, 0)).bill("2016-05-02").service
    with service._store.database.writing() as tx:
        tx.run("UPDATE billing SET memo = ?", b"damaged")
    assert [each.status for each in service.contracts()] == ["active"]
    assert service.bill(date(2016, 6, 2)).by_kind == {"instalment": 1}
