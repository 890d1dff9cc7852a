"""What an invoice says beside its sums, and to whom it goes when more is known than at its issue."""

import pickle
from decimal import Decimal

import pytest

from domain.events.invoices import Supplier
from projections.contract.run_documents import run_documents
from projections.dossiers.issuer import Issuer
from tests.support.pdfs import text_of
from tests.support.world import PERSON, day, fact, paid, price_list, rate, read, replacing, request, retraction, signed
from ugovor.documents.pdf import sums
from ugovor.documents.pdf.letter import render_letter

NEW = {"name": "Nova Vlasnica", "oib": "00000000010", "address": "Nova 2, 34000 Požega"}
OF_A_RUNNING_CONTRACT = ("neodređeno", "prestaje", "možete promijeniti", "sljedeće račune", "nove cijene")


def transfer(on):
    return fact("contract.transferred", on, customer_id="K-9", customer=NEW, consent_on=on)


def text(world, number):
    return text_of(world.service.invoice_pdf("C-1", number))


def sent(world, number, on):
    """The documents of that invoice's run, and the text of each."""
    view = world.service.contract("C-1")
    with world.service._store.database.reading() as tx:
        documents = run_documents(view.dossier, number, view.people, Issuer(tx), view.dossier.case(day(on)))
    assert pickle.loads(pickle.dumps(documents)) == documents
    return [(each, text_of(render_letter([each], Supplier()).pdf)) for each in documents]


def among(words, text):
    return [each for each in words if each in text]


def test_a_transfer_dated_back_into_its_days_sends_it_to_the_new_holder(world):
    readings = read("2016-03-31", 71000, 0), read("2016-04-30", 71234, 0), read("2016-05-31", 71555, 0)
    world.given(signed(), *readings[:2]).bill("2016-05-02").given(readings[2], paid("2016-05-10", "33.33"))
    issued = world.bill("2016-06-02").service.printed_invoice("C-1", "2")
    ((printed, words),) = sent(world.given(transfer("2016-05-20")), "2", "2016-06-03")
    assert printed.customer.name == NEW["name"] and printed.to_pay == issued.to_pay
    assert among(("71.", "321", "234", "33,33", "Testni", "K-C-1"), words) == []
    assert "PDV 25 % 42,02" in words and "Dospjeli dug prijašnjeg kupca, platiti odmah 122,32" in words
    assert world.service.printed_invoice("C-1", "2") == issued


def test_a_transfer_dated_after_the_issue_moves_the_sum_to_a_slip(world):
    world.given(signed()).bill("2016-05-02").given(paid("2016-05-10", "33.33")).bill("2016-07-02")
    issued = world.service.printed_invoice("C-1", "3")
    world.given(transfer("2016-07-04"))
    assert [each.slip.amount for each, _ in sent(world, "3", "2016-07-03")] == [0, issued.to_pay]
    *invoices, (slip, words) = sent(world, "3", "2016-07-04")
    assert len(invoices) == 2
    for printed, former in invoices:
        assert printed.customer.name == PERSON["name"] and not printed.to_pay and "glasio do 03.07.2016." in former
        assert among(("a platiti", "Vlasnica", *OF_A_RUNNING_CONTRACT), former) == []
    assert slip.customer.name == NEW["name"] and slip.slip.amount == issued.to_pay
    assert "Račun 0000000003 prijašnjeg kupca" in words and "dug prijašnjeg kupca, platiti odmah 133,92" in words
    assert among(("kWh", "33,33", "Testni"), words) == []


def test_it_goes_to_the_address_known_when_it_is_sent(world):
    world.given(signed()).bill("2016-05-02")
    world.given(fact("customer.changed", "2016-05-03", channel="email", customer={"address": "Druga 9, 10000 Zagreb"}))
    ((_, words),) = sent(world, "1", "2016-05-04")
    assert "Druga 9 10000 Zagreb" in words and "Druga" not in text(world, "1")


def test_a_former_holders_debt_is_told_from_ones_own(world):
    world.given(signed()).bill("2016-05-02").given(transfer("2016-05-01")).bill("2016-06-01", "2016-07-01")
    assert "prijašnjeg kupca, platiti odmah 167,25 Dospjeli dug, platiti odmah 167,25" in text(world, "3")


def test_a_former_holders_debt_that_is_not_yet_due_is_named_too(world):
    world.given(signed(), transfer("2016-05-01")).bill("2016-05-25", "2016-06-01")
    assert "Dug prijašnjeg kupca od 167,25 HRK još nije dospio" in text(world, "2")


