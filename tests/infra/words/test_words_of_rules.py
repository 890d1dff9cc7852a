"""What the rules say can be said in Croatian. `test_scenarios.py` tries the same on the scenarios' answers."""

from datetime import timedelta
from typing import get_args

import msgspec
import pytest

from domain.collection import obstacles
from domain.duties.deadlines import deadlines
from domain.events.account import RefundRequested
from domain.events.facts import Channel
from domain.events.supply import UseKind
from domain.events.termination import Ground
from domain.prices.lines import RateMissing
from domain.values.money import Part
from domain.values.phrases import phrase
from domain.values.tariff_models import Model, Register
from infra.words.catalogue import entries
from infra.words.english import Worded, english
from projections import results
from projections.summary import Summary
from tests.support.cases import case_on
from tests.support.histories import History, scratch
from tests.support.phrases import badly_worded, phrases_in
from tests.support.world import day, rate

FAMILIES = {
    "ground": get_args(Ground),
    "channel": get_args(Channel),
    "tariff_model": get_args(Model),
    "register": get_args(Register),
    "use_kind": get_args(UseKind),
    "obstacle": get_args(obstacles.Code),
    "doubt": obstacles.DOUBTFUL_FINDINGS,
    "brought_forward_part": (*get_args(Part), "instalment"),
    "party": ("customer", "supplier"),
    "assessed_unit": ("item", "kWh"),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_has_a_word_for_each_of_its_codes(family):
    worded = {code for code in entries("hr") if code.startswith(f"{family}.")}
    assert worded == {f"{family}.{code}" for code in FAMILIES[family]}


def test_english_is_noticed_in_a_value():
    step = results.Step(text=phrase("days_from", first="the first day"), article="")
    assert badly_worded(step) == ["od the first day"]


@pytest.mark.parametrize("seed", range(8))
def test_a_history_is_answered_in_croatian(seed):
    history = History(seed)
    with scratch() as service:
        service.ingest(history.messages)
        service.bill(history.start + timedelta(200))
        answer = service.show("C-1", history.last)
    assert all(isinstance(each.text, Worded) for each in (*answer.deadlines, *answer.prices.why))
    assert all(isinstance(each.message, Worded) for each in answer.suspension_obstacles)
    assert badly_worded(answer) == []


def test_assessments_are_explained_in_croatian():
    with scratch() as service:
        service.ingest([rate("universal_service", "2016-01-01", currency="HRK", per_kwh="0.46")])
        use = {"found_on": day("2016-09-01"), "model": "plavi", "phases": 3, "amperes": [20, 25], "kwh": 9, "cost": 9}
        assessed = [
            *(service.assess_use(kind, **use) for kind in ("bypass", "seal")),
            service.assess_use("after_suspension", price=1, **use),
            *(service.assess_peak(measured_kw=kw, planned_kw=100) for kw in (10, 100, 200)),
            service.assess_reactive(kwh=100, inductive_kvarh=50),
        ]
    assert len(list(phrases_in(assessed))) == sum(len(each.why) for each in assessed)
    assert badly_worded(assessed) == []


def test_duties_that_differ_only_in_their_words_are_sorted_and_stored():
    """Two sources may use one id, and a letter counts as received three days after it was sent."""
    by_post = RefundRequested(date=day("2016-04-02"), source="a", id="1", channel="registered_post")
    by_email = RefundRequested(date=day("2016-04-05"), source="b", id="1", channel="email")
    duties = deadlines(case_on("2016-04-10", by_post, by_email), lambda fact: fact.date)
    assert duties[0].sort_key() == duties[1].sort_key()
    assert [english(each.text)[-10:] for each in duties] == ["2016-04-02", "2016-04-05"]
    finding = RateMissing.of_price_list("plavi", day("2016-04-01")).finding
    summary = Summary("C-1", "active", "HRK", [finding], deadlines=duties)
    assert msgspec.json.decode(msgspec.json.encode(summary), type=Summary) == summary


def test_a_missing_rate_keeps_what_the_ids_of_its_announcements_are_made_of():
    on = day("2016-04-01")
    assert RateMissing.of_vat(on).finding.about == "VAT rate 2016-04-01"
    assert RateMissing.of_price_list("plavi", on).finding.about == "price list for plavi 2016-04-01"
