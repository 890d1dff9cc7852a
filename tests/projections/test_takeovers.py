"""A contract that is taken over from its own past is worked out without that past, and to the same cent."""

from datetime import date, timedelta
from decimal import Decimal

import pytest

from domain.events.contracts import BalanceBroughtForward
from domain.events.facts import ALL_THE_WAY, ContractFact
from domain.metering.curves import vt_quarters
from domain.values.calendar import Period
from infra import event_log
from projections.dossiers.loading import Dossiers
from tests.support.mail import SmtpServer
from tests.support.office import by_email, cut, refund_request, transfer
from tests.support.world import at_point, day, fact, paid, rate, read, replacing, request, retraction, signed

FIRST_QUIET_DAY = "2016-09-15"
SECOND_QUIET_DAY = "2017-03-15"
OPENING = read("2016-03-31", 1000, 500)
READINGS = [read(FIRST_QUIET_DAY, 2400, 1100), read(SECOND_QUIET_DAY, 4100, 1700), read("2017-09-15", 5500, 2300)]


def live(world, first, last, *facts, unpaid=()):
    """Bills on the 5th of these months, with the facts dated by then. The home pays what is asked a week later."""
    waiting = list(facts)
    for month in Period(day(f"{first}-01"), day(f"{last}-01")).by_month():
        on = month.first.replace(day=5)
        world.given(*(each for each in waiting if each["data"]["date"] <= str(on)))
        waiting = [each for each in waiting if each["data"]["date"] > str(on)]
        to_pay = world.service.bill(on).to_pay
        if to_pay and f"{on:%Y-%m}" not in unpaid:
            world.given(paid(on + timedelta(7), str(to_pay), id=f"paid-{on:%Y-%m}"))
    return world


def settled_once(world):
    """The last run is on 5 December 2016."""
    return live(world.given(signed(), OPENING), "2016-05", "2016-12", *READINGS)


def taken_over(world, contract="C-1"):
    store = world.service._store
    with store.database.reading() as tx:
        return next(iter(Dossiers.of(store).load_taken_over(tx, [contract])), None)


def quiet_day(world, contract="C-1"):
    dossier = taken_over(world, contract)
    return str(dossier.takeover.quiet_day) if dossier else None


def assert_as_its_whole_history(world, on):
    service = world.service
    assert service.bill(day(on), dry_run=True) == service.bill(day(on), dry_run=True, full=True)
    assert service.verify().faults == []


def change_the_row(world, old, new):
    with world.service._store.database.writing() as tx:
        stored = bytes(tx.value("SELECT takeover FROM takeovers"))
        assert old in stored
        tx.run("UPDATE takeovers SET takeover = ?", stored.replace(old, new))


@pytest.fixture
def today(monkeypatch):
    return lambda on: monkeypatch.setattr("infra.runtime.clock.today", lambda: day(on))


def test_it_is_taken_over_once_the_settlement_is_paid_and_again_at_the_next(each_world):
    live(each_world.given(signed(), OPENING), "2016-05", "2016-10", *READINGS)
    assert quiet_day(each_world) is None
    assert quiet_day(live(each_world, "2016-11", "2016-11")) == FIRST_QUIET_DAY
    assert quiet_day(live(each_world, "2016-12", "2017-04", READINGS[1])) == FIRST_QUIET_DAY
    assert quiet_day(live(each_world, "2017-05", "2017-05")) == SECOND_QUIET_DAY

    case = taken_over(each_world).case(day("2017-05-05"))
    assert [each.kwh for each in case.meter.earlier_periods] == [{"vt": 1400, "nt": 600}, {"vt": 1700, "nt": 600}]
    assert case.signed.half_year_kwh == 2300 - 191  # Less the 15 of its 181 days that are in September.
    settlement = each_world.invoices("2017-04-05", "kind", "amount")[-2]
    assert settlement == ("settlement", str(case.known.all(BalanceBroughtForward)[-1].amount))
    assert_as_its_whole_history(each_world, "2017-06-05")


def test_billing_sending_and_the_views_do_not_read_the_past(office, monkeypatch, today):
    today("2017-01-05")
    settled_once(office).service.overview()
    monkeypatch.setattr(event_log, "records_but_curves", lambda _, streams: 1 / 0 if streams else {})
    assert office.service.bill(day("2017-01-05")).issued == 1
    assert office.goes("2017-01-05", since="2017-01-01") == ["invoices"]
    assert [each.outstanding > 0 for each in office.service.contracts()] == [True]


