import io
import zipfile
from datetime import date, datetime

import pytest

import ugovor
from tests.support.cli import run
from tests.support.files import take, text, xlsx
from tests.support.world import signed

HEADER = "metering_point,date,jt,vt,nt,quality\n"
CLEAN = HEADER + "0100000001,2016-03-31,,1000,500,operator\n0100000001,2016-04-30,,1200,600.5,customer\n"
ROWS = [
    ["Mjerno mjesto", "Datum", "Tarifa 1", "Tarifa 2", "Opis"],
    ["0100000001", "30.04.2016.", "1.200,00", "600,50", "Očitanje kupca"],
    ["0100000001", "31. 3. 2016", "1000,00", "500", "Očitanje od strane ODS-a"],
]
CROATIAN = text(ROWS)
FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Croatian": CROATIAN,
    "UTF-16 with tabs": text(ROWS, "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows-1250": CROATIAN.encode("cp1250"),
    "quoted commas": text([[f'"{cell}"' for cell in row] for row in ROWS], ","),
    "sep line": "sep=;\n" + CROATIAN,
    "case and spaces": CROATIAN.upper().replace(";", " ;\u00a0").replace("MJERNO MJESTO", "omm"),
    "title and empty rows": "Pregled očitanja, travanj\n\n" + CROATIAN.replace("\n", "\n;;;;\n\n"),
    "dropped zero": CLEAN.replace("0100000001", "100000001"),
    "kept as text": CLEAN.replace("0100000001", '="0100000001"'),
    "exponents": CLEAN.replace("1200", "1.200000E+03"),
    "Excel serials": CLEAN.replace("2016-03-31", "42460").replace("2016-04-30", "42490"),
    "settled by another cell": CROATIAN.replace("1.200,00", "1.200").replace("30.04.2016.", "30/04/2016"),
    "a line break in a cell": CROATIAN.replace("Očitanje kupca", '"Očitanje\nkupca"'),
    "joined files": CROATIAN + CROATIAN,
    "xlsx as text": xlsx([["Pregled"], [], *ROWS]),
    "xlsx with types": xlsx(
        [["Napomene"]],
        [ROWS[0], [100000001, datetime(2016, 4, 30), 1200, 600.5, "customer"], [100000001.0, 42460, 1000.0, 500, None]],  # noqa: DTZ001
    ),
}


@pytest.fixture
def metered(world):
    return world.given(signed())


def readings(world):
    return [(str(x.date), x.summary) for x in world.service.history("C-1").events if x.type == "meter.read"]


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_what_the_clean_file_gives(metered, tmp_path, form):
    result = take(metered, tmp_path, FORMS[form])
    assert (result.applied, result.problems) == (2, [])
    assert sorted(readings(metered)) == [
        ("2016-03-31", "The operator read vt 1000, nt 500"),
        ("2016-04-30", "The customer read vt 1200, nt 600.5"),
    ]
    assert take(metered, tmp_path, CLEAN).duplicate == 2


@pytest.mark.parametrize(
    ("row", "words", "option", "expected"),
    [
        (
            "30.04.2016;1.200",
            "cell C2: 1.200 could be 1200 or 1.2; settle it with --decimal",
            {"decimal": "comma"},
            "1200",
        ),
        ("30.04.2016;1,200", "cell C2: 1,200 could be", {"decimal": "comma"}, "1.2"),
        (
            "04/05/2016;1200",
            "cell B2: 04/05/2016 could have the day or the month first",
            {"date_order": "mdy"},
            "2016-04-05",
        ),
        ("04/05/2016;1200", "--date-order", {"date_order": "dmy"}, "2016-05-04"),
    ],
)
def test_what_is_ambiguous_names_its_cell_and_the_option_that_settles_it(
    metered, tmp_path, row, words, option, expected
):
    content = f"OMM;Datum;VT;NT\n100000001;{row};7\n"
    assert words in take(metered, tmp_path, content).problems[0].reason and readings(metered) == []
    assert take(metered, tmp_path, content, **option).applied == 1 and expected in str(readings(metered))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("0100000001,2016-02-30,,1,1,", "cell B4: 2016-02-30 is not a day"),
        ("0100000001,30.5.16,,1,1,", "is not a date such as"),
        ("0100000001,2016-05-31,,-5,1,", "negative"),
        ("0100000001,2016-05-31,,Ana,1,", "cell D4: it is not a number"),
        ("0100000001,2016-05-31,,1,,", "both vt and nt"),
        ("0100000001,2016-05-31,,1300,50,650,operator", "more cells than the header"),
        ("0100000001,2016-05-31,,1.3E+04,1,", "rounded by a spreadsheet"),
        ("1E+08,2016-05-31,,1,1,", "rounded by a spreadsheet"),
        ("0100000001,2016-05-31,,1,1,guess", "who read"),
        ('0100000001,"2016-05-31,,1,1,', "cell B4"),
    ],
)
def test_a_bad_row_is_rejected_with_its_row_and_cause(metered, tmp_path, row, words):
    result = take(metered, tmp_path, f"{CLEAN}{row}\n0100000001,2016-06-30,,1500,700,\n")
    (problem,) = result.problems
    assert result.applied == 3 and problem.origin.endswith("file:4") and words in problem.reason


