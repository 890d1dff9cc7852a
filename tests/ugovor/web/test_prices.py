"""Prices and rates in the console. Who may use their routes is tried in test_desk.py."""

from decimal import Decimal
from typing import get_args

import pytest
from fastapi.testclient import TestClient

from infra.errors import BadInput
from infra.words.catalogue import entries
from projections import results
from projections.prices import publications
from projections.prices.overview import KNOWN_RATES
from tests.support.console import sign_in
from tests.support.desk import inputs, shown, submit
from tests.support.english import english_in
from tests.support.world import World, at_point, day, paid, portfolio, price_list, rate, read, request, signed
from ugovor.web import create_app


@pytest.fixture
def clerk(world, monkeypatch):
    """C-1 is on bijeli and has been billed for April; C-2 is on plavi."""
    monkeypatch.setattr("infra.runtime.clock.today", lambda: day("2016-06-05"))
    plavi = signed("C-2", metering_point="2", tariff_model="plavi", monthly_estimate_kwh={"jt": 100})
    world.given(signed(), read("2016-03-31", 1000, 500)).bill("2016-05-02").given(plavi)
    client = TestClient(create_app(world.service), follow_redirects=False, headers={"Accept-Language": "hr"})
    sign_in(client, world.service.create_token("operator"))
    return client


def gaps(world):
    return [(each.code, each.subject, str(each.since)) for each in world.service.prices().gaps]


def test_each_family_of_words_is_whole():
    figures = {*publications._LIST_FIGURES, *publications._RATE_FIGURES} - {"energy"}
    states = get_args(results.Publication.model_fields["state"].annotation)
    for family, codes in (("rate_title", KNOWN_RATES), ("price_figure", figures), ("publication_state", states)):
        assert {f"{family}.{code}" for code in codes} == {x for x in entries("hr") if x.startswith(f"{family}.")}


def test_what_is_missing_today_and_ahead(world, clerk, monkeypatch):
    assert gaps(world) == [] and english_in(clerk.get("/prices").text) == []
    world.given(
        signed("C-3", metering_point="3", product="zeleni"),
        at_point("solar.started", "2016-06-01", scheme="netting"),
        price_list("2017-01-20", "ljeto", "2017-01-21", energy={"bijeli": {"vt": "1", "nt": "1"}}),
        rate("distribution", "2017-01-01", currency="HRK", per_kwh={"plavi": {"jt": "0.2"}}),
    )
    monkeypatch.setattr("infra.runtime.clock.today", lambda: day("2017-02-01"))
    assert gaps(world) == [
        ("gap_list_lacks_model", "hepi", "2017-02-07"),
        ("gap_no_list", "zeleni", "2017-02-01"),
        ("gap_interest_not_renewed", "default_interest", "2017-02-01"),
        ("gap_no_network_rate", "transmission", "2017-02-01"),
        ("gap_no_network_rate", "metering_fee", "2017-02-01"),
        ("gap_no_buy_back", "buy_back_netting", "2017-02-01"),
        ("gap_rate_lacks_model", "distribution", "2017-02-01"),
    ]
    reply = clerk.get("/prices")
    assert "predstoji ljeto od 7. 2. 2017." in shown(reply) and english_in(reply.text) == []
    assert inputs(clerk.get("/prices/rate?name=default_interest"))["effective_on"] == "2017-01-01"


def test_on_each_database_a_store_lacks_its_prices_until_they_are_published(service):
    assert [each.code for each in service.prices().gaps][:2] == ["gap_no_vat", "gap_no_interest"]
    with pytest.raises(BadInput, match="no price list or rate"):
        service.preview_publication(paid("2016-05-01", "1"))
    World(service).given(signed(), price_list("2016-06-05", "zima", "2016-07-01") | {"subject": "zeleni"})
    assert [(each.product, each.contracts) for each in service.prices().products] == [("hepi", 1), ("zeleni", 0)]
    assert service.preview_publication(price_list("2016-06-05", "ljeto", "2016-07-01")).effect.applies_to == 1


