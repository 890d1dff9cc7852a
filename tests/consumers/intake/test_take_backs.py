import json
from itertools import permutations

import pytest

import ugovor
from consumers.messages.schemas import SCHEMAS
from infra.tables import outbox
from tests.support.cli import run, run_json
from tests.support.histories import History, scratch
from tests.support.world import (
    POINT,
    World,
    at_point,
    day,
    fact,
    paid,
    price_list,
    rate,
    read,
    replacing,
    request,
    retraction,
    signed,
)

OPENING = read("2016-03-31", 1000, 500)
CREDIT = fact("credit.granted", "2016-04-05", id="g", amount="1000", currency="HRK", reason="promotion")


def credit(amount, wrong, contract="C-1", **more):
    return replacing(wrong, CREDIT | {"subject": contract, "data": CREDIT["data"] | {"amount": amount}} | more)


def one_of_each_type():
    found = {}
    for seed in range(60):
        history = History(seed, successor=True)
        for each in history.messages if history.start.year == 2016 else ():
            if each["subject"] != "C-1" or each["type"] != "contract.signed":
                found.setdefault(each["type"], each | {"id": "wrong"})
    return found | {
        "price_change.published": price_list("2016-04-10", "x", "2016-05-01", vt="9", id="wrong"),
        "rate.published": rate("vat", "2016-05-01", percent="52", id="wrong"),
    }


WRONG = one_of_each_type()


@pytest.mark.parametrize("kind", sorted(SCHEMAS.keys() - {"message.retracted"}))
def test_once_all_is_settled_a_retracted_message_has_left_no_trace(kind):
    def outcome(*steps):
        with scratch() as service:
            world = World(service).given(
                signed(), OPENING, rate("universal_service", "2016-01-01", currency="HRK", per_kwh="0.46")
            )
            for messages, on in zip(steps, ("2017-09-01", "2017-09-02"), strict=True):
                world.given(*messages).bill(on)
            world.given(read("2017-08-31", 5000, 2000)).bill("2017-09-03")
            answer = world.show("2017-09-03")
            answer["balance"].pop("why")
            return answer | {"invoices": None}

    assert outcome([WRONG[kind]], [retraction(WRONG[kind])]) == outcome([], [])


@pytest.mark.parametrize("order", list(permutations(range(4))), ids=str)
def test_a_chain_gives_one_result_in_any_order(order):
    second = credit("100", CREDIT, id="h")
    messages = [signed(), CREDIT, second, credit("10", second, id="i")]
    with scratch() as service:
        world = World(service)
        for index in order:
            world.given(messages[index])
        assert world.balance("2016-04-30", "credit") == ("10.00",) and service.inbox().messages == []
        assert service.ingest(messages).duplicate == 4 and service.verify().ok


@pytest.mark.parametrize("order", list(permutations(range(3))), ids=str)
def test_a_message_stays_taken_back_when_its_parked_replacement_is_retracted(world, order):
    astray = credit("100", CREDIT, "C-typo", id="h")
    world.given(signed())
    for index in order:
        world.given([CREDIT, astray, retraction(astray)][index])
    world.service.retry()
    assert world.balance("2016-04-30", "credit") == ("0.00",) and world.service.inbox().messages == []


def test_of_two_replacements_on_different_contracts_one_counts_until_it_is_retracted(each_world):
    world = each_world.given(*(signed(f"C-{n}", metering_point=str(n)) for n in (1, 2, 3)), CREDIT)
    later = credit("30", CREDIT, "C-3", id="a", time="2016-05-01T00:00:00Z")
    world.given(later, credit("20", CREDIT, "C-2", id="z"))

    def credits():
        return [
            (x["balance"]["credit"], "reports_conflict" in str(x["findings"]))
            for x in (world.show("2016-04-30", f"C-{n}") for n in (1, 2, 3))
        ]

    assert credits() == [("0.00", True), ("0.00", True), ("30.00", True)]
    world.given(retraction(later))
    assert credits() == [("0.00", False), ("20.00", False), ("0.00", False)]


