"""What is refused is said in Croatian on a Croatian page, and in the English of the release for programs."""

import gzip
import json
from pathlib import Path
from typing import get_args

import pytest
from fastapi.testclient import TestClient

import ugovor
from consumers.messages.incoming import Incoming
from consumers.messages.parsing import Envelope
from consumers.messages.pydantic_errors import meaning_of
from consumers.messages.schemas import SCHEMAS
from infra.errors import Refused, StoreUnavailable
from infra.mail.refusals import Stage
from infra.tables.inbox import Closing, InboxRow
from infra.words.catalogue import entries
from infra.words.english import Worded, said_by, say
from tests.support.console import key, previewed, sign_in
from tests.support.english import english_in
from tests.support.refused import ENGLISH, refuse_all
from tests.support.world import PERSON, paid, signed
from ugovor.console.refusals import Refusals
from ugovor.service import Service
from ugovor.web import create_app
from ugovor.words.languages import Wording
from ugovor.words.negotiation import preferred_language

FORMATS = Path(__file__).parents[2] / "formats"
CROATIAN = Refusals(Wording("hr"))
GENERAL = "Tehnički opis"


def croatian_clerk(service):
    client = TestClient(
        create_app(service), follow_redirects=False, raise_server_exceptions=False, headers={"Accept-Language": "hr"}
    )
    sign_in(client, service.create_token("operator"))
    return client


def assert_croatian(reply, status=200):
    assert reply.status_code == status and english_in(reply.text) == [] and GENERAL not in reply.text


def test_each_check_keeps_its_english_and_has_croatian(world):
    found = refuse_all(world)
    assert {name: [each.field, each.reason] for name, each in found.items()} == json.loads(ENGLISH.read_text("utf-8"))
    clerk = croatian_clerk(world.service)
    assert_croatian(clerk.get("/inbox"))
    for name in ("broken JSON", "unknown type", "misspelt field", "unknown reference", "reversal by reference"):
        assert_croatian(clerk.get(f"/inbox/{found[name].id}"))
    assert_croatian(clerk.get(f"/mend?entry={found['misspelt field'].id}"))
    shown = {name: CROATIAN.reason(each.reason, each.field) for name, each in found.items()}
    assert {name for name, text in shown.items() if "<code>" in text} == {"misspelt field"}
    assert shown["empty part"] == "Obrok 2, Iznos: iznos mora biti veći od nule"
    assert "1.234,50 HRK" in shown["unknown reference"]


def test_an_export_keeps_the_phrases(world, tmp_path):
    world.service.ingest([paid("2016-04-20", "1", "ref:1")])
    (before,) = world.service.inbox().messages
    world.service.export(tmp_path / "log.jsonl")
    with ugovor.connect(f"sqlite:///{tmp_path}/copy.db") as copy:
        copy.import_log(tmp_path / "log.jsonl")
        assert copy.inbox().messages[0].reason.phrase == before.reason.phrase


def test_a_file_readers_phrase_outlasts_a_retry(service):
    reason = say("no_inbox_entry", entry=7)
    service.ingest([Incoming(b"a\tb", "table.csv:2", reason)])
    service.retry()
    assert service.inbox().messages[0].reason.phrase == reason.phrase


def test_erasure_takes_from_the_phrase_what_it_takes_from_the_reason(world):
    world.service.ingest([json.dumps(signed()).replace("{", '{"Testni Kupac": 1, "Testni Kupac": 2, ', 1)])
    assert PERSON["name"] in world.service.inbox().messages[0].reason
    world.service.erase("K-C-1")
    with world.service._store.database.reading() as tx:
        assert tx.rows("SELECT reason, phrase FROM inbox") == [
            ("its content was erased", '["phrase","inbox_content_erased",[]]')
        ]


@pytest.mark.parametrize(
    "stored", ["{", '["phrase","no such code"]', '["phrase","no_inbox_entry"]', '["phrase","json_empty"]']
)
def test_a_phrase_that_does_not_give_the_reason_is_ignored(stored):
    row = InboxRow(1, "rejected", "x", "why", None, None, None, None, None, None, "", "", b"", phrase=stored)
    assert row.worded_reason == "why" and not isinstance(row.worded_reason, Worded)


@pytest.mark.parametrize("name", ["1.sqlite.gz", "2.sqlite.gz", "2.files/store.sqlite.gz"])
def test_the_inbox_of_an_earlier_format(name, sqlite_url, tmp_path):
    (tmp_path / "store.db").write_bytes(gzip.decompress((FORMATS / name).read_bytes()))
    with ugovor.connect(sqlite_url) as service:
        held = service.inbox().messages + service.inbox("closed").messages
        with service._store.database.reading() as tx:
            assert {each.id: (each.reason, None) for each in held} == {
                entry: (reason, phrase) for entry, reason, phrase in tx.rows("SELECT id, reason, phrase FROM inbox")
            }
        clerk = croatian_clerk(service)
        for path in ("/inbox", "/inbox?state=closed", f"/inbox/{held[-1].id}"):
            assert_croatian(clerk.get(path))


def test_a_reason_without_a_phrase_is_only_a_technical_detail(service):
    service.ingest([Incoming(b"a\tb", "table.csv:2", "it is <not> a number", "the sum")])
    page = croatian_clerk(service).get("/inbox").text
    assert english_in(page) == [] and f"{GENERAL}: <code>it is &lt;not&gt; a number</code>" in page


