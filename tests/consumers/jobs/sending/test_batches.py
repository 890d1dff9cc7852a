"""What a person carries: nothing counts before it is confirmed, and nothing is repeated while it waits."""

import shutil
import stat
from datetime import date

import pytest

import ugovor
from tests.support.office import IBAN, NEW_HOLDER, Office, refund_request, transfer
from tests.support.pdfs import looked_at, text_of
from tests.support.world import PERSON, day, fact, message, paid, portfolio, request, signed


def test_the_first_run_needs_since_and_later_ones_keep_it(each_office):
    service = each_office.given(signed()).bill("2016-05-02").service
    for dry_run in (True, False):
        with pytest.raises(ugovor.BadInput, match="--since"):
            service.send(day("2016-05-02"), folder=each_office.folder, dry_run=dry_run)
    assert each_office.goes("2016-05-02", since="2016-05-03") == []
    assert each_office.goes("2016-05-02", since="2016-05-01") == ["invoices"]
    run = each_office.bill("2016-06-02").send("2016-06-03", since="2016-06-03")
    assert run.since == day("2016-05-01") and "2016-05-01" in run.warnings[0]
    assert "invoices" in [each.kind for each in run.totals]
    assert service.send(day("2016-06-04"), folder=each_office.folder).since == day("2016-05-01")


def test_a_batch_is_not_marked_as_sent_before_it_is_confirmed_nor_sent_twice(each_office):
    office = each_office.in_credit().given(refund_request("2016-04-10")).bill("2016-05-02")
    assert [batch.name for batch in office.send("2016-05-02").batches] == ["bank-1", "post-1"]
    assert (office.went(), office.facts("refund.paid")) == ([], [])
    again = office.send("2016-05-03", full=True)
    assert (again.batches, again.in_open_batches, office.batch_folders()) == ([], 2, ["bank-1", "post-1"])
    closed = office.service.sent(f"{office.folder}/bank-1/", day("2016-05-03"))
    assert (closed.batch.state, closed.batch.closed_on, str(closed.batch.amount)) == (
        "sent",
        day("2016-05-03"),
        "100.00",
    )
    assert office.facts("refund.paid") == [{"date": "2016-05-03", "amount": "100.00", "currency": "HRK"}]
    for cancel in (False, True):
        with pytest.raises(ugovor.Refused, match="already confirmed"):
            office.service.sent("bank-1", cancel=cancel)
    assert office.service.verify().ok


def test_a_cancelled_batch_is_never_lost(each_office):
    office = each_office.given(signed()).bill("2016-05-02")
    office.send("2016-05-02")
    office.service.sent("post-1", cancel=True)
    assert (office.folder / "post-1/CANCELLED.txt").exists()
    assert [batch.name for batch in office.send("2016-05-02").batches] == ["post-2"]
    with pytest.raises(ugovor.Refused, match="cancelled"):
        office.service.sent("post-1")
    assert [(x.name, x.state) for x in office.service.batches(closed=True)] == [
        ("post-2", "open"),
        ("post-1", "cancelled"),
    ]


def test_a_wrong_call_says_what_is_wrong(office):
    office.given(signed()).bill("2016-05-02").send("2016-05-02")
    with pytest.raises(ugovor.NotFound, match=r"post-9 .*open: post-1"):
        office.service.sent("post-9")
    with pytest.raises(ugovor.BadInput, match="written on 2016-05-02"):
        office.service.sent("post-1", day("2016-05-01"))
    with pytest.raises(ugovor.BadInput, match="future"):
        office.service.sent("post-1", date(2099, 1, 1))
    with pytest.raises(ugovor.BadInput, match="future"):
        office.send("2099-01-01")
    with pytest.raises(ugovor.BadInput, match="far in the future"):
        office.send("2016-05-02", since="2061-05-01")
    with pytest.raises(ugovor.BadInput, match="give only the name"):
        office.service.sent("/another/stores/post-1")


def test_a_cancelled_bank_file_cannot_be_uploaded_by_mistake(office):
    office.in_credit().given(refund_request("2016-04-10")).send("2016-04-10")
    office.service.sent("bank-1", cancel=True)
    office.send("2016-04-10")
    assert [each.name for each in office.folder.glob("*/*.xml")] == ["bank-2.xml"]


def test_a_folder_that_cannot_be_written_loses_nothing(office):
    office.given(signed()).bill("2016-05-02").folder.write_text("a file")
    with pytest.raises(ugovor.BadInput, match="cannot write into"):
        office.send("2016-05-02")
    office.folder.unlink()
    assert [batch.name for batch in office.send("2016-05-02").batches] == ["post-1"]