def test_a_void_contracts_correction_says_so_and_nothing_of_a_running_one(world):
    signing = signed()
    world.given(signing).bill("2016-05-02").given(paid("2016-05-10", "167.25"), retraction(signing)).bill("2016-05-12")
    words = text(world, "2")
    assert "Razlog ispravka: ugovor je poništen" in words and "Preplata 167,25 HRK" in words
    assert among(OF_A_RUNNING_CONTRACT, words) == []


def test_the_end_is_in_the_future_and_then_in_the_past(world):
    world.given(signed(), request("2016-04-25")).bill("2016-05-02", "2016-08-01")
    ends_on = f"{world.service.contract('C-1').dossier.case(day('2016-08-01')).ends_on:%d.%m.%Y.}"
    assert f"Ugovor prestaje {ends_on}" in text(world, "1")
    assert f"Ugovor je prestao {ends_on}" in text(world, "2") and among(OF_A_RUNNING_CONTRACT, text(world, "2")) == []


def test_a_correction_gives_its_reason_and_its_column_adds_up(world):
    wrong = read("2016-04-30", 300, 150)
    world.given(signed(), read("2016-03-31", 0, 0), wrong).bill("2016-05-02")
    world.given(replacing(wrong, read("2016-04-30", 200, 150))).bill("2016-05-20")
    reason = (
        "Ispravlja se račun broj 0000000001. Razlog ispravka: promijenila se obračunata potrošnja "
        "(sada 350 kWh umjesto 450 kWh). Ranije očitanje brojila povučeno je ili ispravljeno."
    )
    assert reason in text(world, "2")
    printed = world.service.printed_invoice("C-1", "2")
    rows = [*sums.own(printed), *sums.to_pay(printed)]
    running = Decimal(0)
    for row in rows:
        if row.bold:
            assert row.amount == running, row
        else:
            running += row.amount
    assert sum(row.bold for row in rows) == 3 and running == printed.to_pay


def test_a_correction_names_only_what_can_have_caused_it(world):
    levy = rate("extra", "2016-01-01", currency="HRK", per_kwh="0.1")
    later = read("2016-05-03", 310, 160)
    world.given(signed(), levy, read("2016-03-31", 0, 0), read("2016-04-30", 300, 150)).bill("2016-05-02")
    words = text(world.given(later, retraction(later), retraction(levy)).bill("2016-05-05"), "2")
    assert "promijenila se cijena" in words and "cijena ili stopa povučena" in words and "Ranije očitanje" not in words


def test_a_levy_has_its_label_or_a_readable_name(world):
    price = {"currency": "HRK", "per_kwh": "0.01", "waived": True}
    levies = rate("green_fund", "2016-01-01", label="Zeleni fond", **price), rate("eko_naknada", "2016-01-01", **price)
    words = text(world.given(signed(), *levies, rate("green_fund", "2016-04-01", **price)).bill("2016-05-02"), "1")
    assert words.count("Zeleni fond") == words.count("Eko naknada") == 2
    assert "Popust: Zeleni fond" in words and "_" not in words


def test_a_change_of_price_is_announced_from_its_publication_until_its_day(world):
    same = price_list("2016-04-20", "same", "2016-06-01")
    world.given(signed(), same, price_list("2016-05-10", "dearer", "2016-07-01", vt="0.60"))
    world.bill("2016-05-02", "2016-06-01", "2016-07-01")
    assert ["nove cijene" in text(world, number) for number in "123"] == [False, True, False]
    assert "Od 01.07.2016. vrijede nove cijene (bez PDV-a): VT 0,57 HRK/kWh, NT 0,228 HRK/kWh" in text(world, "2")


@pytest.mark.parametrize(
    "ending",
    [request("2016-04-25"), request("2016-05-12", "price_objection", price_list="dearer")],
    ids=["notice", "objection"],
)
def test_a_change_of_price_that_will_not_apply_is_not_announced(world, ending):
    world.given(signed(), price_list("2016-05-10", "dearer", "2016-07-01", vt="0.60"), ending).bill("2016-05-20")
    assert "Ugovor prestaje" in text(world, "1") and "nove cijene" not in text(world, "1")


def test_the_energy_mix_comes_from_the_settings_or_by_a_link(world, monkeypatch):
    monkeypatch.setenv("UGOVOR_SUPPLIER_ENERGY_MIX", "voda 60 %, plin 40 %")
    monkeypatch.setenv("UGOVOR_SUPPLIER_CO2", "180 g/kWh.")
    monkeypatch.setenv("UGOVOR_SUPPLIER_ENERGY_LINK", "example.org/energija")
    expected = (
        "Udjeli izvora energije: voda 60 %, plin 40 %. Emisije CO₂: 180 g/kWh. Radioaktivni otpad, "
        "savjeti za uštedu energije, potrošnja prosječnog kupca: example.org/energija."
    )
    assert expected in text(world.given(signed()).bill("2016-05-02"), "1")
