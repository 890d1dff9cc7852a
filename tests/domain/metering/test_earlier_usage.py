"""Use brought forward from an earlier system: what it changes, when it counts, and who sees it."""

import pytest

from domain.collection.obstacles import DOUBTFUL_FINDINGS
from tests.support.files import assert_has_croatian
from tests.support.world import PERSON, at_point, day, fact, read, replacing, retraction, signed

SIGNING = signed(day="2015-12-01", starts_on="2016-01-01", settled_to="2017-12-31")
OPENING = read("2017-12-31", 0, 0)


def usage(first, last, vt, nt, on=None, **more):
    return fact("usage.brought_forward", on or last, first_day=first, last_day=last, kwh={"vt": vt, "nt": nt}, **more)


# 181 days of 12 and 6 kWh, and 184 days of 24 and 12 kWh.
SPRING = usage("2017-01-01", "2017-06-30", 2172, 1086, id="spring")
AUTUMN = usage("2017-07-01", "2017-12-31", 4416, 2208, id="autumn")


@pytest.fixture
def taken(world):
    return world.given(SIGNING, OPENING)


def assumed(world, on):
    return [each[0]["kwh"] for (each,) in world.invoices(on, "usage")]


def number_of_last(world, on):
    return world.invoices(on, "number")[-1][0]


def earlier_use_named(view, number, on):
    section = view.explain("C-1", number, on=day(on)).sections[0]
    return [step for step in section.steps if "brought forward" in step.text]


@pytest.mark.parametrize(
    ("earlier", "kwh"),
    [
        ([], {"vt": 200, "nt": 100}),
        ([SPRING, AUTUMN], {"vt": 365, "nt": 183}),  # January a year earlier: 12 × 365 / 12, and 182.5.
        ([AUTUMN], {"vt": 730, "nt": 365}),  # The last period: 24 × 365 / 12.
        ([usage("2017-12-29", "2017-12-31", 90, 90)], {"vt": 200, "nt": 100}),  # Too short to go by.
        ([AUTUMN | {"data": AUTUMN["data"] | {"kwh": {"jt": 9000}}}], {"vt": 200, "nt": 100}),
    ],
)
def test_an_instalment_rests_on_earlier_use(taken, earlier, kwh):
    taken.given(*earlier).bill("2018-02-02")
    assert assumed(taken, "2018-02-02") == [kwh]
    assert taken.findings("2018-02-02") == []


def test_earlier_use_is_never_billed(taken):
    taken.given(SPRING, AUTUMN, read("2018-01-31", 300, 150)).bill("2018-02-02")
    assert taken.invoices("2018-02-02", "kind", "first_day") == [("settlement", "2018-01-01")]
    assert assumed(taken, "2018-02-02") == [{"vt": 300, "nt": 150}]


def test_it_waits_for_its_contract(world):
    assert world.service.ingest([SPRING]).parked == 1
    world.given(SIGNING, OPENING).bill("2018-02-02")
    assert assumed(world, "2018-02-02") == [{"vt": 365, "nt": 183}]


@pytest.mark.parametrize(
    ("earlier", "kwh", "findings"),
    [
        ([], 11_160, ["reading_implausible"]),
        ([AUTUMN], 11_160, []),  # Ten times 36 kWh a day, for 31 days.
        ([AUTUMN], 11_161, ["reading_implausible"]),
    ],
)
def test_the_first_reading_is_checked_against_the_last_earlier_period(taken, earlier, kwh, findings):
    taken.given(*earlier, read("2018-01-31", kwh, 0))
    assert taken.findings("2018-02-01") == findings


@pytest.mark.parametrize(("exported", "findings"), [(74_400, []), (74_401, ["reading_implausible"])])
def test_so_is_its_export(world, exported, findings):
    sunny = usage("2017-07-01", "2017-12-31", 0, 0, exported={"vt": 44_160, "nt": 0})  # 240 kWh a day.
    world.given(SIGNING, sunny, at_point("solar.started", "2018-01-01", scheme="netting"))
    world.given(read("2017-12-31", 0, 0, exported={"vt": 0, "nt": 0}))
    world.given(read("2018-01-31", 1, 1, exported={"vt": exported, "nt": 0}))
    assert [code for code in world.findings("2018-02-01") if code != "rate_missing"] == findings


def test_the_first_invoice_prints_twelve_months_and_the_year_before(taken):
    taken.given(SPRING, AUTUMN, read("2018-01-31", 300, 150)).bill("2018-02-02")
    printed = taken.service.printed_invoice("C-1", number_of_last(taken, "2018-02-02"))
    from_february = [504, 558, 540, 558, 540, 1116, 1116, 1080, 1116, 1080, 1116, 450]
    assert [kwh for _, kwh in printed.months] == from_february
    assert printed.year_before == 558


@pytest.mark.parametrize(
    ("first", "last", "findings"),
    [
        ("2016-01-01", "2017-12-31", []),
        ("2015-12-31", "2017-12-31", ["usage_not_counted"]),
        ("2016-01-01", "2018-01-01", ["usage_not_counted"]),
    ],
)
def test_a_period_outside_the_settled_days_is_a_finding_and_no_basis(taken, first, last, findings):
    taken.given(usage(first, last, 9000, 9000)).bill("2018-02-02")
    assert taken.findings("2018-02-02") == findings
    assert (assumed(taken, "2018-02-02") == [{"vt": 200, "nt": 100}]) == bool(findings)