def test_letters_are_in_postcode_order_one_for_each_person_and_hold_nothing_of_anothers(office):
    places = ["51000 Rijeka", "10 000 Zagreb", "Bez broja", "21000 Split"]
    for number, place in enumerate(places):
        customer = PERSON | {"name": f"Kupac Broj{number}", "address": f"Ulica {number}, {place}"}
        office.given(signed(f"C-{number}", customer=customer, metering_point=f"P{number}"))
    office.given(signed("C-9", customer_id="K-C-3", customer=customer, metering_point="P9")).bill("2016-05-02")
    office.given(request("2016-05-01", contract="C-3")).send("2016-05-02")
    rows = office.rows("post-1")
    assert [row["postcode"] for row in rows] == ["10000", "21000", "51000", ""]
    assert [row["file"] for row in rows] == sorted(each.name for each in (office.folder / "post-1").glob("*.pdf"))
    assert rows[1]["pages"] == "3"
    for row, letter in zip(rows, office.letters("post-1"), strict=True):
        assert [f"Kupac Broj{number}" for number in range(4) if f"Broj{number}" in letter] == [row["name"]]
    assert stat.S_IMODE((office.folder / "post-1").stat().st_mode) == 0o700


def test_a_reminders_barcode_asks_for_its_sum(office):
    office.in_arrears().given(paid("2016-05-17", "100.00")).send("2016-05-22")
    (file,) = (office.folder / "post-2").glob("*.pdf")
    text, (barcode,) = looked_at(file.read_bytes())
    assert barcode.split("\n")[1:3] == ["HRK", "000000000006725"] and "67,25" in text and "06.06.2016." in text


def test_confirming_says_what_has_become_wrong(office):
    office.given(*portfolio(4)).bill("2016-05-02").goes("2016-05-02")
    office.send("2016-05-22")
    moved = message("customer.changed", "C-00002", "2016-05-23", channel="email", customer={"address": "Nova 1, Pula"})
    office.given(paid("2016-05-23", "170.00", "C-00000"), paid("2016-05-24", "50.00", "C-00001"), moved)
    checked = office.service.sent("post-2", day("2016-05-23"), dry_run=True)
    assert (checked.batch.state, office.facts("reminder.sent", "C-00003")) == ("open", [])
    closed = office.service.sent("post-2", day("2016-05-23"))
    assert checked.wrong_documents == closed.wrong_documents
    assert [(each.contract_id, each.code) for each in closed.wrong_documents] == [
        ("C-00000", "no_longer_owed"),
        ("C-00001", "sum_lowered"),
        ("C-00002", "address_changed"),
    ]
    assert office.facts("reminder.sent", "C-00003") == [
        {
            "date": "2016-05-23",
            "channel": "post",
            "pay_by": "2016-06-06",
            "amount": "167.25",
            "written_on": "2016-05-22",
        }
    ]


@pytest.mark.parametrize(
    ("paid_on", "on", "goes"),
    [
        (None, "2016-05-23", False),
        ("2016-05-18", "2016-05-23", True),
        ("2016-05-17", "2016-05-23", False),
        ("2016-05-24", "2016-05-30", True),  # Corpus Christi and a weekend lie between.
        ("2016-05-23", "2016-05-30", False),
        ("2016-05-31", "2016-05-30", False),
    ],
)
def test_nobody_is_chased_while_the_stores_payments_are_behind(office, paid_on, on, goes):
    office.in_arrears().given(signed("C-2", metering_point="other"))
    if paid_on:
        office.given(paid(paid_on, "1.00", "C-2"))
    run = office.send(on, force=False)
    assert (bool(run.totals), run.held_back) == (goes, {} if goes else {"payments_behind": 1})
    assert bool(office.send(on).totals) is not goes


def test_a_retracted_payment_does_not_count_as_the_newest(each_office):
    each_office.in_arrears().given(paid("2016-05-22", "1.00", id="typo")).service.retract("typo", reason="a typo")
    assert each_office.send("2016-05-23", force=False).held_back == {"payments_behind": 1}


def test_nobody_is_chased_whose_payment_may_be_parked_even_by_force(office):
    office.asked_for_a_cut().given(paid("2016-06-10", "170.00", "ref:123") | {"payer": PERSON["name"]})
    assert office.send("2016-06-10").held_back == {"parked_payment": 2}
    office.service.dismiss(office.service.inbox().messages[0].id, reason="not ours")
    assert office.goes("2016-06-10") == ["suspension_notice", "suspension_request"]


