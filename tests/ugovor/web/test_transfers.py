"""N50: after a transfer, each holder sees only their own days."""

from datetime import date

import pytest
from fastapi.testclient import TestClient

import ugovor
from tests.support.cli import run
from tests.support.console import sign_in
from tests.support.pdfs import looked_at, text_of
from tests.support.world import PERSON, World, at_point, fact, paid, read, retraction, signed
from ugovor.web import create_app

ON = date(2016, 8, 10)
NEW = PERSON | {"name": "Nova Vlasnica", "oib": "00000000010"}


def transfer(day):
    return fact("contract.transferred", day, customer_id="K-9", customer=NEW, consent_on=day)


@pytest.fixture
def sold(world):
    """Invoice 1 is for the former's days alone, 2 spans the transfer, and all were issued after it."""
    readings = {"03-31": 71000, "04-30": 71234, "06-30": 71555, "07-31": 71777}
    world.given(signed(), *(read(f"2016-{day}", vt, 0) for day, vt in readings.items()))
    world.given(transfer("2016-06-01"))
    return world.bill("2016-08-02").service


def all_that_they_see(own):
    numbers = [each.number for each in own.show("C-1", ON).invoices]
    answers = [own.show("C-1", ON), own.history("C-1"), own.statement("C-1"), own.customer("C-1"), *own.contracts()]
    answers += (own.explain("C-1", each, ON) for each in (None, *numbers))
    view = own.contract("C-1")
    pdfs = [own.invoice_pdf("C-1", each.number) for each in answers[0].invoices if view.may_print(each)]
    pdfs += [own.slip_pdf("C-1", each) for each in numbers if view.has_slip(each)]
    printed = " ".join(map(text_of, pdfs))
    return [int(each) for each in numbers], f"{answers}{own.chart('C-1')}{printed.replace('.', '')}"


def test_the_new_holder_sees_none_of_the_formers_readings(sold):
    own = sold.as_customer("K-9")
    numbers, seen = all_that_they_see(own)
    assert numbers == [1, 2, 3] and "71777" in seen
    assert [
        each for each in ("71000", "71234", "234 kWh", "321 kWh", "'234'", "'321'", "Testni", "K-C-1") if each in seen
    ] == []
    assert [bool(each.lines) for each in own.show("C-1", ON).invoices] == [False, False, True]
    with pytest.raises(ugovor.NotFound):
        own.invoice_pdf("C-1", "1")


def test_a_charge_for_the_former_holder_moves_the_sum_to_a_slip(sold):
    found = at_point("unauthorised_use.found", "2016-04-20", kind="seal", cost="50", currency="HRK")
    billed = World(sold).given(found).service.bill(date(2016, 9, 2))
    outstanding = sold.show("C-1", billed.on).balance.outstanding
    asked = [(each.kind, each.to_pay) for each in sold.invoices(billed.on, billed.on)]
    assert asked == [("instalment", 0), ("charge", outstanding)]
    assert "Uključeno u uplatnicu 0000000005" in text_of(sold.invoice_pdf("C-1", "4"))
    text, (code,) = looked_at(sold.slip_pdf("C-1", "5"))
    assert int(code.split("\n")[2]) == outstanding * 100 and "Dospjelo, platiti odmah:" in text


@pytest.fixture
def asked_on_a_slip(world):
    """The run's only invoice is for the former holder's April."""
    world.given(signed(), read("2016-03-31", 71000, 0), read("2016-04-30", 71234, 0), transfer("2016-05-01"))
    return world.bill("2016-05-02").service


def test_the_present_holder_is_asked_and_the_former_is_not(asked_on_a_slip):
    former, present = (asked_on_a_slip.as_customer(each) for each in ("K-C-1", "K-9"))
    text, (code,) = looked_at(present.slip_pdf("C-1", "1"))
    assert "Za platiti do 17.05.2016. 155,65 HRK" in text and code.split("\n")[2:4] == ["000000000015565", NEW["name"]]
    assert [each for each in ("71.", "234 ", "kWh", "Testni", "K-C-1") if each in text] == []
    text, codes = looked_at(former.invoice_pdf("C-1", "1"))
    assert [each for each in ("a platiti", "Vlasnica", "K-9") if each in text] == codes == []
    with pytest.raises(ugovor.NotFound):
        former.slip_pdf("C-1", "1")


def test_the_slip_is_wherever_pdfs_are(asked_on_a_slip, sqlite_url, tmp_path):
    service = asked_on_a_slip
    slip = service.slip_pdf("C-1", "1")
    assert run(sqlite_url, "invoice", "C-1", 1, "--slip", "--pdf", tmp_path / "u.pdf").returncode == 0
    assert (tmp_path / "u.pdf").read_bytes() == slip

    def print_all():
        done = service.invoice_pdfs(date(2016, 5, 2), date(2016, 5, 2), tmp_path / "pdf")
        return done.written, done.already

    assert [print_all(), print_all()] == [(2, 0), (0, 2)]
    file = tmp_path / "pdf/uplatnica-0000000001.pdf"
    file.write_bytes(b"%PDF cut short")
    assert print_all() == (1, 1) and file.read_bytes() == slip

    path = "/contracts/C-1/invoices/0000000001/slip"
    for role, customer, may in (("auditor", None, True), ("customer", "K-9", True), ("customer", "K-C-1", False)):
        client = TestClient(create_app(service), follow_redirects=False)
        token = service.create_token(role, customer)
        sign_in(client, token)
        assert (path in client.get("/contracts/C-1").text) == may
        for reply in (client.get(path), client.get(f"/v1{path}", headers={"Authorization": f"Bearer {token}"})):
            assert (reply.status_code, reply.content == slip) == (200 if may else 404, may)


