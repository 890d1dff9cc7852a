"""Every code has its words in both languages, with the values that it is given."""

import ast
import pickle
from collections import Counter
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from string import Formatter

import msgspec
import pytest

import infra.words
from domain.values.calendar import Period
from domain.values.phrases import Phrase, Word, phrase
from infra.words import catalogue
from infra.words.catalogue import entries, entries_in
from infra.words.english import Worded, english, say
from projections import results
from ugovor.words.languages import Wording

WORDS = Path(infra.words.__file__).parent
PACKAGES = ("domain", "infra", "projections", "consumers", "ugovor")
MAKERS = ("phrase", "say")


@cache
def calls():
    """Each call of `phrase` and of the catalogue's `say` in the source, with its place."""
    found = []
    for file in (each for package in PACKAGES for each in (WORDS.parents[1] / package).rglob("*.py")):
        source = file.read_text("utf-8")
        if file == WORDS / "english.py" or not (
            "values.phrases" in source or "words.english" in source or "phrase(" in source
        ):
            continue
        makers = MAKERS if "words.english import" in source and "cli.output import" not in source else MAKERS[:1]
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) in makers:
                found.append((f"{file.name}:{node.lineno}", node))
    return found


def names_in(entry):
    return {name for _, name, _, _ in Formatter().parse(entry) if name is not None}


def test_both_languages_have_the_same_codes_each_once():
    assert entries("en").keys() == entries("hr").keys()
    for language in ("en", "hr"):
        codes = Counter(code for file in (WORDS / language).glob("*.toml") for code, _ in entries_in(file))
        assert [code for code, count in codes.items() if count > 1] == []


def test_each_code_in_the_source_has_words_for_the_values_that_it_gives():
    used = set()
    for place, call in calls():
        assert isinstance(call.args[0], ast.Constant), f"{place}: write the code out, or use a Word"
        code = call.args[0].value
        given = {each.arg for each in call.keywords}
        used.add(code)
        for language in ("en", "hr"):
            assert code in entries(language), f"{place}: add {code} to infra/words/{language}"
            assert names_in(entries(language)[code]) <= given, f"{place}: {language} needs a value that it lacks"
        assert given <= names_in(entries("en")[code]) | names_in(entries("hr")[code]), (
            f"{place}: a value is never shown"
        )
    assert {code for code in entries("en") if "." not in code} - used == set(), "no source has these codes"


def test_a_noun_has_as_many_forms_as_its_language():
    for language, count in (("en", 2), ("hr", 3)):
        for code, entry in entries(language).items():
            for _, _, forms, _ in Formatter().parse(entry):
                assert "|" not in (forms or "") or len(forms.split("|")) == count, code


@pytest.fixture
def example(monkeypatch):
    monkeypatch.setitem(entries("en"), "example", "{what!c} took {days:day|days} {period}, for {amounts: and }")
    monkeypatch.setitem(entries("hr"), "example", "{what!c}: {days:dan|dana|dana} {period}, za {amounts: i }")
    monkeypatch.setitem(entries("hr"), "counted", "{count:račun|računa|puno}")
    yield phrase(
        "example",
        what=Word("family", "unknown {x}"),
        days=21,
        period=Period(date(2026, 3, 1), date(2026, 3, 21)),
        amounts=[Decimal("1234.50"), Decimal("-0.10")],
    )
    catalogue._pieces.cache_clear()


def test_programs_get_plain_days_and_numbers_and_people_their_own(example):
    assert english(example) == "Unknown {x} took 21 days 2026-03-01 to 2026-03-21, for 1234.50 and -0.10"
    in_croatian = Wording("hr").said(example).replace("\u00a0", " ")
    assert in_croatian == "Unknown {x}: 21 dan od 1. 3. 2026. do 21. 3. 2026., za 1.234,50 i −0,10"


def test_croatian_has_three_plurals(example):
    nouns = [Wording("hr").said(phrase("counted", count=n)).split()[1] for n in (0, 1, 2, 4, 5, 11, 14, 21, 22, 111)]
    assert nouns == ["puno", "račun", "računa", "računa", "puno", "puno", "puno", "račun", "računa", "puno"]


def test_a_phrase_outlasts_a_result_a_worker_and_the_store(example):
    step = pickle.loads(pickle.dumps(results.Step(text=example, article="T7")))
    assert step.text.phrase == example and step.model_dump(mode="json")["text"] == english(example)
    assert msgspec.json.decode(msgspec.json.encode(example), type=Phrase) == example
    assert dict(say("days_from", first=Worded(example)).phrase.values) == {"first": example}