def test_a_dry_run_counts_and_shows_a_specimen_of_each_kind_and_changes_nothing(office):
    office.in_credit().given(refund_request("2016-04-10"), request("2016-04-20"), *portfolio(2)).bill("2016-05-02")
    events = office.service.count_events()
    dry = office.send("2016-05-02", dry_run=True)
    assert [(x.kind, x.way, x.count, str(x.amount)) for x in dry.totals] == [
        ("invoices", "post", 3, "501.75"),
        ("payout", "bank", 1, "100.00"),
        ("termination_confirmation", "post", 1, "None"),
    ]
    assert sorted(each.kind for each in dry.specimens) == [each.kind for each in dry.totals]
    assert (
        all("OGLEDNI PRIMJERAK" in text for text in office.letters("specimens")) and IBAN not in dry.model_dump_json()
    )
    assert (office.service.count_events(), office.batch_folders()) == (events, ["specimens"])
    assert office.send("2016-05-02").totals == dry.totals


def test_what_went_is_printed_again_as_it_went_until_its_person_is_erased(office):
    office.in_arrears().goes("2016-05-22")
    office.given(paid("2016-05-01", "100.00"), transfer("2016-06-01"))
    office.given(fact("customer.changed", "2016-04-10", channel="email", customer={"address": "Druga 5, Pula"}))
    invoice, reminder = office.service.documents("C-1")
    for document, batch in ((invoice, "post-1"), (reminder, "post-2")):
        assert [text_of(office.service.document_pdf("C-1", document.id))] == office.letters(batch)
    office.service.erase("K-C-1")
    with pytest.raises(ugovor.NotFound, match="erased"):
        office.service.document_pdf("C-1", reminder.id)
    run = office.send("2016-06-02")
    assert (run.without_address, run.failed) == (1, 0) and NEW_HOLDER["name"] in office.letters("post-3")[0]


def test_each_holder_sees_only_what_was_addressed_to_them(office):
    office.given(signed(), transfer("2016-05-01")).bill("2016-05-02").goes("2016-05-02")
    for customer_id, kind in (("K-C-1", "invoices"), ("K-new", "slip")):
        own = office.service.as_customer(customer_id)
        assert [each.kind for each in own.documents("C-1")] == [kind]
        events = own.history("C-1").events
        assert all(each.data["customer_id"] == customer_id for each in events if each.type == "document.sent")
        (others,) = [each for each in office.service.documents("C-1") if each.kind != kind]
        with pytest.raises(ugovor.NotFound):
            own.document_pdf("C-1", others.id)


def test_an_open_batch_survives_export_and_import(office, postgres_url, tmp_path):
    office.in_credit().given(refund_request("2016-04-10")).bill("2016-05-02").send("2016-05-02")
    office.service.sent("post-1", day("2016-05-02"))
    office.service.export(tmp_path / "log.jsonl")
    with ugovor.connect(postgres_url) as copy:
        copy.import_log(tmp_path / "log.jsonl")
        assert copy.send(day("2016-05-03"), folder=office.folder).batches == []
        assert copy.batches(closed=True) == office.service.batches(closed=True)
        assert copy.sent("bank-1", day("2016-05-03")).wrong == 0
        assert [each.kind for each in copy.documents("C-1")] == ["invoices", "payout"]


def test_after_a_restore_no_folder_is_overwritten_and_a_payout_keeps_its_reference(office, tmp_path):
    office.in_credit().given(refund_request("2016-04-10")).service.back_up(tmp_path / "backup.db")
    office.goes("2016-04-10")
    shutil.copy(tmp_path / "backup.db", tmp_path / "restored.db")
    with ugovor.connect(f"sqlite:///{tmp_path}/restored.db") as service:
        restored = Office(service, office.folder)
        run = restored.send("2016-04-11")
        assert [batch.name for batch in run.batches] == ["bank-2"] and "bank-1" in run.warnings[0]
        restored.hand_over("2016-04-11")
        assert restored.last()["reference"] == office.last()["reference"]


def test_a_batch_left_open_for_three_days_shows_in_a_metric(office, monkeypatch):
    def left_open(today):
        monkeypatch.setattr("infra.runtime.clock.today", lambda: day(today))
        return b"ugovor_batches_left_open 1.0" in office.service.metrics.exposition()

    office.given(signed()).bill("2016-05-02").send("2016-05-02")
    assert [left_open("2016-05-04"), left_open("2016-05-05")] == [False, True]
    office.hand_over("2016-05-05")
    assert not left_open("2016-05-05")