def test_each_sees_only_the_sums_that_were_asked_of_them(world):
    world.given(signed()).bill("2016-05-02", "2016-06-01").given(transfer("2016-06-20")).bill("2016-07-01")
    for customer, expected in (("K-C-1", [True, True, False]), ("K-9", [False, False, True])):
        invoices = world.service.as_customer(customer).show("C-1", ON).invoices
        assert [each.to_pay is not None for each in invoices] == expected
        assert [each.due_at_once is not None for each in invoices] == expected


def test_a_former_holders_correction_tells_nothing_of_the_new_holders_invoices(world):
    wrong = read("2016-06-30", 987, 0)
    world.given(signed(), read("2016-03-31", 0, 0), transfer("2016-05-01")).bill("2016-07-01")
    world.given(wrong).bill("2016-07-05").given(retraction(wrong), read("2016-04-30", 200, 100)).bill("2016-07-10")
    *_, settlement, correction = world.service.show("C-1", ON).invoices
    assert correction.restores == ["0000000002", "0000000003"]
    former = world.service.as_customer("K-C-1")
    _, seen = all_that_they_see(former)
    total = str(settlement.total)
    assert [each for each in (*correction.restores, total, total.replace(".", ","), "vt 987") if each in seen] == []
    assert "i dane drugog kupca" in seen


def test_an_invoice_from_before_the_transfer_was_known_is_not_the_new_holders_to_print(world):
    world.given(signed()).bill("2016-06-01").given(transfer("2016-05-01"))
    numbers, seen = all_that_they_see(world.service.as_customer("K-9"))
    assert 2 in numbers and "Testni" not in seen


def test_for_the_former_holder_it_has_ended_and_nothing_is_owed(sold):
    own = sold.as_customer("K-C-1")
    numbers, seen = all_that_they_see(own)
    assert numbers == [1, 2] and "71234" in seen
    assert [each for each in ("71555", "71777", "'321'", "Vlasnica", "K-9") if each in seen] == []
    answer, (listed,) = own.show("C-1", ON), own.contracts(ON)
    assert (answer.status, answer.termination.ends_on, answer.balance.outstanding) == ("ended", date(2016, 5, 31), 0)
    assert (listed.status, listed.ends_on, listed.outstanding) == ("ended", date(2016, 5, 31), 0)


def transfer_to(day, customer_id, person=NEW):
    return fact("contract.transferred", day, customer_id=customer_id, customer=person, consent_on=day)


def obstacles(own, on):
    return [(each.code, each.amount_left) for each in own.show("C-1", on).suspension_obstacles]


def test_obstacles_complaints_and_protections_stay_with_their_holder(world):
    parts = [{"due_on": "2016-05-21", "amount": "50"}, {"due_on": "2016-05-25", "amount": "100"}]
    world.given(signed()).bill("2016-05-02").given(
        fact("protection.started", "2016-05-03", reason="on dialysis"),
        fact("complaint.filed", "2016-05-10", id="her-complaint", about="invoice", channel="email"),
        fact("payment_plan.agreed", "2016-05-17", currency="HRK", parts=parts),
        paid("2016-05-17", "17.25"),
        paid("2016-05-18", "50"),
        transfer_to("2016-06-01", "K-9"),
        fact("protection.ended", "2016-06-01"),
        fact("reminder.sent", "2016-06-02", channel="email"),
        fact("complaint.answered", "2016-08-05", complaint="her-complaint", upheld=False),
    )
    former, new = world.service.as_customer("K-C-1"), world.service.as_customer("K-9")
    assert obstacles(new, ON) == [("disputed", 0)]
    assert [(each.number, each.unpaid) for each in new.show("C-1", ON).plan_parts] == [(2, 100)]
    _, seen = all_that_they_see(new)
    assert [each for each in ("her-complaint", "protect", "dialysis", "2016, 8, 13") if each in seen] == []
    assert obstacles(former, ON) == [("not_supplied", 0)] and former.show("C-1", ON).plan_parts == []


def test_whoever_gets_a_contract_back_does_not_see_the_protection_of_the_holder_between(world):
    world.given(signed()).bill("2016-05-02").given(
        transfer_to("2016-06-01", "K-9"),
        fact("protection.started", "2016-06-02", reason="on dialysis"),
        transfer_to("2016-07-01", "K-C-1", PERSON),
        fact("reminder.sent", "2016-07-02", channel="email"),
    )
    own = world.service.as_customer("K-C-1")
    assert own.show("C-1", ON).suspension_permitted and "protect" not in all_that_they_see(own)[1]
