"""The account, invoices' reasons, explanations and events can be worded in Croatian."""

import gzip
import re
from datetime import date
from html import escape
from pathlib import Path
from typing import get_args

import pytest
from fastapi.testclient import TestClient
from pydantic import BaseModel

import ugovor
from domain.account.ledger import EntryKind
from domain.case import Status
from domain.events import catalogue
from domain.events.complaints import ComplaintFiled
from domain.events.invoices import InvoiceIssued, Kind, Unit
from domain.events.metering import Quality
from domain.events.sending import Way
from domain.events.supply import Scheme, SuspensionReason, UseKind
from domain.lifecycle.termination import Outcome
from domain.values.money import Part
from domain.values.phrases import phrase
from infra.codec import KINDS
from infra.words.catalogue import entries
from infra.words.english import Worded, english
from projections import results
from tests.support.console import previewed, sign_in
from tests.support.english import english_in
from tests.support.histories import History, scratch
from tests.support.world import fact, paid, read, request, retraction, signed
from ugovor.web import create_app
from ugovor.words.languages import Wording

CROATIAN = Wording("hr")
FAMILIES = {
    "brought_forward_sum": [*get_args(Part), "credit"],
    "complained_about": get_args(ComplaintFiled.__annotations__["about"]),
    "cut_for": get_args(SuspensionReason),
    "earlier_debt": get_args(Part),
    "entry_kind": get_args(EntryKind),
    "invoice_kind": get_args(Kind),
    "line_or_rate": [*catalogue.NEVER_LINES, *catalogue.NETWORK_RATES, *catalogue.BUY_BACK.values()],
    "line_unit": get_args(Unit),
    "message_type": list(KINDS),
    "outcome": get_args(Outcome),
    "part_paid": get_args(Part),
    "read_by": get_args(Quality),
    "solar_under": get_args(Scheme),
    "status": get_args(Status),
    "taken_back_by": get_args(results.TakenBack.__annotations__["how"]),
    "use_found": get_args(UseKind),
    "went_by": get_args(Way),
}
SENTENCES = ("text", "summary", "conclusion", "message", "what")


def sentences_in(found):
    if isinstance(found, list):
        for each in found:
            yield from sentences_in(each)
    elif isinstance(found, BaseModel):
        for name, value in found:
            if name in SENTENCES or isinstance(value, Worded):
                yield value
            else:
                yield from sentences_in(value)


def in_croatian(text):
    """Without the names in quotation marks, which are users' own."""
    return re.sub("„[^„”]*”", "", CROATIAN.said(text))


def as_html(texts):
    return "".join(f"<p>{escape(each)}</p>" for each in texts)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_has_a_word_for_each_code(family):
    assert [code for code in FAMILIES[family] if f"{family}.{code}" not in entries("hr")] == []


def test_seeded_histories_are_told_without_english():
    said = set()
    for seed in range(12):
        history = History(seed)
        with scratch() as service:
            list(history.play(service))
            view = service.contract("C-1")
            answer = view.show(history.last)
            found = [answer, view.history(), view.statement(None, history.last)]
            found += [service.as_customer("K-C-1").explain("C-1", None, history.start)]
            for about in (None, *(each.number for each in answer.invoices)):
                found.append(view.explain(about, history.last))
            said |= {in_croatian(each) for each in sentences_in(found)}
    assert len(said) > 1000
    # Who took a message back and why are data, and so is the name of a price list.
    without_data = {re.sub(r"entered by mistake|\brise\b", "", each) for each in said}
    assert english_in(as_html(without_data)) == []
    assert [each for each in said if re.search(r"\d{4}-\d\d-\d\d|\.\.", each)] == []


def test_a_part_of_a_sentence_is_left_out_when_its_value_is_empty():
    assert english(phrase("remark_earlier_credit", invoice="")) == "the earlier system's credit"
    assert english(phrase("remark_earlier_credit", invoice="[[1]]")) == "the earlier system's credit, invoice [[1]]"


def test_an_invoice_stores_its_reason_in_english_and_as_a_phrase(world):
    world.given(signed(), read("2016-03-31", 0, 0), read("2016-04-30", 90, 40)).bill("2016-05-02")
    (invoice,) = [x.fact for x in world.service.contract("C-1").dossier.own if isinstance(x.fact, InvoiceIssued)]
    assert invoice.reason == "the kWh between the readings of 2016-03-31 and 2016-04-30"
    assert (
        CROATIAN.said(invoice.why).replace("\u00a0", " ") == "potrošnja između očitanja od 31. 3. 2016. i 30. 4. 2016."
    )


@pytest.mark.parametrize("kept", ["1.late-facts.sqlite.gz", "2.sqlite.gz"])
def test_invoices_of_earlier_formats_keep_their_english_and_get_a_croatian_reason(kept, sqlite_url, tmp_path):
    (tmp_path / "store.db").write_bytes(gzip.decompress((Path(__file__).parents[1] / "formats" / kept).read_bytes()))
    with ugovor.connect(sqlite_url) as service:
        invoices = list(service.invoices(date(2016, 1, 1), date(2030, 1, 1)))
        stored = {}
        for contract_id in {each.contract_id for each in invoices}:
            stored |= service.contract(contract_id).dossier.issued.by_number
    assert {"instalment", "settlement", "correction"} <= {each.kind for each in invoices}
    assert [each.reason for each in invoices] == [stored[each.number].reason for each in invoices]
    assert english_in(as_html(CROATIAN.said(each.reason) for each in invoices)) == []


def test_the_pages_of_a_contract_and_its_books_have_no_english(world):
    wrong = read("2016-04-30", 900, 400)
    world.given(signed(), read("2016-03-31", 0, 0), wrong, paid("2016-06-20", "30")).bill("2016-05-02")
    world.given(retraction(wrong), read("2016-04-30", 300, 100), request("2016-07-14")).bill("2016-06-02")
    world.given(fact("reminder.sent", "2016-07-01", channel="post"))
    client = TestClient(create_app(world.service), headers={"Accept-Language": "hr"})
    sign_in(client, world.service.create_token("operator", None))
    year = "from=2016-01-01&to=2016-12-31"
    paths = ["/contracts/C-1", "/contracts/C-1?on=2016-07-20", "/duties", "/billing", "/suspensions"]
    paths += [f"/books?{year}", f"/invoices?{year}", "/suspensions/request?contract=C-1"]
    replies = [client.get(path) for path in paths]
    payment = {"date": "2016-07-02", "amount": "900", "currency": "HRK"}
    preview, _ = previewed(client, "/record?contract=C-1&type=payment.booked", **payment)
    assert "saldo: " in preview.text and "povučeno porukom" in replies[0].text
    for reply in (*replies, preview):
        assert (reply.status_code, english_in(reply.text)) == (200, []), reply.url