def test_a_later_table_corrects_a_reading_and_the_first_again_changes_nothing(metered, tmp_path):
    for vt in (1300, 1250, 1200, 1300):
        take(metered, tmp_path, CLEAN.replace("1200", str(vt)).replace("600.5", "600"))
    assert metered.bill("2016-05-02").invoices("2016-05-02", "total") == [("167.25",)]


def test_two_values_for_one_day_in_one_table_are_both_rejected(metered, tmp_path):
    assert take(metered, tmp_path, CLEAN + "0100000001,2016-03-31,,1001,500,\n").model_dump()["rejected"] == 2


def test_tarifa_1_alone_is_jt_and_the_point_can_be_given(world, tmp_path):
    world.given(signed(tariff_model="plavi", monthly_estimate_kwh={"jt": 1}))
    content = "Datum;Tarifa 1;Tarifa 2;Opis\n30.04.2016.;5;;Automatska procjena\n"
    with pytest.raises(ugovor.BadInput, match="--metering-point"):
        take(world, tmp_path, content)
    take(world, tmp_path, content, metering_point="100000001")
    assert readings(world) == [(str(date(2016, 4, 30)), "It was estimated at jt 5")]


def test_a_new_header_starts_a_new_table_but_one_given_point_cannot_serve_two_blocks(metered, tmp_path):
    take(metered, tmp_path, "OMM;Datum;VT;NT\n100000001;1.4.2016;2;1\nOMM;Datum;NT;VT\n100000001;2.4.2016;3;4\n")
    assert [summary for _, summary in readings(metered)] == [
        "The operator read vt 2, nt 1",
        "The operator read vt 4, nt 3",
    ]
    with pytest.raises(ugovor.BadInput, match="file:3: a second block"):
        take(
            metered, tmp_path, "Datum;VT;NT\n3.4.2016;5;5\nMjerno mjesto: 4\n4.4.2016;6;6\n", metering_point="100000001"
        )
    assert len(readings(metered)) == 2


@pytest.mark.parametrize(("other", "rejected"), [("1020.5", 1), ("1020.500", 0)])
def test_one_stray_decimal_does_not_shrink_a_table_a_thousand_times(metered, tmp_path, other, rejected):
    content = f"OMM;Datum;VT;NT\n100000001;1.4.2016;1.500;7\n100000001;2.4.2062;{other};7\n"
    result = take(metered, tmp_path, content)
    assert result.rejected == rejected and "2062-04-02 is in the future" in result.notes[0]


def test_a_dry_run_says_what_would_happen_and_stores_nothing(each_world, url, tmp_path):
    before = each_world.given(signed()).service.count_events()
    (tmp_path / "file").write_text(CLEAN + "2,2016-04-30,1,,,\nx,y\n")
    printed = run(url, "ingest", "--dry-run", tmp_path / "file").stdout
    assert printed == "2 applied, 0 duplicate, 1 parked, 1 rejected\n  readings: 3\n"
    assert each_world.service.count_events() == before and each_world.service.inbox().messages == []


def test_a_workbook_that_unpacks_to_far_too_much_is_refused_unread(world, tmp_path):
    file = io.BytesIO(xlsx(ROWS))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet2.xml", bytes(40 * 2**20))
    with pytest.raises(ugovor.BadInput, match="unpacks to 40 MB"):
        take(world, tmp_path, file.getvalue())


def test_an_unknown_file_is_named_as_such(world, tmp_path):
    with pytest.raises(ugovor.BadInput, match="known header"):
        take(world, tmp_path, "colour,size\nx,1\n")
