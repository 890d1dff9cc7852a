"""Whatever starts from a memo must end exactly where a look at the whole contract does."""

import os
from datetime import UTC, date, datetime, time, timedelta

import pytest

import ugovor
from domain.values.calendar import Period
from infra import codec
from infra.tables import billing, outbox, portfolio, registry
from projections.portfolio.views import Views
from tests.support.lives import Street
from tests.support.world import paid, price_list, rate, read, signed


@pytest.fixture(autouse=True)
def no_hidden_errors(monkeypatch):
    monkeypatch.setattr("projections.portfolio.chunks._leave_undone", lambda _, error: pytest.fail(repr(error)))


def views(service, on):
    Views(service._store).catch_up(on)
    with service._store.database.reading() as tx:
        return portfolio.rows(tx, registry.contract_ids(tx, "", 99)), sorted(outbox.oldest(tx, 10**6).values())


@pytest.mark.parametrize("seed", range(int(os.environ.get("UGOVOR_TEST_STREETS", "3"))))
def test_invoices_views_and_announcements_are_those_of_a_store_without_memos(seed):
    street, now = Street(seed, 8), None
    with (
        ugovor.Service("sqlite:///:memory:", clock=lambda: now) as lean,
        ugovor.Service("sqlite:///:memory:", clock=lambda: now) as whole,
    ):
        for on, messages in street.days():
            now = datetime.combine(on, time(), UTC)
            assert not lean.ingest(messages).rejected and not whole.ingest(messages).rejected
            if street.random.random() < 0.7:
                assert views(lean, on) == views(whole, on), on
            runs = [each.bill(on).model_dump(exclude={"looked_at"}) for each in (lean, whole)]
            invoices = list(lean.invoices(on, on))
            assert runs[0] == runs[1] and invoices == list(whole.invoices(on, on)), on
            with whole._store.database.writing() as tx:
                billing.forget_all(tx)
            street.pay(invoices)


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