@pytest.mark.parametrize(
    ("messages", "words"),
    [
        ([CREDIT, retraction(CREDIT, id="r"), retraction(retraction(CREDIT, id="r"))], "retraction cannot"),
        ([CREDIT, retraction(CREDIT, replaces="g")], "not allowed"),
        ([CREDIT, replacing(CREDIT, paid("2016-04-05", "1"))], "same type"),
        ([CREDIT, retraction(CREDIT | {"subject": "C-2"})], "not the subject"),
        ([retraction(CREDIT | {"id": "0000000001"})], "invoice"),
        ([retraction(CREDIT | {"id": {"source": "ugovor", "id": "0000000001"}})], "invoice"),
        ([replacing(CREDIT, CREDIT)], "comes back"),
        ([credit("1", {"id": "b"}, id="a"), credit("1", {"id": "a"}, id="b")], "comes back"),
        ([signed("C-2", metering_point="2"), replacing(signed("C-2"), signed(id="again"))], "already signed"),
    ],
)
def test_what_cannot_be_taken_back_is_rejected_with_the_reason(world, messages, words):
    problems = world.given(signed()).bill("2016-05-02").service.ingest(messages).problems
    assert problems and all(words in each.reason for each in problems)


def test_a_long_chain_that_arrives_backwards_goes_in(world):
    chain = [CREDIT]
    for number in range(1, 130):
        chain.append(credit(str(number), chain[-1], id=f"g{number}"))
    world.given(signed(), *reversed(chain))
    assert world.balance("2016-04-30", "credit") == ("129.00",) and world.service.inbox().messages == []


@pytest.mark.parametrize(
    "waiting", [CREDIT, read("2016-04-30", 5), paid("2016-04-05", "x")], ids=["parked", "misfit", "malformed"]
)
def test_a_message_that_is_retracted_in_the_inbox_never_goes_in(each_world, waiting):
    service = each_world.given(signed("C-0")).service
    service.ingest([waiting])
    assert service.ingest([retraction(waiting)]).applied == 1 and service.inbox().messages == []
    each_world.given(
        signed(), at_point("tariff_model.changed", "2016-04-01", tariff_model="plavi", monthly_estimate_kwh={"jt": 1})
    )
    assert service.ingest([waiting]).applied == 0 and waiting["id"] not in [x.id for x in service.history("C-1").events]
    assert [each.closed_as for each in service.inbox("closed").messages] == ["taken_back"]


def test_a_revoked_notice_stays_revoked_when_it_is_replaced(world):
    notice = request("2016-05-14", id="t")
    world.given(
        signed(),
        notice,
        fact("termination.revoked", "2016-05-20", request="t"),
        replacing(notice, request("2016-05-13")),
    )
    assert [each["reason"] for each in world.show("2016-06-01")["termination"]["requests"]] == ["revoked"]


def test_a_contract_moves_to_the_right_point_and_both_keep_their_past(each_world):
    wrong, service = signed("C-2"), each_world.service
    each_world.given(wrong, OPENING, read("2016-04-30", 1200, 600)).bill("2016-05-01")
    assert service.ingest([read("2016-03-31", 0, 0, point="2"), read("2016-04-30", 10, 10, point="2")]).parked == 2
    each_world.given(signed())
    before, then = service.last_recorded_at(), [service.show(each, day("2016-05-02")) for each in ("C-1", "C-2")]
    each_world.given(replacing(wrong, signed("C-2", id="s2", metering_point="2"))).bill("2016-05-02")
    assert [x.findings[0].code for x in then] == ["metering_point_overlap"] * 2
    assert [service.show(each, day("2016-05-02"), before) for each in ("C-1", "C-2")] == then
    assert [(x.metering_point, str(x.outstanding), x.findings) for x in service.contracts(day("2016-05-02"))] == [
        (POINT, "167.25", []),
        ("2", "18.80", []),
    ]
    assert "contract.signed signed-C-2 was replaced by s2" in service.show("C-2").invoices[-1].reason
    assert OPENING["id"] not in [each.id for each in service.as_customer("K-C-2").history("C-2", before).events]
    assert service.verify().ok and service.replay().differing == 0


def test_the_true_owner_finds_readings_that_only_a_contract_since_moved_had_recorded(world):
    world.given(
        signed("C-2"),
        OPENING,
        read("2016-04-30", 1200, 600),
        replacing(signed("C-2"), signed("C-2", id="s2", metering_point="2")),
    )
    assert world.given(signed()).bill("2016-05-02").invoices("2016-05-02", "kind") == [("settlement",)]