def test_a_forms_errors(site):
    clerk = croatian_clerk(site.service)
    for kind in SCHEMAS.keys() - {"message.retracted", "suspension.requested"}:
        assert_croatian(previewed(clerk, f"/record?contract=C-1&type={kind}")[0], 422)
    for amount in ("abc", "1.234", "-1", "0,005"):
        reply, _ = previewed(clerk, "/record?contract=C-1&type=payment.booked", date="2016-05-01", amount=amount)
        assert_croatian(reply, 422)
    assert_croatian(
        previewed(clerk, "/mend?entry=1", subject="C-7", date="2016-05-01", amount="5", currency="HRK")[0], 422
    )


def test_the_refusals_of_an_entrys_actions(site):
    clerk = croatian_clerk(site.service)
    split = {"action": "split", "contract0": "C-1", "amount0": "2", "contract1": "C-7"}
    for form in (
        {"action": "dismiss"},
        {"action": "mend", "content": json.dumps(paid("2016-05-01", "-1"))},
        split,
        split | {"amount1": "x"},
        split | {"amount1": "1"},
        split | {"amount1": "3"},
        split | {"amount1": "3", "contract1": "C-1"},
    ):
        assert_croatian(clerk.post("/inbox/1", data={"key": key(clerk, "/inbox/1"), **form}), 422)


def test_error_pages(service, monkeypatch):
    clerk = croatian_clerk(service)
    assert_croatian(clerk.get("/nowhere"), 404)
    assert_croatian(clerk.get("/inbox/7"), 404)
    assert_croatian(clerk.put("/inbox"), 405)
    assert_croatian(clerk.post("/inbox/1", data={"reason": "x" * 20_000}), 413)
    for query in ("/inbox/x", "/inbox?state=x", "/inbox?after=-1", "/record"):
        assert_croatian(clerk.get(query), 422)
    for error, status in ((StoreUnavailable("the host is down"), 503), (ZeroDivisionError(), 500)):
        monkeypatch.setattr(Service, "inbox", raising(error))
        assert_croatian(clerk.get("/inbox"), status)
    monkeypatch.setattr(Service, "inbox", raising(Refused("it has no phrase")))
    page = clerk.get("/inbox").text
    assert english_in(page) == [] and "<code>it has no phrase</code>" in page
    sign_in(clerk, service.create_token("auditor"))
    assert_croatian(clerk.get("/mend?entry=1"), 403)


def raising(error):
    def fail(*args, **kwargs):
        raise error

    return fail


def test_a_jobs_refusal_keeps_the_phrases_within_it(world):
    world.given(signed())
    world.service.hold("K-C-1")
    with pytest.raises(Refused) as refused:
        world.service.erase("K-C-1")
    assert str(refused.value) == "K-C-1 cannot be erased: contract C-1 has not ended; a legal hold is set (N49)"
    assert english_in(CROATIAN.reason(said_by(refused.value))) == []


def test_an_unforeseen_error_of_pydantic_has_croatian():
    assert Wording("hr").said(meaning_of({"type": "something_new"})) == "vrijednost nije ispravna"


@pytest.mark.parametrize(
    ("origin", "shown"),
    [
        (
            "the <b>.csv:4, mended by hand, split by hand",
            "<code>the &lt;b&gt;.csv</code>, redak 4, ručno popravljeno, ručno podijeljeno",
        ),
        ("izvod.xml: entry 4, assigned by hand", "<code>izvod.xml</code>, stavka 4, ručno pridruženo"),
        ("a.json:1 item 2", "<code>a.json</code>, redak 1, stavka 2"),
        ("console:1", "unos u konzoli, poruka 1"),
        ("by hand", "ručni unos"),
        ("kafka:ugovor.crm/0@5", "<code>kafka:ugovor.crm/0@5</code>"),
    ],
)
def test_origins(origin, shown):
    assert CROATIAN.origin(origin) == shown


def test_the_families_of_words_are_whole():
    def family(name):
        return {code.partition(".")[2] for code in entries("hr") if code.startswith(f"{name}.")}

    assert family("inbox_closing") == set(get_args(Closing))
    assert family("mail_stage") == set(Stage)
    assert family("envelope_field") == {*Envelope.model_fields, "data_base64", "replaces", "message"}


@pytest.mark.parametrize(
    ("header", "language"),
    [
        ("", "en"),
        ("de", "en"),
        ("de, hr;q=0.8, en;q=0.5", "hr"),
        ("hr;q=0.5, en-GB", "en"),
        ("HR-hr", "hr"),
        ("hr-BA ; Q=0.9,en;q=0.8", "hr"),
        ("en, hr", "en"),
        ("hr, en", "hr"),
        ("hr;q=0", "en"),
        ("hrx", "en"),
        ("*", "en"),
        ("en;q=0, *", "hr"),
        ("hr;q=nan, ;;,", "en"),
    ],
)
def test_the_browsers_language(header, language):
    assert preferred_language(header) == language


def test_a_chosen_language_goes_before_the_browsers(service):
    clerk = croatian_clerk(service)
    clerk.headers["Accept-Language"] = "de, hr;q=0.8, en;q=0.5"
    assert '<html lang="hr">' in clerk.get("/inbox").text
    clerk.post("/language", data={"key": key(clerk, "/inbox"), "language": "en", "to": "/inbox"})
    assert '<html lang="en">' in clerk.get("/inbox").text


def test_a_tables_bad_row(service, tmp_path):
    (tmp_path / "payments.csv").write_text("contract,date,amount,currency\nC-1,2024-01-05,abc,EUR\n")
    service.ingest_files(tmp_path / "payments.csv")
    assert service.inbox().rejected == 1
    assert_croatian(croatian_clerk(service).get("/inbox"))