def test_only_the_jobs_believe_it_and_verify_finds_a_wrong_one(each_world, today):
    today("2016-12-20")
    service = settled_once(each_world).service

    def answers():
        books = service.books(day("2016-11-01"), day("2016-11-30"))
        return service.show("C-1"), books, service.replay(), service.request_suspensions(["C-1"])

    before = answers()
    assert service.verify().ok
    change_the_row(each_world, b'"amount":"0.00"', b'"amount":"-70.00"')
    assert answers() == before
    assert "the takeover of C-1 from its own past gives other figures" in service.verify().faults[0]
    assert service.bill(day("2017-01-05"), dry_run=True) != service.bill(day("2017-01-05"), dry_run=True, full=True)
    service.bill(day("2016-12-20"), full=True)
    assert quiet_day(each_world) == FIRST_QUIET_DAY and service.verify().ok


def test_losing_it_costs_only_time(each_world, monkeypatch):
    service = settled_once(each_world).service
    expected = service.bill(day("2017-01-05"), dry_run=True)
    change_the_row(each_world, b'"events"', b"")
    assert service.bill(day("2017-01-05"), dry_run=True) == expected
    assert quiet_day(live(each_world, "2017-01", "2017-01")) == FIRST_QUIET_DAY
    service.rebuild()
    assert quiet_day(each_world) is None
    assert quiet_day(live(each_world, "2017-02", "2017-02")) == FIRST_QUIET_DAY
    monkeypatch.setattr("infra.tables.takeovers.release", lambda: 7)
    assert quiet_day(each_world) is None


def curve(on):
    return at_point("meter.curve", on, kwh=["0.1"] * len(vt_quarters(day(on))))


def model_change(on):
    return at_point("tariff_model.changed", on, tariff_model="bijeli", monthly_estimate_kwh={"vt": 9, "nt": 9})


def complaint(on, **data):
    return fact("complaint.filed", on, about="invoice", channel="email", **data)


def switch(on):
    return request("2016-12-06", "supplier_switch", switch_on=on)


def reversal(payment):
    return fact("payment.reversed", "2016-12-20", payment=payment)


def vat(since):
    return rate("vat", "2016-12-06", effective_on=since, percent="20")


SEPTEMBERS_PAYMENT = paid("2016-09-12", "1", id="paid-2016-09")
REACHING_BACK_OR_NOT = {
    "reading": (read("2016-09-15", 2390, 1100), read("2016-09-16", 2410, 1100)),
    "payment": (paid("2016-09-15", "9"), paid("2016-09-16", "9")),
    "rate": (vat("2016-09-15"), vat("2016-09-16")),
    "change of model": (model_change("2016-09-16"), model_change("2016-09-17")),
    "curve": (curve("2016-09-30"), curve("2016-10-01")),
    "switch": (switch("2016-09-16"), switch("2016-09-17")),
    "reversal": (reversal("paid-2016-09"), reversal("paid-2016-12")),
    "retraction": (retraction(SEPTEMBERS_PAYMENT), retraction(paid("2016-12-12", "1", id="paid-2016-12"))),
    "complaint": (complaint("2016-12-06", invoice="0000000001"), complaint("2016-12-06", invoice="0000000009")),
    "transfer": (transfer("2016-09-15"), transfer("2016-09-16")),
    "signing": (
        replacing(signed(), signed(id="amended", monthly_estimate_kwh={"vt": 1, "nt": 1})),
        signed("C-2", "2016-12-06", starts_on="2017-03-01"),
    ),
}


@pytest.mark.parametrize("name", REACHING_BACK_OR_NOT)
def test_it_holds_until_an_event_reaches_back_to_its_day(world, name, today):
    today("2017-01-05")
    reaching_back, harmless = REACHING_BACK_OR_NOT[name]
    assert quiet_day(settled_once(world).given(harmless)) == FIRST_QUIET_DAY
    assert_as_its_whole_history(world, "2017-01-05")
    assert quiet_day(world.given(reaching_back)) is None


def test_a_kind_of_event_that_says_nothing_reaches_all_the_way_and_stays_at_hand():
    new_kind = ContractFact(date=date(2016, 5, 1))
    assert new_kind.reaches_back_to([]) == ALL_THE_WAY and not new_kind.is_closed_by(date(2026, 1, 1))


def money(kind, on, amount, **data):
    return fact(kind, on, amount=amount, currency="HRK", **data)