def test_a_void_contract_is_signed_again_by_replacing_its_signing(each_world):
    each_world.given(signed(), retraction(signed()))
    assert [each.status for each in each_world.service.contracts()] == ["void"]
    each_world.given(
        replacing(signed(), signed(id="again", product="other")),
        price_list("2016-01-01", "o", "2016-02-01") | {"subject": "other"},
    )
    assert [(each.status, each.price_list) for each in each_world.service.contracts()] == [("active", "o")]


@pytest.mark.parametrize(
    ("messages", "expected"),
    [
        ([rate("vat", "2016-01-01", percent="52")], ["reports_conflict"]),
        ([rate("vat", "2016-01-01", percent="25")], []),
        ([rate("vat", "2016-01-01", percent="52", time="2016-01-01T10:00:00Z")], []),
        ([price_list("2016-02-29", "2016-04", "2016-04-01", vt="1")], ["reports_conflict"]),
        ([price_list("2016-02-29", "other", "2016-04-01", vt="1")], []),
        ([read("2016-03-31", 1001, 500)], ["reports_conflict"]),
        ([read("2016-03-31", 1001, 500, quality="customer"), read("2016-03-31", 1002, 500, quality="customer")], []),
    ],
)
def test_two_reports_conflict_when_only_the_id_decides(world, messages, expected):
    assert world.given(signed(), OPENING, *messages).findings("2016-04-02") == expected


def test_a_write_off_makes_no_credit_and_is_no_payment(world):
    world.given(signed(), request("2016-06-30", "deregistration", "email")).bill(
        "2016-05-02", "2016-06-01", "2016-07-01"
    )
    world.given(fact("debt.written_off", "2016-07-01", amount="9999", currency="HRK", reason="Tajni razlog"))
    assert world.balance("2016-07-02", "outstanding", "credit") == ("0.00", "0.00")
    assert [x.code for x in world.service.eligibility("12345678903", day("2016-08-01")).grounds] == ["late_payments"]


def test_history_explain_and_diff_say_who_took_what_back_and_why(world, sqlite_url):
    wrong = read("2016-04-30", 2200, 600, id="r-9")
    before = world.given(signed(), OPENING, wrong).bill("2016-05-02").service.last_recorded_at()
    world.service.acting_as("user:ana").retract("r-9", reason="Krivi broj")
    world.bill("2016-05-03")
    events = {each.id: each for each in world.service.history("C-1").events}
    assert (events["r-9"].taken_back.by, events["r-9"].taken_back.reason) == ("user:ana", "Krivi broj")
    assert "meter.read r-9 was retracted" in events["0000000002"].data["reason"] and events["0000000002"].by.startswith(
        "user:"
    )
    assert "TAKEN BACK (retracted by retract-" in run(sqlite_url, "history", "C-1").stdout
    assert "r-9 was retracted on" in run(sqlite_url, "explain", "C-1").stdout
    world.given(request("2016-05-14", id="t"))
    middle = world.service.last_recorded_at()
    world.given(replacing({"id": "t"}, request("2016-05-13", id="u")))
    (cause,) = world.service.diff("C-1", middle, on=day("2016-05-20")).events
    assert cause.id == "u" and "end date 2016-06-30 → 2016-05-31" in map(str, cause.changes)
    assert not any(each.taken_back for each in world.service.history("C-1", before).events)
    own = world.service.as_customer("K-C-1")
    assert "Krivi" not in own.history("C-1").model_dump_json() + own.explain("C-1").model_dump_json()


def test_an_end_date_and_a_finding_that_a_retraction_removes_are_announced(world):
    notice, typo = request("2016-05-14"), read("2016-04-30", 5, 5)
    world.given(signed(), OPENING, notice, typo, read("2016-06-30", 1500, 700)).service.overview()
    world.given(retraction(notice), retraction(typo)).service.overview()
    world.given(
        replacing(typo, typo | {"id": "again"}), replacing({"id": "again"}, read("2016-04-30", 1100, 600))
    ).service.overview()
    with world.service._store.database.reading() as tx:
        events = [json.loads(each.event) for each in outbox.oldest(tx, 999).values()]
    said = [(x["type"], x["data"].get("code") or x["data"]["ends_on"]) for x in events if x["type"] != "duty.due"]
    assert said == [
        ("end_date.set", "2016-06-30"),
        ("finding.raised", "reading_regressed"),
        ("end_date.changed", None),
        ("finding.cleared", "reading_regressed"),
    ]


