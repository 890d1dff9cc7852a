from datetime import timedelta

import pytest

import ugovor
from infra.runtime import clock
from tests.support.cli import run, run_json
from tests.support.world import PERSON, at_point, day, fact, paid, read, request, signed


@pytest.fixture
def billed(world):
    """167.25 is due on 17 May."""
    return world.given(signed(), read("2016-03-31", 1000, 500)).bill("2016-05-02")


def reminder(on, channel="post"):
    return fact("reminder.sent", on, channel=channel)


def cut(on, reason="non_payment", **data):
    return at_point("supply.suspended", on, reason=reason, **data)


def complaint(on, about="suspension", **data):
    return fact("complaint.filed", on, id="c", about=about, **{"channel": "email"} | data)


def test_the_monthly_invoice_is_due_once_its_month_has_ended(billed):
    assert [billed.due(on, "monthly_invoice") for on in ("2016-05-31", "2016-06-01")] == [[], ["2016-06-14"]]
    assert billed.bill("2016-06-01").due("2016-06-01", "monthly_invoice") == []


def test_the_settlement_is_due_five_days_after_the_reading_was_recorded(billed):
    assert billed.given(read("2016-04-30", 1100, 600)).due("2016-05-03", "settlement") == [
        str(clock.today() + timedelta(5))
    ]
    assert billed.bill("2016-05-03").due("2016-05-03", "settlement") == []


@pytest.mark.parametrize(
    ("messages", "on", "expected"),
    [
        ([], "2016-05-17", []),
        ([], "2016-05-18", ["2016-05-18"]),
        ([reminder("2016-05-17")], "2016-05-20", ["2016-05-18"]),
        ([reminder("2016-05-18")], "2016-05-20", []),
        ([paid("2016-05-19", "170")], "2016-05-20", []),
    ],
)
def test_the_reminder(billed, messages, on, expected):
    assert billed.given(*messages).due(on, "reminder") == expected


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        ([reminder("2016-05-18"), cut("2016-05-21")], []),
        ([reminder("2016-05-18"), cut("2016-05-20")], ["suspension_without_reminder"]),
        ([reminder("2016-05-17"), cut("2016-05-25")], ["suspension_without_reminder"]),
        ([cut("2016-05-17")], ["suspension_without_debt"]),
        ([reminder("2016-05-18"), cut("2016-05-25"), paid("2016-05-25", "170")], ["suspension_without_debt"]),
        ([reminder("2016-05-18"), cut("2016-05-25"), paid("2016-05-26", "170")], []),
        ([cut("2016-05-10", "misuse")], []),
    ],
)
def test_whether_a_suspension_was_lawful(billed, messages, expected):
    assert billed.given(*messages).findings("2016-05-30") == expected


def test_a_reminder_of_a_debt_that_was_paid_permits_nothing_later(billed):
    billed.given(reminder("2016-05-18"), paid("2016-05-31", "170")).bill("2016-06-01")
    permitted = [billed.show(on)["suspension_permitted"] for on in ("2016-05-29", "2016-05-30", "2016-06-20")]
    assert permitted == [False, True, False]


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        # 267.83 is owed on 2 June, and 37.67 of principal is the least that counts.
        ([reminder("2016-05-18"), cut("2016-06-01", cost="100"), paid("2016-06-02", "230.16")], []),
        ([reminder("2016-05-18"), cut("2016-06-01", cost="100"), paid("2016-06-02", "230.17")], ["2016-06-02"]),
        ([cut("2016-06-01", cost="100")], ["2016-06-01"]),
        ([cut("2016-05-10")], ["2016-05-10"]),
        ([cut("2016-06-01"), paid("2016-06-02", "300"), at_point("supply.resumed", "2016-06-03")], []),
        ([cut("2016-06-01", "misuse"), paid("2016-06-02", "300")], []),
        ([cut("2016-06-01", "misuse"), fact("suspension.reason_ceased", "2016-06-03")], ["2016-06-03"]),
        ([cut("2016-06-01", "misuse"), fact("suspension.reason_ceased", "2016-05-31")], []),
    ],
)
def test_the_resumption(billed, messages, expected):
    assert billed.given(*messages).due("2016-06-05", "resumption") == expected


