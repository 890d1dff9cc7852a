from datetime import date

import pytest

import ugovor
from tests.support.files import take, text, xlsx
from tests.support.world import signed

DAYS = "C-1;1.1.2017.;30.6.2017."


@pytest.fixture
def taken(world):
    return world.given(signed(settled_to="2017-12-31"))


def brought(world):
    events = world.service.history("C-1").events
    return [each.data for each in events if each.type == "usage.brought_forward" and not each.taken_back]


@pytest.mark.parametrize(
    "content",
    [
        "contract,first_day,last_day,vt,nt\nC-1,2017-01-01,2017-06-30,1200,600\n",
        "contract,first_day,last_day,kwh_vt,kwh_nt\nC-1,2017-01-01,2017-06-30,1200,600\n",
        f"Ugovor;Od;Do;JT;VT;NT;Predano JT;Predano VT;Predano NT\n{DAYS};0;1.200,00;600;0;0;0\nUkupno;;;0;1200;600\n",
        f"Ugovor;Razdoblje od;Razdoblje do;Potrošnja VT (kWh);Potrošnja NT (kWh)\n{DAYS};1200;600\n".encode("cp1250"),
        f"Ugovor;Od;Do;VT;NT;Potrošnja VT;Potrošnja NT\n{DAYS};91200;40600;1200;600\n",
        xlsx([["Ugovor", "Od", "Do", "VT", "NT"], ["C-1", date(2017, 1, 1), date(2017, 6, 30), 1200, 600.0]]),
    ],
    ids=range(6),
)
def test_a_table_of_earlier_use_reads_as_people_save_it(taken, tmp_path, content):
    result = take(taken, tmp_path, content)
    assert (result.applied, result.rejected) == (1, 0)
    days = {"date": "2017-06-30", "first_day": "2017-01-01", "last_day": "2017-06-30"}
    assert brought(taken) == [{**days, "kwh": {"vt": "1200", "nt": "600"}}]
    assert take(taken, tmp_path, f"Ugovor;Od;Do;VT;NT\n{DAYS};1200;600\n").duplicate == 1


def test_control_totals_add_up_the_kwh(taken, tmp_path):
    rows = [["Ugovor;Od;Do;JT;Predano JT"], [DAYS, "900,5", 70], ["C-1;1.7.2017.;31.12.2017.", 1000, ""]]
    totals = [str(each) for each in take(taken, tmp_path, text(rows)).totals]
    assert totals == ["earlier use: 2, 1900.5 kWh", "earlier export: 1, 70 kWh"]
    assert [each.get("exported") for each in brought(taken)] == [{"jt": "70"}, None]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (f"{DAYS};1200;;;", "jt alone, or both vt and nt"),
        (f"{DAYS};-5;600;;", "negative"),
        (f"{DAYS};1.200;600;;", "--decimal"),
        (f"{DAYS};1200000;600000;;", "at most 2400 kWh a day"),
        (f"{DAYS};1200;600;70;", "same registers as kwh"),
        (f"{DAYS};1200;600;;predano", "consumption"),
        ("C-1;30.6.2017.;1.1.2017.;1200;600;;", "before first_day"),
    ],
)
def test_a_wrong_row_is_rejected_with_its_reason(taken, tmp_path, row, reason):
    (problem,) = take(taken, tmp_path, f"Ugovor;Od;Do;VT;NT;Predano JT;Smjer\n{row}\n").problems
    assert reason in problem.reason and brought(taken) == []


def test_a_changed_row_goes_in_only_as_a_replacement(taken, tmp_path):
    take(taken, tmp_path, f"Ugovor;Od;Do;JT\n{DAYS};900\n")
    wrong = taken.service.history("C-1").events[-1].id
    assert take(taken, tmp_path, f"Ugovor;Od;Do;JT\n{DAYS};950\n").rejected == 1
    assert take(taken, tmp_path, f"Ugovor;Od;Do;JT;Zamjenjuje\n{DAYS};950;{wrong}\n").applied == 1
    assert [each["kwh"] for each in brought(taken)] == [{"jt": "950"}]


@pytest.mark.parametrize(
    ("header", "refusal"),
    [
        ("OMM;Od;Do;JT", "earlier use.*contract"),
        ("Ugovor;Od;Do;kWh", "earlier use.*jt or vt"),
        ("Ugovor;Od;Do;Tarifa 1", "earlier use.*jt or vt"),
        ("OMM;Od;Do;JT;Datum", "not one of meter states"),
        ("Ugovor;Od;Do;JT;Ukupno;PDV", "known header"),
    ],
)
def test_a_table_that_is_not_plainly_one_of_earlier_use_is_refused(taken, tmp_path, header, refusal):
    with pytest.raises(ugovor.BadInput, match=refusal):
        take(taken, tmp_path, f"{header}\n{DAYS};900\n")