def test_a_reason_is_kept_out_of_the_log_and_goes_with_erasure(each_world, tmp_path):
    service = each_world.given(
        signed(), CREDIT, retraction(CREDIT, "Tajni razlog"), retraction(signed(), "Drugi razlog")
    ).service
    service.export(tmp_path / "with")
    service.export(tmp_path / "without", personal_data=False)
    service.erase("K-C-1")
    service.export(tmp_path / "erased")
    assert [(tmp_path / each).read_bytes().count(b" razlog") for each in ("with", "without", "erased")] == [2, 0, 0]


def test_a_whole_file_is_retracted_and_its_mended_form_is_taken_again(each_world, url, tmp_path):
    table = tmp_path / "readings.csv"
    rows = f"metering_point,date,vt,nt\n{POINT},2016-03-31,1000,500\n{POINT},2016-04-30,%d,600\n7,2016-04-30,1,1\n"
    table.write_text(rows % 2200)
    each_world.given(signed(), request("2016-04-30", "deregistration", "email")).service.ingest_files(table)
    each_world.given(paid("2016-05-02", "749.13")).bill("2016-05-02")
    events = each_world.service.count_events()
    preview = run(url, "retract", "--file", table, "--reason", "wrong export", "--dry-run").stdout
    assert "Would retract 3" in preview and each_world.service.count_events() == events
    assert run_json(url, "retract", "--file", table, "--reason", "wrong export")["retracted"] == 3
    assert each_world.service.inbox().parked == 0 and "opening_reading_missing" in each_world.findings("2016-05-03")
    table.write_text(rows % 1200)
    done = run(url, "ingest", table)
    assert f"not taken: {table}:2" in done.stderr and "1 applied, 2 duplicate" in done.stdout
    assert run_json(url, "ingest", table, "--again") == {"applied": 1, "duplicate": 1, "parked": 1, "rejected": 0}
    assert each_world.service.ingest_files(table, again=True).applied == 0
    assert each_world.bill("2016-05-03").invoices("2016-05-03", "total")[-1] == ("167.25",)
    assert "several batches" in run(url, "retract", "--file", table, "--reason", "x").stderr


def test_a_dry_run_shows_the_amounts_that_would_change(world):
    batch = world.given(signed()).service.ingest([CREDIT, paid("2016-04-05", "1")]).batch
    (difference,) = world.service.retract(batch=batch, reason="x", dry_run=True).differences
    assert (difference.contract_id, difference.changes[0].what) == ("C-1", "balance")
    assert world.service.retract("g", reason="x").retracted == 1
    assert world.service.retract(batch=batch, reason="x").model_dump(include={"retracted", "already"}) == {
        "retracted": 1,
        "already": 1,
    }


def test_an_id_alone_must_name_one_known_message(each_world):
    service = each_world.given(signed(), CREDIT, CREDIT | {"source": "bank"}).service
    with pytest.raises(ugovor.BadInput, match="bank, test"):
        service.retract("g", reason="x")
    with pytest.raises(ugovor.NotFound):
        service.retract("h", reason="x")
    with pytest.raises(ugovor.BadInput, match="reason"):
        service.retract("g", source="bank", reason=" ")
    assert service.retract("g", source="bank", reason="x").retracted == 1


def test_a_row_of_a_table_can_replace_a_message(world, tmp_path):
    world.given(signed(), OPENING, read("2016-04-20", 1200, 600, id="r-9"))
    (tmp_path / "t.csv").write_text(
        f"metering_point,date,vt,nt,replaces,replaces_source\n{POINT},2016-04-30,1200,600,r-9,test\n"
    )
    assert world.service.ingest_files(tmp_path / "t.csv").applied == 1
    assert world.bill("2016-05-01").invoices("2016-05-01", "last_day") == [("2016-04-30",)]