def test_a_suspension_that_is_resumed_the_same_day_leaves_the_supply_on(billed):
    assert (
        billed.given(at_point("supply.resumed", "2016-06-01"), cut("2016-06-01")).show("2016-06-01")["status"]
        == "active"
    )


def test_an_incomplete_complaint_starts_nothing_until_it_is_supplemented(billed):
    billed.given(
        complaint("2016-05-05", "other", complete=False), fact("complaint.supplemented", "2016-05-20", complaint="c")
    )
    assert [billed.due(on, "complaint_answer") for on in ("2016-05-19", "2016-05-20")] == [[], ["2016-06-04"]]


@pytest.mark.parametrize(
    ("reason", "messages", "on", "expected"),
    [
        ("misuse", [], "2016-07-05", []),
        ("misuse", [], "2016-07-06", ["2016-07-13"]),
        ("non_payment", [], "2016-07-06", []),
        ("misuse", [fact("complaint.answered", "2016-07-05", complaint="c", upheld=True)], "2016-07-06", []),
        (
            "misuse",
            [fact("complaint.answered", "2016-07-08", complaint="c", upheld=False)],
            "2016-07-09",
            ["2016-07-13"],
        ),
        (
            "misuse",
            [fact("complaint.answered", "2016-07-06", complaint="c", upheld=True)],
            "2016-07-06",
            ["2016-07-13"],
        ),
        ("misuse", [fact("complaint.referred", "2016-07-06", complaint="c")], "2016-07-06", []),
    ],
)
def test_the_referral_to_the_regulator(billed, reason, messages, on, expected):
    assert (
        billed.given(cut("2016-06-01", reason), complaint("2016-06-05"), *messages).due(on, "regulator_referral")
        == expected
    )


@pytest.mark.parametrize(
    ("about", "on", "late"),
    [
        ("invoice", "2016-05-17", False),
        ("invoice", "2016-05-18", True),
        ("suspension", "2016-06-09", False),
        ("suspension", "2016-06-10", True),
    ],
)
def test_whether_a_complaint_is_in_time(billed, about, on, late):
    billed.given(cut("2016-05-10", "other"), complaint(on, about))
    assert ("complaint_late" in billed.findings("2016-07-01")) == late and billed.due("2016-07-01", "complaint_answer")


def test_changed_details_are_confirmed_within_30_days_of_receipt(billed):
    billed.given(fact("customer.changed", "2016-05-01", id="d", channel="post", customer={"address": "Nova 2"}))
    billed.given(fact("customer.change_confirmed", "2016-05-20", change="d"))
    assert [billed.due(on, "data_change_confirmation") for on in ("2016-05-19", "2016-05-20")] == [["2016-06-03"], []]


def grounds(world, on):
    return [each.code for each in world.service.eligibility(PERSON["oib"], day(on)).grounds]


def test_an_applicant_with_overdue_debt_may_be_refused(billed):
    assert [grounds(billed, on) for on in ("2016-05-17", "2016-05-18")] == [[], ["overdue_debt"]]


@pytest.mark.parametrize(("june_paid_on", "expected"), [("2016-06-16", []), ("2016-06-17", ["late_payments"])])
def test_three_late_invoices_in_a_row_count_for_12_months(billed, june_paid_on, expected):
    billed.given(request("2016-06-30", "deregistration", "email")).bill("2016-06-01", "2016-07-01")
    billed.given(paid("2016-05-18", "167.29"), paid(june_paid_on, "168"), paid("2016-07-17", "170"))
    assert grounds(billed, "2017-05-16") == expected and grounds(billed, "2017-05-17") == []


def test_unauthorised_use_counts_for_12_months(world):
    world.given(signed(), at_point("unauthorised_use.found", "2016-05-01", kind="seal", cost="5"))
    assert [grounds(world, on) for on in ("2017-04-30", "2017-05-01")] == [["unauthorised_use"], []]