PARTS = [{"due_on": "2016-08-01", "amount": "80.00"}, {"due_on": "2016-10-01", "amount": "87.25"}]
TROUBLES = {
    "late complaint": [
        complaint("2016-07-01", id="c", invoice="0000000001"),
        fact("complaint.answered", "2016-10-09", complaint="c", upheld=False),
    ],
    "reversal": [fact("payment.reversed", "2016-09-20", payment="paid-2016-08")],
    "unlawful cut": [cut("2016-09-10"), at_point("supply.resumed", "2016-09-20", cost="50", currency="HRK")],
    "refund": [paid("2016-07-20", "900"), refund_request("2016-07-21"), money("refund.paid", "2016-08-01", "900")],
    "plan": [fact("payment_plan.agreed", "2016-07-06", currency="HRK", parts=PARTS)],
    "transfer": [transfer("2016-07-20")],
    "estimate too high": [read("2016-07-31", 3000, 1500, quality="estimate")],
    "write-off": [money("debt.written_off", "2016-07-06", "100.00", reason="hardship")],
    "retracted reading": [wrong := read("2016-07-31", 9, 9), retraction(wrong)],
}


@pytest.mark.parametrize("name", TROUBLES)
def test_a_trouble_that_is_closed_does_not_prevent_a_later_quiet_day(world, name, today):
    today("2017-06-20")
    live(world.given(signed(), OPENING), "2016-05", "2017-06", *READINGS, *TROUBLES[name])
    assert quiet_day(world) == SECOND_QUIET_DAY
    (listed,) = world.service.contracts()
    assert listed.findings == world.findings("2017-06-20")
    assert bool(listed.findings) == (name in ("late complaint", "unlawful cut"))
    world.given(read("2017-06-10", 4101, 1701))  # It gives money back, which recovers what was written off.
    assert_as_its_whole_history(world, "2017-07-05")


OPEN_TROUBLES = {
    "unanswered complaint": [complaint("2016-07-06")],
    "cut in force": [cut("2016-09-15")],
    "request for a cut": [fact("suspension.requested", "2016-09-15")],
    "refund not paid": [fact("refund.requested", "2016-09-15", channel="email")],
    "reading left out": [read("2016-07-31", 9, 9)],
    "two readings on the day": [read(FIRST_QUIET_DAY, 2500, 1100, quality="customer")],
}


@pytest.mark.parametrize("name", OPEN_TROUBLES)
def test_a_day_with_open_trouble_is_not_quiet(world, name):
    live(world.given(signed(), OPENING), "2016-05", "2016-12", *READINGS, *OPEN_TROUBLES[name])
    assert quiet_day(world) is None


def test_a_customers_reading_makes_no_quiet_day(world):
    live(world.given(signed(), OPENING), "2016-05", "2016-12", read(FIRST_QUIET_DAY, 2400, 1100, quality="customer"))
    assert quiet_day(world) is None


def test_a_reading_that_only_the_next_one_bears_out_makes_no_quiet_day(world):
    readings = read(FIRST_QUIET_DAY, 90_000, 1100), read("2016-09-30", 90_100, 1200, quality="operator")
    live(world.given(signed(), OPENING), "2016-05", "2016-12", *readings, read("2016-09-30", 90_100, 1200))
    assert quiet_day(world) is None and "reading_implausible" not in world.findings("2016-12-05")


def test_a_successor_leaves_its_predecessor_behind_and_notices_when_that_comes_back(world, today):
    today("2016-12-20")
    leaving = request("2016-03-31", "deregistration", "email", "C-0")
    world.given(signed("C-0", "2016-03-01", starts_on="2016-04-01"), leaving)
    assert quiet_day(settled_once(world)) == FIRST_QUIET_DAY
    world.given(retraction(leaving))
    assert quiet_day(world) is None and world.service.bill(day("2017-01-05"), dry_run=True).unbilled == 2


def test_a_debt_from_before_that_is_open_again_is_reminded_of_by_its_own_number(office, today):
    today("2016-12-28")
    settled_once(office).given(*map(reversal, ("paid-2016-10", "paid-2016-11", "paid-2016-12")))
    assert quiet_day(office) == FIRST_QUIET_DAY
    assert office.goes("2016-12-28", since="2016-12-28") == ["reminder"]
    first = office.last()["items"][0]
    assert (first["what"], first["number"]) == ("invoice", "0000000006")


def test_an_invoice_that_has_not_gone_is_not_closed(office):
    settled_once(office)
    assert office.goes("2016-12-20", since="2016-10-01") == ["invoices"] * 3
    assert ["0000000006", "0000000007"] in [each["document"]["numbers"] for each in office.facts("document.sent")]
    assert quiet_day(live(office, "2017-01", "2017-06", READINGS[1])) == FIRST_QUIET_DAY
    assert office.goes("2017-06-05", since="2016-10-01") == ["invoices"] * 6
    assert quiet_day(live(office, "2017-07", "2017-07")) == SECOND_QUIET_DAY


