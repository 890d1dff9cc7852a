from tests.support.cli import run, run_json
from tests.support.office import transfer
from tests.support.world import PERSON, World, fact, replacing, signed

SARIC = {"name": "Đurđa Šarić", "address": "Trg Ćirila 12a, Požega", "email": "Durda.S@example.com"}


def found(service, text):
    return [each.contract_id for each in service.search(text)]


def test_by_any_part_in_any_order_case_or_accents(service):
    World(service).given(signed("Ug-1", customer=PERSON | SARIC), signed("Ug-10", metering_point="9")).bill(
        "2016-05-02"
    )
    texts = "saric durda|ŠARIĆ|djurdja|ari|pozega 12a trg|12 ć|durda.s@EXAMPLE.com|example|ug-1|k-ug-1|0000000001"
    assert [text for text in texts.split("|") if found(service, text) != ["Ug-1"]] == []
    assert [found(service, each) for each in ("saric cakovec", "", "%", '" OR *', "\0", "NEAR")] == [[]] * 6
    assert run_json(service.url, "search", "saric", "trg")[0]["name"] == "Đurđa Šarić"


def test_only_details_that_stand_are_found(service):
    wrong = signed(customer=PERSON | SARIC)
    moved = fact("customer.changed", "2016-05-01", channel="email", customer={"address": "Nova 3, Split"})
    World(service).given(wrong, moved)
    assert (found(service, "saric split"), found(service, "saric pozega")) == (["C-1"], [])
    service.ingest([replacing(wrong, signed(id="right"))])
    assert (found(service, "saric"), found(service, "testni nova")) == ([], ["C-1"])


def test_the_command_line_shows_a_former_holder_without_a_sum(world):
    world.given(signed(customer=PERSON | SARIC), transfer("2016-05-10")).bill("2016-05-02")
    assert run(world.service.url, "search", "saric", "--csv").stdout.strip().endswith(",former,,,2016-05-09")
