"""One thing has one Croatian name, and a clerk's files and lists have no codes."""

import csv
import re
from collections import Counter
from pathlib import Path
from typing import get_args

import pytest
from babel.messages.pofile import read_po

from infra.words.catalogue import entries
from projections.results.today import ListName
from tests.support.english import english_in
from tests.support.jobs import croatian_client, submit
from tests.support.world import paid, read
from ugovor.words.languages import Wording

ROOT = Path(__file__).parents[3]


def family(name):
    prefix = f"{name}."
    return {code.removeprefix(prefix): text.lower() for code, text in entries("hr").items() if code.startswith(prefix)}


@pytest.mark.parametrize(
    ("name", "twin"), [("rate_title", "line_or_rate"), ("use_kind", "use_found"), ("upload_table", "file_table")]
)
def test_families_that_differ_in_english_agree_in_croatian(name, twin):
    assert family(name) and family(name).items() <= family(twin).items()


@pytest.mark.parametrize("name", ["message_type", "obstacle", "ground", "channel", "use_kind"])
def test_a_label_agrees_with_the_word_in_a_sentence(name):
    assert {code: Wording("hr").label(code).lower() for code in family(name)} == family(name)


def test_a_label_is_translated_once():
    files = (ROOT / "ugovor/words/hr").glob("*.po")
    labels = Counter(each.id for file in files for each in read_po(file.read_bytes().splitlines()) if each.id)
    assert [label for label, count in labels.items() if count > 1] == []


def test_each_finding_of_the_manual_and_each_download_has_a_name():
    section = (ROOT / "docs/rules.md").read_text("utf-8").split("## Findings")[1].split("##")[0]
    first_column = " ".join(re.findall(r"^\|([^|]*)", section, re.MULTILINE))
    assert family("finding").keys() == set(re.findall(r"`(\w+)`", first_column))
    assert family("download").keys() == {*get_args(ListName), "suspensions", "invoices"}


def test_lists_and_files_are_croatian(office):
    office.asked_for_a_cut().given(read("2016-06-11", 900_000, 500), paid("2016-06-11", "5", "ref:4711"))
    clerk = croatian_client(office.service)
    contracts = clerk.get("/contracts").text
    assert "neuobičajena potrošnja" in contracts and english_in(contracts) == []
    parked = clerk.get("/today/parked").text
    assert ">4711<" in parked and "ref:" not in parked
    assert "uplate-na-cekanju.csv" in clerk.get("/today/parked.csv").headers["content-disposition"]
    for address, name, column, word in (
        ("/suspensions.csv?on=2016-06-10", "obustave.csv", "Stanje", "obustava zatražena"),
        ("/books/invoices.csv?from=2016-05-01&to=2016-05-31", "racuni.csv", "Vrsta", "mjesečna naknada"),
    ):
        reply = clerk.get(address)
        (row,) = csv.DictReader(reply.text.splitlines())
        assert name in reply.headers["content-disposition"] and row[column] == word
        assert all(heading[0].isupper() for heading in row)
    assert (row["Osnovica 25 %"], row["PDV 25 %"]) == ("133.80", "33.45")


def test_a_failed_preview_says_that_nothing_is_recorded(world):
    clerk = croatian_client(world.service)
    failed = submit(clerk, clerk.get("/month"), "/send").text
    assert 'id="failed"' in failed and "Još ništa nije zabilježeno" in failed