def test_a_bounce_of_a_closed_invoice_sends_it_again_and_keeps_the_address_out_of_use(office):
    with SmtpServer() as server, pytest.MonkeyPatch.context() as patch:
        patch.setenv("UGOVOR_SMTP_URL", server.url)
        live(office.given(signed(customer=by_email()), OPENING), "2016-05", "2016-12", *READINGS)
        office.goes("2016-12-20")
        assert quiet_day(live(office, "2017-01", "2017-01")) == FIRST_QUIET_DAY
        first = office.facts("document.sent")[0]
        office.given(fact("document.bounced", "2017-01-06", document=f"<{first['email']}@opskrba.example>"))
        assert office.goes("2017-01-06") == ["invoices"] * 2
        live(office, "2017-02", "2017-05", READINGS[1]).goes("2017-05-20")
        assert quiet_day(live(office, "2017-06", "2017-06")) == SECOND_QUIET_DAY
        assert office.goes("2017-06-05") == ["invoices"]
    assert [way for _, way, _ in office.went()] == ["email"] * 8 + ["post"] * 7


def test_interest_on_what_was_open_goes_on_to_the_same_cent(world, today):
    today("2017-02-20")
    part = paid("2016-09-01", "200.01")
    live(world.given(signed(), OPENING), "2016-05", "2017-02", *READINGS, part, unpaid=[f"2016-0{x}" for x in "56789"])
    brought = taken_over(world).case(day("2017-02-20")).known.all(BalanceBroughtForward)
    assert sum(each.amount for each in brought if str(each.date) == "2016-09-01") == Decimal(
        world.balance("2016-09-01", "outstanding")[0]
    )
    assert_as_its_whole_history(world, "2017-03-05")


def test_a_closed_settlement_that_gave_money_back_recovers_a_write_off_that_is_reported_late(world, today):
    today("2016-12-20")
    live(world.given(signed(), OPENING), "2016-05", "2016-12", read(FIRST_QUIET_DAY, 1500, 700), unpaid=["2016-09"])
    assert quiet_day(world) == FIRST_QUIET_DAY
    world.given(money("debt.written_off", "2016-09-25", "100.00", reason="hardship"))
    assert_as_its_whole_history(world, "2017-01-05")


def test_an_end_within_the_month_of_the_quiet_day_lowers_that_months_peak(world, today):
    today("2016-12-20")
    world.given(rate("power", "2016-01-01", currency="HRK", per_kw="40"), signed(tariff_model="crveni"), OPENING)
    world.given(*(curve(f"2016-09-{number:02}") for number in range(1, 16)))
    world.given(at_point("meter.curve", "2016-09-25", kwh=["2"] * 96))
    live(world, "2016-05", "2016-12", read(FIRST_QUIET_DAY, 2400, 1100, peak_kw=3))
    assert quiet_day(world) == FIRST_QUIET_DAY
    assert_as_its_whole_history(world.given(switch("2016-09-21")), "2017-01-05")


def test_a_half_year_that_was_given_back_does_not_hide_the_next_ones_surcharge(world, today):
    today("2017-04-05")
    world.given(rate("threshold_surcharge", "2016-01-01", percent="50", above_kwh=2000))
    world.given(signed(day="2016-01-01", starts_on="2016-01-02", settled_to="2016-03-31"))
    live(world.given(read("2016-03-31", 3000, 1100, quality="estimate")), "2016-05", "2017-03", READINGS[0])
    assert_as_its_whole_history(world.given(READINGS[1]), "2017-04-05")


def test_a_closed_invoice_for_nothing_does_not_round_the_interest(world, today):
    today("2016-12-20")
    readings = read("2016-07-31", 2400, 1100), read(FIRST_QUIET_DAY, 2400, 1100), read("2016-10-15", 2500, 1200)
    world.given(signed(self_reading=True), OPENING, paid("2016-08-10", "1.00"))
    live(world, "2016-05", "2016-12", *readings, unpaid=["2016-08", "2016-09", "2016-10"])
    assert quiet_day(world) == FIRST_QUIET_DAY
    assert_as_its_whole_history(world.given(paid("2016-09-20", "59.00")), "2017-01-05")


