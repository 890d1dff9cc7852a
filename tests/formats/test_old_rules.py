"""A store that format 2 billed under rules that have since changed. Each contract is named after what it shows.

Beside it are its messages, and the text of each invoice as that release printed it.
"""

import gzip
import json
import re
from collections import Counter
from datetime import date
from pathlib import Path

import pytest

import ugovor
from tests.support.cli import run_json
from tests.support.histories import scratch
from tests.support.pdfs import text_of

HERE = Path(__file__).parent
KEPT = json.loads(gzip.decompress((HERE / "2.old-rules.json.gz").read_bytes()))
ON = date(2016, 9, 1)  # The next run for all contracts but one, which is of the changeover to the euro.
IN_KUNA = KEPT["printed"].keys() - {"changeover"}
BILLED_WRONGLY = {"estimate", "handover", "export", "older-plant"}
AMOUNT = re.compile(r"−?\d[\d.]*,\d+")
FIGURE = re.compile(r"−?\d+(?:[.,]\d+)*")  # Also days, readings, kWh and numbers.
WORD = re.compile(r"\w+")
FORMER_HOLDERS_PART = re.compile(r"\(od toga \S+ prijašnjeg kupca\)")
# What the invoice of an ended contract no longer says, and the pieces of an id that is now broken elsewhere.
REWORDED = "prestaje Opskrbljivača možete promijeniti Ponude usporedite https hrote alat usporedbu en d"


@pytest.fixture
def upgraded(sqlite_url, tmp_path):
    (tmp_path / "store.db").write_bytes(gzip.decompress((HERE / "2.old-rules.sqlite.gz").read_bytes()))
    with ugovor.connect(sqlite_url) as service:
        yield service


def sums(service):
    """By contract, what was billed and what was bought back."""
    found = {}
    for contract in IN_KUNA:
        invoices = service.show(contract, ON).invoices
        found[contract] = sum(each.amount for each in invoices), sum(each.buy_back_amount for each in invoices)
    return found


@pytest.mark.parametrize("contract", KEPT["printed"])
def test_its_invoices_reprint_with_the_same_figures_also_once_they_are_corrected(upgraded, contract):
    upgraded.bill(ON)
    for number, text in KEPT["printed"][contract].items():
        reprint = text_of(upgraded.invoice_pdf(contract, number))
        assert AMOUNT.findall(FORMER_HOLDERS_PART.sub("", reprint)) == AMOUNT.findall(text)
        assert not Counter(FIGURE.findall(text)) - Counter(FIGURE.findall(reprint))
        assert set(WORD.findall(text)) - set(WORD.findall(reprint)) <= set(REWORDED.split())
        with pytest.raises(ugovor.NotFound):
            upgraded.slip_pdf(contract, number)


def test_the_next_run_puts_it_right_and_a_dry_run_shows_that_first(upgraded, sqlite_url):
    drafts = run_json(sqlite_url, "bill", "--on", ON, "--dry-run")["drafts"]
    assert {each["contract_id"] for each in drafts if each["kind"] == "correction"} == BILLED_WRONGLY
    with scratch() as fresh:
        fresh.ingest(KEPT["messages"])
        fresh.bill(ON)
        owed = sums(fresh)
    assert sums(upgraded) != owed
    upgraded.bill(ON)
    assert sums(upgraded) == owed
    issued = list(upgraded.invoices(ON, ON))
    assert [(x["contract_id"], x["amount"]) for x in drafts] == [(x.contract_id, str(x.amount)) for x in issued]
    assert upgraded.bill(ON).issued == 0


def test_replay_names_what_was_billed_wrongly_and_not_the_old_sums_to_pay(upgraded):
    differences = upgraded.replay().differences
    assert {each.contract_id for each in differences} == BILLED_WRONGLY
    assert "to_pay" not in {change.what for each in differences for change in each.changes}
    upgraded.bill(ON)
    assert upgraded.replay().differences == differences
