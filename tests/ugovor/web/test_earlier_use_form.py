from fastapi.testclient import TestClient

from tests.support.console import record, sign_in
from tests.support.english import english_in
from tests.support.world import read, signed
from ugovor.web import create_app


def test_a_clerk_records_earlier_use_and_is_led_to_correct_a_period_that_does_not_count(world):
    world.given(signed(settled_to="2016-12-31"), read("2016-12-31", 0, 0))
    clerk = TestClient(create_app(world.service), follow_redirects=False, headers={"Accept-Language": "hr"})
    sign_in(clerk, world.service.create_token("operator"))
    typed = {"first_day": "2016-03-01", "last_day": "2016-12-31", "kwh.vt": "1200", "kwh.nt": "600"}
    record(clerk, "/record?contract=C-1&type=usage.brought_forward", date="2016-12-31", **typed)
    event = world.service.history("C-1").events[-1]
    assert event.data["kwh"] == {"vt": "1200", "nt": "600"}
    page = clerk.get("/contracts/C-1?on=2017-01-05").text
    assert "ne uzima se u obzir" in page and english_in(page) == []
    assert f"/correct?contract=C-1&amp;id={event.id}" in page