def test_each_finding_says_why(world):
    def message():
        (finding,) = world.service.show("C-1", day("2018-01-05")).findings
        assert_has_croatian(finding.message)
        return finding.message

    never_settled = signed(day="2017-12-01", starts_on="2018-01-01")
    world.given(never_settled, OPENING, SPRING | {"id": "u-1"})
    assert "(u-1) does not count: the contract has no settled_to" in message()
    late = replacing(never_settled, signed(day="2017-01-20", starts_on="2017-02-01", settled_to="2017-12-31", id="s2"))
    world.given(late)
    assert "the start of supply, 2017-02-01, and the last day settled, 2017-12-31" in message()
    world.given(replacing(late, SIGNING | {"id": "s3"}), usage("2017-06-30", "2017-12-31", 1, 1, id="u-2"))
    assert "(u-1) does not count: it shares days with that for 2017-06-30 to 2017-12-31 (u-2)" in message()


def test_of_two_that_overlap_the_later_report_counts_until_one_is_retracted(taken):
    again = usage("2017-01-01", "2017-06-30", 4344, 2172, on="2018-01-03")
    taken.given(again, SPRING).bill("2018-02-02")
    assert assumed(taken, "2018-02-02") == [{"vt": 730, "nt": 365}]
    assert taken.findings("2018-02-02") == ["usage_not_counted"]
    assert "usage_not_counted" not in DOUBTFUL_FINDINGS
    assert taken.given(retraction(SPRING)).findings("2018-02-02") == []


@pytest.mark.parametrize(("kwh", "rejected"), [(4_800, 0), (4_801, 1)])
@pytest.mark.parametrize("field", ["kwh", "exported"])
def test_more_than_2400_kwh_a_day_is_rejected(taken, field, kwh, rejected):
    two_days = usage("2017-12-30", "2017-12-31", 1, 1)
    two_days["data"][field] = {"vt": kwh - 800, "nt": 800}
    assert taken.service.ingest([two_days]).rejected == rejected


def test_the_history_tells_it(taken):
    taken.given(usage("2017-01-01", "2017-06-30", 20, 10, exported={"vt": 5, "nt": 0}))
    summary = taken.service.history("C-1").events[-1].summary
    assert summary == "The kWh of 2017-01-01 to 2017-06-30 were brought forward: vt 20, nt 10, and exported vt 5, nt 0"
    assert_has_croatian(summary)


def test_an_instalments_explanation_names_the_message_it_rests_on(taken):
    taken.given(SPRING, AUTUMN).bill("2018-02-02")
    number = number_of_last(taken, "2018-02-02")
    taken.given(retraction(SPRING))  # It is explained as it was issued.
    (step,) = earlier_use_named(taken.service, number, "2018-02-02")
    assert step.events == ["spring"] and step.text.endswith("2017-01-01 to 2017-06-30: vt 2172, nt 1086")
    assert_has_croatian(step.text)


def test_so_does_that_of_a_corrected_instalment(taken):
    taken.bill("2018-02-02").given(usage("2017-01-01", "2017-06-30", 181, 0, id="little")).bill("2018-02-03")
    assert assumed(taken, "2018-02-03") == [{"vt": 200, "nt": 100}, {"vt": 30, "nt": 0}]
    (step,) = earlier_use_named(taken.service, number_of_last(taken, "2018-02-03"), "2018-02-03")
    assert step.events == ["little"]


def test_an_invoice_that_rests_on_readings_names_none(taken):
    taken.given(AUTUMN, read("2018-03-31", 2160, 1080)).bill("2018-05-02")  # As much a day as in the autumn.
    invoices = taken.invoices("2018-05-02", "kind", "number")
    assert [kind for kind, _ in invoices] == ["settlement", "instalment"]
    assert [earlier_use_named(taken.service, number, "2018-05-02") for _, number in invoices] == [[], []]


def transfer(on):
    return fact("contract.transferred", on, customer_id="K-new", customer=PERSON, consent_on=on)


def periods_seen_by(world, customer_id):
    events = world.service.as_customer(customer_id).history("C-1").events
    return [each.data["first_day"] for each in events if each.type == "usage.brought_forward"]


def test_a_later_holder_sees_nothing_of_it_however_late_it_is_reported(taken):
    late = usage("2017-01-01", "2017-06-30", 2172, 1086, on="2018-01-20")
    taken.given(transfer("2018-01-01"), late).bill("2018-02-02")
    number = number_of_last(taken, "2018-02-02")
    own = taken.service.as_customer("K-new")
    assert periods_seen_by(taken, "K-new") == []
    assert len(earlier_use_named(taken.service, number, "2018-02-02")) == 1
    assert earlier_use_named(own, number, "2018-02-02") == []
    printed = own.printed_invoice("C-1", number)
    assert (printed.year_before, {kwh for _, kwh in printed.months}) == (None, {None})


@pytest.mark.parametrize(
    ("passed_on", "former", "later"),
    [("2017-07-01", ["2017-01-01"], ["2017-07-01"]), ("2017-07-02", ["2017-01-01"], [])],
)
def test_each_holder_sees_the_periods_that_are_wholly_theirs(taken, passed_on, former, later):
    dated_early = usage("2017-07-01", "2017-12-31", 4416, 2208, on="2017-06-01")
    taken.given(SPRING, dated_early, transfer(passed_on))
    assert (periods_seen_by(taken, "K-C-1"), periods_seen_by(taken, "K-new")) == (former, later)
