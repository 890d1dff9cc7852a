"""A message type is its event, its schema and its words. Each test here names what a new one still lacks."""

from functools import cache
from pathlib import Path
from typing import get_args, get_type_hints

import msgspec
import pytest

from consumers.messages import fields
from consumers.messages.incoming import as_incoming
from consumers.messages.parsing import parse
from consumers.messages.schemas import SCHEMAS
from consumers.messages.schemas.base import Personal
from domain.events.facts import ContractFact, Fact, MeterFact, Publication
from domain.events.invoices import InvoiceIssued
from domain.events.mistakes import MessageRetracted
from domain.events.sending import DocumentSent, EmailRefused
from infra.codec import KINDS, encode
from infra.words.catalogue import entries
from projections.contract.captions import fields_in_caption
from tests.support.histories import History
from tests.support.labels import labels
from tests.support.world import fact, message, read, request, retraction, signed
from ugovor.words.languages import translations

OUR_OWN = (InvoiceIssued, DocumentSent, EmailRefused)
REPORTED = [
    kind for kind in KINDS.values() if issubclass(kind, ContractFact | MeterFact | Publication) and kind not in OUR_OWN
]
each_schema = pytest.mark.parametrize("schema", SCHEMAS.values(), ids=SCHEMAS)


def own_fields(kind):
    hints = get_type_hints(kind, include_extras=True)
    return {name: hints[name] for name in kind.__struct_fields__ if name not in Fact.__struct_fields__}


@pytest.mark.parametrize("kind", REPORTED, ids=lambda kind: kind.TYPE)
def test_an_event_has_a_schema(kind):
    assert kind.TYPE in SCHEMAS, "give it a schema in consumers/messages/schemas, declared with `fact=`"


@each_schema
def test_a_schema_has_an_event_that_the_log_can_read_back(schema):
    assert KINDS.get(schema.FACT.TYPE) is schema.FACT, "define it in domain/events, under a TYPE of its own"
    assert schema.__doc__, "say in the schema's docstring what happened; producers read it"


@each_schema
def test_each_field_of_a_message_is_in_its_event_or_is_kept_outside_the_log(schema):
    kind = schema.FACT
    sent = schema.model_fields.keys() - {"date", "replaces"}
    if kind is MessageRetracted:
        sent.remove("message")  # Its event calls this `replaces`.
    outside = set()
    if kind.FREE_TEXT:
        outside.add(kind.FREE_TEXT)
    if kind.DESCRIBES_A_PERSON:
        outside.add("customer")
    assert not outside & own_fields(kind).keys(), "take the FREE_TEXT field out of the event"
    assert issubclass(schema, Personal) == kind.DESCRIBES_A_PERSON, "set DESCRIBES_A_PERSON on the event"
    assert sent - own_fields(kind).keys() == outside, "add the field to the event, or name it as its FREE_TEXT"
    derived = {"name", "has_iban"}  # A rate's name is its subject.
    assert own_fields(kind).keys() - sent <= derived, "add the field to the schema"


@each_schema
def test_text_in_an_event_says_what_it_is(schema):
    for name, hint in own_fields(schema.FACT).items():
        is_bare_text = hint is str or (str in get_args(hint) and not hasattr(hint, "__metadata__"))
        assert not is_bare_text, f"make `{name}` a Label, mark it with Names(...), or keep it out as FREE_TEXT"


@each_schema
def test_free_text_stays_out_of_the_log(schema):
    for name, hint in get_type_hints(schema, include_extras=True).items():
        if any(each in (fields.Text, fields.LongText) for each in (hint, *get_args(hint))):
            assert name == schema.FACT.FREE_TEXT, f"`{name}` is free text: name it as the event's FREE_TEXT"


@cache
def examples():
    return {each["type"]: each for seed in range(40) for each in History(seed).messages}


@each_schema
def test_an_example_is_read_back_as_it_was_written(schema):
    kind = schema.FACT
    assert kind.TYPE in examples(), "add one to `rare_messages` in tests/support/histories.py"
    written = parse(as_incoming(examples()[kind.TYPE], "a test")).fact
    read_back = msgspec.json.decode(
        encode(written), type=kind
    )  # It fails where the event's types are not the schema's.
    assert read_back == written


def test_every_type_and_field_has_its_croatian():
    assert labels() - translations("hr")._catalog.keys() == set(), "add these to ugovor/words/hr"


@each_schema
def test_a_message_has_a_sentence_made_of_its_fields(schema):
    kind = schema.FACT
    for language in ("en", "hr"):
        for family in ("caption", "message_type"):
            assert f"{family}.{kind.TYPE}" in entries(language), (
                f"add its {family} to infra/words/{language}/events.toml"
            )
    for name in fields_in_caption(kind.TYPE):
        assert name == "wording" or hasattr(kind, name.partition(".")[0]), f"the event has no `{name}`"


@each_schema
def test_a_message_is_in_the_manual(schema):
    page = (Path(__file__).parents[3] / "docs" / "messages.md").read_text("utf-8")
    assert f"`{schema.FACT.TYPE}`" in page, "give it a row in docs/messages.md"


def test_erasure_takes_the_free_text_of_any_type_out_of_the_inbox(world):
    never_sent = fact("payment.booked", "2016-04-02")
    world.given(signed(), read("2016-03-31", 0, 0), request("2016-03-21", "deregistration", "email"))
    malformed = message("debt.written_off", "C-1", "2016-04-02", reason="has moved to a hospice")
    taken = world.service.ingest([retraction(never_sent, reason="has moved to a hospice"), malformed])
    assert (taken.parked, taken.rejected) == (1, 1)
    world.service.erase("K-C-1")
    entries = [world.service.inbox_entry(each.id) for each in world.service.inbox().messages]
    assert [(each.state, "hospice" in each.content) for each in entries] == [("parked", False), ("rejected", False)]
