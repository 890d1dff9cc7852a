import pytest

from tests.support.world import at_point, fact, message, price_list, read, request, signed

TERM = {"ends_on": "2016-09-30", "currency": "HRK", "energy": {"vt": "0.44", "nt": "0.21"}, "supply_fee": "7.40"}
RISE = price_list("2016-05-10", "b", "2016-06-01", vt="0.54")


def terms_change(unfavourable=True):
    return message(
        "terms_change.published", "hepi", "2016-05-10", terms="v2", effective_on="2016-06-01", unfavourable=unfavourable
    )


def objection(day, channel="email", **data):
    return request(day, "price_objection", channel, price_list="b", **data)


def outcome(world, on="2017-06-01"):
    (first, *_) = world.show(on)["termination"]["requests"]
    return first["ends_on"] or first["reason"]


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        ([request("2016-05-13", channel="courier", by="supplier")], "2016-05-31"),
        ([request("2016-05-14", channel="courier")], "2016-06-30"),
        ([request("2016-05-13", channel="post")], "wrong_channel"),
        ([request("2016-05-13", "deregistration", "email", bounced=True)], "bounced"),
        ([objection("2016-05-09"), RISE], "too_early"),
        ([objection("2016-05-10"), RISE], "2016-05-31"),
        ([objection("2016-05-07", "post"), RISE], "2016-05-31"),
        ([objection("2016-05-25"), RISE], "2016-06-30"),
        ([objection("2016-05-26"), RISE], "too_late"),
        ([objection("2016-05-12")], "awaiting_publication"),
        ([objection("2016-05-12"), price_list("2016-05-10", "b", "2016-06-01", discount_percent="4")], "2016-05-31"),
        ([objection("2016-05-12"), price_list("2016-05-10", "b", "2016-06-01", supply_fee="7.41")], "2016-05-31"),
        (
            [
                objection("2016-05-12"),
                price_list("2016-05-10", "b", "2016-06-01", supply_fee="9"),
                at_point("self_reading.started", "2016-04-02"),
            ],
            "no_increase",
        ),
        ([request("2016-05-25", "terms_objection", "fax", terms="v2"), terms_change()], "2016-06-30"),
        ([request("2016-05-26", "terms_objection", "fax", terms="v2"), terms_change()], "too_late"),
        ([request("2016-05-12", "terms_objection", "fax", terms="v2"), terms_change(False)], "not_unfavourable"),
        ([request("2016-05-12", "terms_objection", "fax", terms="v3"), terms_change()], "awaiting_publication"),
        ([request("2016-04-20", "death", "email", documented=True)], "2016-04-30"),
        ([request("2016-04-21", "death", "email", documented=True)], "2016-05-31"),
        ([request("2016-04-20", "death", "email")], "undocumented"),
        ([request("2016-06-19", "breach")], "2016-06-30"),
        ([request("2016-06-20", "breach", "courier")], "wrong_channel"),
        ([request("2016-06-20", "breach", id="t"), fact("breach.cured", "2016-07-01", request="t")], "cured"),
        ([request("2016-06-20", "breach", id="t"), fact("breach.cured", "2016-07-02", request="t")], "2016-07-31"),
        ([request("2016-05-14", id="t"), fact("termination.revoked", "2016-06-30", request="t")], "revoked"),
        ([request("2016-05-14", id="t"), fact("termination.revoked", "2016-07-01", request="t")], "2016-06-30"),
        ([objection("2016-05-12", id="t"), fact("termination.revoked", "2017-01-01", request="t")], "revoked"),
        (
            [request("2016-05-01", "ownership_change"), read("2016-04-01", 1, 1, reason="ownership_change")],
            "awaiting_reading",
        ),
        (
            [request("2016-05-01", "ownership_change"), read("2016-04-02", 1, 1, reason="ownership_change")],
            "2016-04-02",
        ),
        ([objection("2016-05-01", id="t"), fact("termination.revoked", "2016-05-09", request="t"), RISE], "revoked"),
        ([objection("2016-05-01", id="t"), fact("termination.revoked", "2016-05-10", request="t"), RISE], "too_early"),
        ([request("2016-05-01", "legacy_opt_out")], "not_legacy"),
    ],
)
def test_both_sides_of_each_condition(world, messages, expected):
    assert outcome(world.given(signed(), *messages)) == expected


@pytest.mark.parametrize(("sent", "expected"), [("2016-08-28", "2016-09-30"), ("2016-08-29", "too_late")])
def test_the_opt_out_must_be_received_30_days_ahead(world, sent, expected):
    world.given(signed(fixed_term=TERM), request(sent, "legacy_opt_out", "post"))
    assert outcome(world) == expected and "legacy_terms_apply" not in world.findings("2017-01-01")