def test_a_new_list_starts_from_the_present_one_and_is_published_once(world, clerk):
    blank = clerk.get("/prices/list?product=hepi")
    start = inputs(blank)
    assert (start["energy.bijeli.vt"], start["supply_fee"], start["effective_on"]) == ("0,49", "7,40", "2016-07-01")
    assert "Nijedna cijena ne raste" in submit(clerk, blank).text

    preview = submit(clerk, blank, {"energy.bijeli.vt": "1,062", "effective_on": "2016-06-10"})
    text = shown(preview)
    assert "Stupa na snagu 23. 6. 2016." in text and "Čekao bi do 23. 6. 2016." in text
    assert "Bijeli VT 0,49 HRK/kWh 1,062 HRK/kWh +116,7 %" in text
    assert "Cijena raste za: Bijeli. Raskid zbog neprihvaćanja cijena može se zatražiti do 20. 6. 2016." in text
    assert "primjenjuje 2 Od toga s obaviješću i pravom na raskid 1" in text
    assert "≈ +135,85 HRK" in text and "300 kWh: 167,25 → 303,10 HRK" in text  # 200 × 0.572 × 0.95 × 1.25

    unseen = submit(clerk, preview, {"supply_fee": "99"}, record="1")
    assert unseen.status_code == 200 and len(world.service.prices().products[0].lists) == 1
    assert [submit(clerk, preview, record="1").status_code for _ in range(2)] == [303, 303]
    assert [each.state for each in world.service.prices().products[0].lists] == ["coming", "in_force"]
    assert world.show("2016-06-23")["prices"]["energy"]["vt"] == "1.0089"

    typos = ({"energy.bijeli.vt": "1.062"}, {"energy.bijeli.nt": ""}, {"supply_fee": "-1"}, {"date": "9999-12-31"})
    wrong = [submit(clerk, blank, each) for each in typos]
    assert all(
        reply.status_code == 422 and f'id="e-{min(x)}"' in reply.text for reply, x in zip(wrong, typos, strict=True)
    )
    assert [english_in(each.text) for each in (blank, preview, *wrong)] == [[]] * 6


def test_a_list_passes_by_a_fixed_term_and_an_ended_contract_and_names_a_model_that_it_drops(world, clerk):
    term = {"ends_on": "2017-03-31", "currency": "HRK", "energy": {"vt": "0.4", "nt": "0.2"}, "supply_fee": "7"}
    world.given(signed("C-3", metering_point="3", fixed_term=term), request("2016-05-14"))
    draft = price_list("2016-06-05", "ljeto", "2016-07-01", energy={"bijeli": {"vt": "1", "nt": "1"}})
    preview = world.service.preview_publication(draft)
    effect = preview.effect
    assert (effect.contracts, effect.applies_to, effect.notices, effect.not_compared) == (3, 1, 0, 1)
    assert [each.phrase.code for each in preview.warnings] == ["gap_list_lacks_model"]


def test_a_sample_is_scaled_up_and_said_to_be_one(world, clerk, monkeypatch):
    monkeypatch.setattr("projections.prices.effect.SAMPLE", 4)
    world.given(*portfolio(10))
    draft = price_list("2016-06-05", "ljeto", "2016-07-01", supply_fee="8.40")
    effect = world.service.preview_publication(draft).effect
    assert (effect.looked_at, effect.applies_to, effect.notices, effect.monthly_change) == (4, 12, 12, Decimal(15))
    assert "uzorku ugovora: 4 od ukupno 12" in submit(clerk, clerk.get("/prices/list?product=hepi")).text


def test_a_rate_warns_of_billed_days_and_is_corrected_and_taken_back(world, clerk):
    def levy():
        return world.service.prices().rates["renewables_levy"]

    def form(action):
        return clerk.get(f"/prices/{action}?subject=renewables_levy&source=console&id={levy()[0].id}")

    blank = clerk.get("/prices/rate?name=renewables_levy")
    assert inputs(blank)["per_kwh"] == "0,035" and "obračunane dane" not in submit(clerk, blank).text
    back = submit(clerk, blank, per_kwh="0,135", effective_on="2016-04-30")
    assert "obračunane dane: od 30. 4. 2016., za približno 1 ugovor." in shown(back) and "+50,00 HRK" in shown(back)
    submit(clerk, back, record="1")

    corrected = submit(clerk, form("correct"), per_kwh="0,105", effective_on="2016-07-01")
    assert "0,035 HRK/kWh 0,135 HRK/kWh 0,105 HRK/kWh" in shown(corrected) and "obračunane dane" in corrected.text
    assert [submit(clerk, corrected, record="1").status_code for _ in range(2)] == [303, 303]
    assert [(each.state, str(each.figures["per_kwh"])) for each in levy()] == [
        ("coming", "0.105"),
        ("in_force", "0.035"),
    ]

    gone = submit(clerk, form("take-back"), reason="pogreška")
    assert "−35,00 HRK" in shown(gone)
    assert submit(clerk, gone, record="1").status_code == 303 and [each.id for each in levy()] == ["levy"]
    interest = submit(clerk, clerk.get("/prices/rate?name=default_interest"), percent="9", effective_on="2016-05-01")
    assert "Djeluje unatrag" in interest.text
    assert [english_in(each.text) for each in (blank, back, corrected, gone, interest)] == [[]] * 5
