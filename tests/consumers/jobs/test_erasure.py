import json

import pytest

import ugovor
from tests.support.world import PERSON, at_point, day, fact, paid, read, request, signed

HER = {"name": "Đurđica Šarić", "oib": "00000000010", "address": "Žitna 7, Čabar", "email": "djurdjica@example.org"}
LEAVES = request("2016-04-30", "deregistration", "email")


def close_the_account(world):
    world.given(LEAVES, paid("2016-05-02", "167.25")).bill("2016-05-02")
    return world.service


def test_after_erasure_no_file_and_no_export_holds_the_person(each_world, tmp_path):
    service = each_world.service
    moved = fact("customer.changed", "2016-04-10", channel="email", customer={"address": "Nova 9, Pag"})
    said = fact("complaint.filed", "2016-04-11", about="other", channel="email", text="Moj pas Floki")
    each_world.given(signed(customer=HER), moved, said, signed("C-2", metering_point="2"))
    close_the_account(each_world)
    misfit = signed("C-3", customer=HER, tariff_model="plavi")
    broken = json.dumps(HER, ensure_ascii=False).encode("cp1250")
    payer = paid("2016-04-20", "5", "ref:1") | {"payer": "ĐURĐICA ŠARIĆ", "remark": "SARIC DURDICA, ZITNA 7"}
    service.ingest([json.dumps(misfit).encode(), broken, payer, signed("C-4", tariff_model="plavi")])
    before = (service.show("C-1"), service.verify().digest)
    assert service.search("saric") and service.erase("K-C-1").inbox_entries == 3
    assert (service.show("C-1"), service.verify(digest=before[1]).digest) == before
    assert not (service.search("saric") or service.search(HER["email"])) and service.search("k-c-1")
    service.export(tmp_path / "log")
    kept = [each.read_bytes() for each in tmp_path.iterdir()]
    kept += (service.inbox_entry(each.id).content.encode() for each in service.inbox().messages)
    for trace in (*HER.values(), "Nova 9", "ŠARIĆ", "SARIC", "ZITNA", "saric", "Floki", "ur\\u0111ica"):
        assert not any(trace.encode(coding) in data for data in kept for coding in ("utf-8", "cp1250"))
    log = (tmp_path / "log").read_text("utf-8")
    assert PERSON["name"] in log and "customer.erased/1" in log and service.inbox().parked == 1
    assert PERSON["name"] in service.inbox_entry(4).content


@pytest.mark.parametrize(
    ("messages", "words"),
    [
        ([], "has not ended"),
        ([LEAVES, paid("2016-04-20", "5")], "balance of -0.66 EUR"),
        ([LEAVES, read("2016-03-31", 1, 1), read("2016-04-30", 9, 9)], "next billing run"),
        ([LEAVES], "next billing run"),
        ([LEAVES, at_point("self_reading.started", "2016-04-01")], "never billed"),
    ],
)
def test_erasure_is_refused_while_a_contract_runs_or_money_is_open(world, messages, words):
    with pytest.raises(ugovor.Refused, match=words):
        world.given(signed(), *messages).service.erase("K-C-1")
    assert world.service.eligibility(PERSON["oib"]).contracts == ["C-1"]


def test_a_legal_hold_keeps_the_data_until_it_is_released(world):
    service = close_the_account(world.given(signed()))
    service.hold("K-C-1")
    with pytest.raises(ugovor.Refused, match="legal hold"):
        service.erase("K-C-1")
    service.hold("K-C-1", release=True)
    assert service.erase("K-C-1").contracts == ["C-1"]


def test_a_former_holder_is_erased_and_the_new_one_is_not(world):
    transfer = fact("contract.transferred", "2016-05-01", customer_id="K-new", customer=PERSON, consent_on="2016-05-01")
    service = world.given(signed(customer=HER), transfer).service
    service.erase("K-C-1")
    assert [service.eligibility(each["oib"], day("2016-06-01")).contracts for each in (HER, PERSON)] == [[], ["C-1"]]