def test_new_parameters_apply_from_their_day_and_rewrite_no_earlier_answer(each_world):
    world = each_world.given(
        signed(), request("2016-05-13"), signed("C-2", metering_point="2"), request("2016-06-01", contract="C-2")
    )
    before = world.show("2016-07-01")
    with pytest.raises(ugovor.Refused):
        world.service.set_parameters({"name": "own", "notice_days": 45}, day("2016-05-14"))
    world.service.set_parameters({"name": "own", "notice_days": 45}, day("2016-05-14"), backdate=True)
    assert (
        world.show("2016-07-01") == before and world.show("2016-07-01", "C-2")["termination"]["ends_on"] == "2016-07-31"
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('name="x"\nnotise_days=1', "notise_days"),
        ('name="x"\nnotice_days=-1', "notice_days"),
        ("name=", "line 1"),
        ("", "name"),
    ],
)
def test_a_bad_parameter_file_is_explained(world, tmp_path, text, words):
    (tmp_path / "p.toml").write_text(text + "\n")
    with pytest.raises(ugovor.BadInput, match=words):
        world.service.set_parameters(tmp_path / "p.toml", day("2099-01-01"))


def test_the_commands_for_duties_applicants_and_parameters(billed, sqlite_url, tmp_path):
    duties = run_json(sqlite_url, "deadlines", "--on", "2016-06-01")
    assert [(x["code"], x["article"], x["overdue"]) for x in duties] == [
        ("reminder", "T11", True),
        ("monthly_invoice", "T8", False),
    ]
    assert "may be refused" in run(sqlite_url, "eligibility", PERSON["oib"], "--on", "2016-06-01").stdout
    assert run(sqlite_url, "eligibility", "12345678904").returncode == 2
    (tmp_path / "p.toml").write_text(
        run(sqlite_url, "parameters").stdout.replace("notice_days = 15", "notice_days = 30"), "utf-16"
    )
    assert run(sqlite_url, "parameters", "set", tmp_path / "p.toml", "--from", "2099-01-01").returncode == 0
    assert run_json(sqlite_url, "parameters", "--on", "2099-01-01")["notice_days"] == 30


@pytest.mark.parametrize(("messages", "costs"), [([reminder("2016-05-18")], "140.00"), ([], "0.00")])
def test_only_a_permitted_suspension_and_its_resumption_cost_anything(billed, messages, costs):
    billed.given(*messages, cut("2016-06-01", cost="100"), at_point("supply.resumed", "2016-06-03", cost="40"))
    assert billed.balance("2016-06-03", "costs") == (costs,)


def test_the_cost_of_an_unlawful_suspension_does_not_make_the_next_one_lawful(billed):
    billed.given(cut("2016-05-05", cost="100"), at_point("supply.resumed", "2016-05-06"), paid("2016-05-10", "167.25"))
    billed.given(reminder("2016-05-18"), cut("2016-06-01", cost="100"))
    assert billed.findings("2016-06-02") == ["suspension_without_debt"] * 2


def test_a_petty_rest_needs_no_reminder_and_its_old_reminder_permits_nothing(billed):
    billed.given(reminder("2016-05-18"), paid("2016-05-19", "167.25")).bill("2016-06-01")
    assert billed.balance("2016-06-01", "overdue") == ("0.07",) and grounds(billed, "2016-06-01") == []
    assert billed.due("2016-06-20", "reminder") == ["2016-06-17"]
    assert not billed.show("2016-06-20")["suspension_permitted"]


def test_a_petty_rest_that_is_carried_along_makes_no_later_invoice_late(billed):
    billed.bill("2016-06-01", "2016-07-01").given(*(paid(f"2016-{x}", "167.25") for x in ("05-18", "06-16", "07-16")))
    assert grounds(billed, "2016-07-20") == []


@pytest.mark.parametrize(("added", "expected"), [("2016-07-05", []), ("2016-07-06", ["2016-07-13"])])
def test_a_supplement_puts_the_referral_off_only_while_the_answer_is_not_overdue(billed, added, expected):
    billed.given(
        cut("2016-06-01", "misuse"), complaint("2016-06-05"), fact("complaint.supplemented", added, complaint="c")
    )
    assert billed.due("2016-07-07", "regulator_referral") == expected
