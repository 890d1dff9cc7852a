import gzip
import json

import pytest

import ugovor
from consumers.files import json_messages
from tests.support.cli import json_lines
from tests.support.world import PERSON, paid, signed

MESSAGES = [signed(customer=PERSON | {"name": 'A "B" \\ [C], {D}'}), paid("2016-04-20", "5"), paid("2016-04-21", "6")]
LINES = json_lines(MESSAGES)
FORMS = {
    "lines": LINES.encode(),
    "byte-order mark": LINES.encode("utf-8-sig"),
    "UTF-16": LINES.encode("utf-16"),
    "UTF-16 without a mark": LINES.encode("utf-16-be"),
    "CRLF and blank lines": ("\n" + LINES).replace("\n", "\r\n \r\n").encode(),
    "CR": LINES.replace("\n", "\r").encode(),
    "gzip": gzip.compress(LINES.encode("utf-16")),
    "array": json.dumps(MESSAGES).encode(),
    "indented array": json.dumps(MESSAGES, indent=2).encode(),
    "indented objects": "\n".join(json.dumps(each, indent=2) for each in MESSAGES).encode(),
    "model in capitals": LINES.replace("bijeli", "BIJELI").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_messages(world, tmp_path, form, monkeypatch):
    monkeypatch.setattr(json_messages, "_CHUNK", 7)
    (tmp_path / "file").write_bytes(FORMS[form])
    assert world.service.ingest_files(tmp_path / "file").model_dump()["applied"] == 3
    assert world.service.ingest(MESSAGES).duplicate == 3 and world.service.inbox().messages == []


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("\n{oops\n" + LINES, 2),
        ("[" * 500 + "\n" + LINES, 1),
        ("[\n{oops},\n" + LINES.replace("}\n", "},\n") + "]", 2),
        ("[\n" + LINES.replace("}\n", "},\n"), 5),
    ],
)
def test_a_bad_line_is_named_and_the_others_go_in(world, tmp_path, text, line):
    (tmp_path / "file").write_text(text, "utf-8")
    result = world.service.ingest_files(tmp_path / "file")
    assert (result.applied, [each.origin for each in result.problems]) == (3, [f"{tmp_path / 'file'}:{line}"])


def test_a_gzip_file_that_is_cut_short_says_so(world, tmp_path):
    (tmp_path / "file").write_bytes(FORMS["gzip"][:-20])
    with pytest.raises(ugovor.BadInput, match="cut short"):
        world.service.ingest_files(tmp_path / "file")


def test_a_model_may_have_its_accents(world):
    world.given(signed(tariff_model="Žuti", monthly_estimate_kwh={"jt": 1}))
    assert world.service.history("C-1").events[0].data["tariff_model"] == "zuti"