@pytest.mark.parametrize(("sent", "flagged"), [("2016-09-30", True), ("2016-10-01", False)])
def test_another_ground_during_the_fixed_term_is_flagged(world, sent, flagged):
    assert (
        "legacy_terms_apply" in world.given(signed(fixed_term=TERM), request(sent)).findings("2017-01-01")
    ) == flagged


def test_a_pending_request_resolves_on_the_day_of_its_reading(world):
    world.given(
        signed(), request("2016-05-01", "ownership_change"), read("2016-05-20", 1, 1, reason="ownership_change")
    )
    assert [outcome(world, on) for on in ("2016-05-19", "2016-05-20")] == ["awaiting_reading", "2016-05-20"]


def test_of_two_requests_for_one_day_the_first_dated_decides(world):
    world.given(
        signed(), request("2016-05-15", "death", "email", documented=True, id="a"), request("2016-05-01", id="z")
    )
    assert world.show("2016-06-01")["termination"]["ground"] == "notice"


def test_a_revoked_objection_keeps_no_prices(world):
    world.given(signed(), RISE, objection("2016-05-22", id="t"), fact("termination.revoked", "2016-06-20", request="t"))
    assert [world.show(on)["prices"]["price_list"] for on in ("2016-06-19", "2016-06-20")] == ["2016-04", "b"]


def test_a_rise_is_measured_against_the_products_list_and_not_the_kept_one(world):
    later = price_list("2016-06-02", "c", "2016-06-20", vt="0.52")
    world.given(
        signed(),
        RISE,
        later,
        objection("2016-05-22"),
        request("2016-06-03", "price_objection", "email", price_list="c"),
    )
    assert world.show("2016-06-25")["termination"]["requests"][1]["reason"] == "no_increase"


@pytest.mark.parametrize(("stated", "flagged"), [("2016-05-27", True), ("2016-05-28", False)])
def test_a_change_of_terms_needs_18_days_too(world, stated, flagged):
    change = terms_change()
    change["data"]["effective_on"] = stated
    assert ("price_change_too_early" in world.given(signed(), change).findings("2016-06-01")) == flagged


def test_a_withdrawal_before_supply_starts_leaves_nothing_to_bill(world):
    world.given(signed(distance=True), request("2016-03-22", "withdrawal", "email")).bill("2016-06-01")
    answer = world.show("2016-06-01")
    assert (answer["status"], answer["invoices"], answer["findings"], answer["deadlines"]) == ("ended", [], [], [])


def test_self_reading_that_starts_after_an_objection_does_not_reopen_it(world):
    world.given(signed(), price_list("2016-05-02", "b", "2016-06-01", supply_fee="9"))
    world.given(
        request("2016-05-05", "price_objection", "email", price_list="b"),
        at_point("self_reading.started", "2016-05-20"),
    )
    assert world.show("2016-07-01")["termination"]["ends_on"] == "2016-05-31"


def test_a_name_that_is_published_again_without_a_rise_does_not_undo_the_objection(world):
    world.given(
        signed(), price_list("2016-05-02", "b", "2016-06-01", vt="1"), price_list("2016-05-04", "b", "2016-07-01")
    )
    world.given(request("2016-05-05", "price_objection", "email", price_list="b"))
    assert world.show("2016-07-01")["termination"]["ends_on"] == "2016-05-31"


@pytest.mark.parametrize(
    ("read_on", "expected"),
    [
        (["2016-07-03"], None),
        (["2016-07-04"], "2016-07-04"),
        (["2016-12-01", "2017-01-10", "2017-02-01"], "2017-01-10"),
    ],
)
def test_a_sale_ends_on_the_nearest_reading_of_the_last_180_days(world, read_on, expected):
    world.given(
        signed(),
        request("2016-12-31", "ownership_change", "email"),
        *(read(x, 1, 1, reason="ownership_change") for x in read_on),
    )
    assert world.show("2017-03-01")["termination"]["ends_on"] == expected


def test_the_reading_of_a_sale_that_was_called_off_does_not_end_the_next_sale(world):
    world.given(
        signed(),
        request("2016-05-01", "ownership_change", "email", id="s"),
        read("2016-05-10", 1, 1, reason="ownership_change"),
    )
    world.given(
        fact("termination.revoked", "2016-05-10", request="s"), request("2016-06-01", "ownership_change", "email")
    )
    assert [x["reason"] for x in world.show("2016-06-05")["termination"]["requests"]] == ["revoked", "awaiting_reading"]
