import json
import re
from pathlib import Path

import jsonschema_rs

from consumers.messages.json_schemas import asyncapi
from consumers.messages.schemas import SCHEMAS
from infra.runtime.settings import Settings
from infra.tables import outbox
from tests.support.cli import run
from tests.support.histories import History, scratch
from tests.support.world import paid


def test_the_written_schemas_accept_good_messages_and_refuse_a_typo(sqlite_url, tmp_path):
    done = run(sqlite_url, "schema", tmp_path / "out")
    assert done.returncode == 0 and "message schemas and asyncapi.json to" in done.stdout
    schemas = {kind: json.loads((tmp_path / "out" / f"{kind}.schema.json").read_text()) for kind in SCHEMAS}
    for message in (*History(1).messages, *History(1).rare_messages()):
        jsonschema_rs.validate(schemas[message["type"]], message)
    assert not jsonschema_rs.is_valid(schemas["payment.booked"], paid("2016-04-20", "1", curency="HRK"))


def test_what_is_published_fits_the_asyncapi_document():
    messages = asyncapi(Settings(), "1")["components"]["messages"]
    with scratch() as service:
        list(History(3).play(service))
        service.ingest([b"{oops"])
        service.rebuild()
        with service._store.database.reading() as tx:
            events = [json.loads(each.event) for each in outbox.oldest(tx, 999).values()]
    assert len({each["type"] for each in events}) >= 4
    for event in events:
        jsonschema_rs.validate(messages[event["type"]]["payload"], event)


async def test_the_producer_in_the_manual_works(kafka, world, monkeypatch):
    page = (Path(__file__).parents[3] / "docs" / "kafka.md").read_text("utf-8")
    monkeypatch.setenv("UGOVOR_KAFKA_BOOTSTRAP", kafka.address)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1].replace("ugovor.payments", f"{kafka.name}.payments"), {})
    assert (await world.service.consume(until_idle=True, settings=kafka.settings())).parked == 1