def test_a_buy_back_that_was_taken_back_keeps_its_turn_among_the_debts_of_its_day(world):
    """It is owed after that day's settlement. In the other order, interest could differ by a cent."""

    def exporting(on, vt, nt, exported):
        return read(on, vt, nt, exported={"vt": exported, "nt": 0})

    wrong = exporting(FIRST_QUIET_DAY, 2400, 1100, 2000)
    world.given(rate("buy_back_netting", "2016-01-01", percent="80"), paid("2016-04-10", "1.00"))
    world.given(signed(), at_point("solar.started", "2016-04-01", scheme="netting"))
    live(world.given(exporting("2016-03-31", 1000, 500, 0)), "2016-05", "2016-10", wrong)
    world.given(replacing(wrong, exporting(FIRST_QUIET_DAY, 2400, 1100, 1900) | {"id": "right"}))
    live(world, "2016-11", "2016-12", exporting("2016-10-15", 4000, 1700, 1900))
    assert quiet_day(world) is None
    live(world, "2017-01", "2017-02", exporting("2016-12-31", 5000, 2000, 1900))
    assert quiet_day(world) == "2016-10-15"


def test_a_payout_that_was_booked_by_hand_before_the_quiet_day_is_not_booked_again(office, today):
    today("2017-01-05")
    office.given(signed(), OPENING, paid("2016-04-05", "100.00"), refund_request("2016-04-06"))
    office.send("2016-04-07")
    (to_the_bank,) = office.service.batches()
    live(office.given(money("refund.paid", "2016-04-08", "100.00")), "2016-05", "2016-12", *READINGS)
    office.send("2016-12-06")
    (letters,) = [each for each in office.service.batches() if each.name != to_the_bank.name]
    office.service.sent(letters.name, day("2016-12-06"))
    assert quiet_day(live(office, "2017-01", "2017-01")) == FIRST_QUIET_DAY
    assert office.hand_over("2017-01-05") == [("payout", "already_booked")]
    assert len(office.facts("refund.paid")) == 1


def test_a_sum_that_nobody_was_asked_for_is_asked_of_a_later_holder(office, today, monkeypatch):
    today("2017-01-20")
    mistaken = transfer("2016-05-01", customer_id="K-mistaken")
    with SmtpServer() as server:
        monkeypatch.setenv("UGOVOR_SMTP_URL", server.url)
        live(office.given(signed(customer=by_email()), OPENING, mistaken), "2016-05", "2016-05")
        office.send("2016-05-05")  # The invoice goes by e-mail, and the slip's batch is never handed over.
        live(office.given(retraction(mistaken)), "2016-06", "2016-12", *READINGS).send("2016-12-05")
        live(office, "2017-01", "2017-01").send("2017-01-05")
        run = office.given(transfer("2017-01-20")).send("2017-01-20")
    assert [(each.kind, each.count) for each in run.totals] == [("slip", 1)]


def test_a_refund_request_that_a_later_one_hid_is_paid_when_that_is_retracted(office, today):
    today("2017-01-20")
    office.given(signed(), OPENING, paid("2016-04-05", "100.00"), refund_request("2016-04-06")).send("2016-04-07")
    office.given(paid("2016-04-08", "50.00"), refund_request("2016-04-09")).hand_over("2016-04-10")
    later = refund_request("2016-12-04")
    live(office, "2016-05", "2016-12", *READINGS, later).goes("2016-12-05")
    live(office, "2017-01", "2017-01").goes("2017-01-05")
    office.given(retraction(later), paid("2017-01-20", "900.00"))
    assert office.goes("2017-01-20") == ["payout"]


def crveni(on):
    return at_point("tariff_model.changed", on, tariff_model="crveni", monthly_estimate_kwh={"vt": 9, "nt": 9})


CAME_BACK = [money("refund.paid", "2016-06-20", "9.00"), money("refund.returned", "2016-06-25", "9.00")]
HIDDEN_FINDINGS = {
    "refund_returned": (signed(), CAME_BACK, refund_request("2016-10-20")),
    "power_limited": (
        signed(tariff_model="crveni", connection_kw="30"),
        [model_change("2016-04-01")],
        crveni("2016-10-20"),
    ),
}


@pytest.mark.parametrize("code", HIDDEN_FINDINGS)
def test_a_finding_that_a_later_fact_hid_is_back_when_that_is_retracted(world, code, today):
    today("2016-12-20")
    signing, facts, hiding = HIDDEN_FINDINGS[code]
    live(world.given(signing, OPENING), "2016-05", "2016-12", *READINGS, *facts, hiding).service.overview()
    (listed,) = world.given(retraction(hiding)).service.contracts()
    assert listed.findings == [code]
