"""Whatever the file readers tell a user has its words in both languages."""

import ast
import re
from pathlib import Path
from typing import get_args

import pytest

import consumers.files
from consumers.files import Context, read_file
from consumers.files.archives import Format
from consumers.files.bank.camt import _STATEMENT_TAGS
from consumers.files.context import Skipped
from consumers.files.table_names import TYPES, bulk_table
from consumers.files.tables import bulk_headers, choices, headers, topics
from consumers.files.tables.kinds.row_kinds import UNKNOWN
from consumers.intake import control_totals
from infra.errors import BadInput
from infra.words.catalogue import entries
from infra.words.english import said_by
from tests.support.files import entry, statement, take, transaction
from ugovor.words.languages import Wording

FILES = Path(consumers.files.__file__).parent
SOURCES = [*FILES.rglob("*.py"), FILES.parent / "jobs" / "file_intake.py", Path(control_totals.__file__)]
# By the end of what is called: the position of the text that a user reads.
TELLERS = {
    "BadInput": 0,
    "BadRow": 0,
    "BadEntry": 0,
    "Title": 0,
    "notes.append": 0,
    "dated_ahead.append": 0,
    "BadCell": 1,
    "BadlyQuoted.of": 1,
    "refuse": 1,
    "as_rejection": 2,
    "Incoming": 2,
    "note_hidden": 2,
}


def is_bare_text(node, bare_names):
    match node:
        case ast.Constant(value=str()) | ast.JoinedStr():
            return True
        case ast.Call(func=ast.Name(id="str") | ast.Attribute(attr="join" | "format")):
            return True
        case ast.BinOp(op=ast.Add() | ast.Mod()):
            return True
        case ast.IfExp():
            return is_bare_text(node.body, bare_names) or is_bare_text(node.orelse, bare_names)
    return isinstance(node, ast.Name) and node.id in bare_names


def names_of_bare_text(function):
    names = set()
    for node in ast.walk(function):
        if isinstance(node, ast.Assign | ast.AugAssign) and is_bare_text(node.value, names):
            names.add(ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target))
    return names


def lines_with_bare_text(source):
    lines = set()
    for function in (each for each in ast.walk(ast.parse(source)) if isinstance(each, ast.FunctionDef)):
        bare_names = names_of_bare_text(function)
        for call in (each for each in ast.walk(function) if isinstance(each, ast.Call)):
            called = ast.unparse(call.func)
            for teller, position in TELLERS.items():
                if called == teller or called.endswith(f".{teller}"):
                    texts = call.args[position : position + 1]
                    texts += [each.value for each in call.keywords if each.arg in ("reason", "fault")]
                    lines.update(text.lineno for text in texts if is_bare_text(text, bare_names))
    return sorted(lines)


def test_no_reader_tells_a_user_anything_in_bare_english():
    found = [f"{file.name}:{line}" for file in SOURCES for line in lines_with_bare_text(file.read_text("utf-8"))]
    assert found == []


@pytest.mark.parametrize(
    "line",
    [
        "raise BadInput(f'{name} is bad')",
        "why = 'it is bad'; raise BadRow(why, 'date')",
        "yield Incoming(raw, origin, fault=str(bad))",
        "context.notes.append(say('x') + ' too')",
    ],
)
def test_bare_english_is_found(line):
    assert lines_with_bare_text(f"def read():\n    {line}") == [2]


def family(name):
    return {code.partition(".")[2]: word for code, word in entries("hr").items() if code.startswith(f"{name}.")}


def test_each_family_covers_its_codes():
    assert family("file_format").keys() == set(get_args(Format))
    assert family("file_skipped").keys() == set(get_args(Skipped))
    assert family("bank_file").keys() == set(_STATEMENT_TAGS.values())
    assert family("file_table").keys() == TYPES.keys()
    assert family("table_of").keys() == {*TYPES, *headers.COLUMNS}
    assert family("file_topic").keys() == {*topics._WORDS, UNKNOWN, "debits", "debits and credits", "another amount"}
    summed = re.findall(r'(?:_add\(|_counts\[)"([a-z ]+)"', Path(control_totals.__file__).read_text("utf-8"))
    parts = ("interest among the debts", "costs among the debts")
    assert family("control_total").keys() == {*summed, *parts, *control_totals.NAMES_BY_TYPE.values()}


def test_the_croatian_names_headings_and_choices_that_the_reader_takes():
    headings = family("file_column")
    for known in headers.COLUMNS.values():
        for name in known.names() - {"reason", "peak_kw", "replaces_source"}:  # These have only their English name.
            assert headers.meaning_of(headings[name]) == name
    for table in filter(None, map(bulk_table, [*TYPES, "solar.started", "correction_factor.set"])):
        for name in table.fields.keys() - {"written_on"}:
            assert bulk_headers.meanings_in([headings[name]], table) == [name]
    assert family("file_choice").keys() == choices._CHOICES.keys()
    for choice, word in family("file_choice").items():
        assert choices.one_of(word, tuple(choices._CHOICES)) == choice


def test_a_bad_row_names_the_file_s_own_heading_and_the_choice_on_the_page(tmp_path):
    (tmp_path / "file").write_text("OMM;Datum;Tarifa 1\n1;30.04.2016.;1.200\n")
    (row,) = read_file(tmp_path / "file", Context())
    assert (row.field, Wording("hr").said(row.fault)) == (
        "Tarifa 1",
        "ćelija C2: sadržaj „1.200” može značiti 1.200 ili 1,2; u polju „Decimalni znak” odaberite zarez ili točku",
    )


@pytest.mark.parametrize(
    ("content", "options", "english", "croatian"),
    [
        ("Datum;Iznos\n3.3.2026.;5\n", {}, "columns contract or reference;", "„Ugovor” ili „Poziv na broj”;"),
        ("Datum;JT\n3.3.2026.;5\n", {"metering_point": "1E+09"}, "give all its digits", "polju „Mjerno mjesto”"),
    ],
)
def test_a_refusal_says_what_to_mend(world, tmp_path, content, options, english, croatian):
    with pytest.raises(BadInput, match=english) as refused:
        take(world, tmp_path, content, **options)
    assert croatian in Wording("hr").said(said_by(refused.value))


def test_the_place_of_a_statement_s_entry_is_worded_too(world, tmp_path):
    result = take(world, tmp_path, statement(entry("5.00", transaction("1"), day="<Dt>2062-03-04</Dt>")))
    assert ": entry 1: 2062-03-04 is in the future" in result.notes[-1]
    assert ": stavka 1: dan 4." in Wording("hr").said(result.notes[-1])
