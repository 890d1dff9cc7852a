"""Commands for Kafka."""

import json
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from infra.errors import BadInput
from ugovor import lazy
from ugovor.cli.common import Host, Json, app, finish
from ugovor.cli.output import print_json, say, table
from ugovor.service import connect


@app.command()
def consume(
    until_idle: Annotated[bool, typer.Option("--until-idle", help="Stop once all that was waiting is done.")] = False,
    create_topics: Annotated[bool, typer.Option("--create-topics", help="First create missing topics.")] = False,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Serve /healthz and /metrics here.")] = None,
    host: Host = "127.0.0.1",
) -> None:
    """Take messages from Kafka (UGOVOR_KAFKA_BOOTSTRAP), and publish what follows from them."""
    finish(clean=lazy.consuming.run(until_idle=until_idle, create_topics=create_topics, host=host, port=port))


@app.command()
def topics(
    partitions: Annotated[int, typer.Option(min=1, max=10_000)] = 6,
    replicas: Annotated[int, typer.Option(min=1, max=100, help="Use 3 in production.")] = 1,
    retention_days: Annotated[
        int, typer.Option(min=0, max=36_500, help="Longer than your oldest backup; 0 for ever.")
    ] = 90,
) -> None:
    """Create the Kafka topics that are missing."""
    settings = lazy.settings.load_settings()
    lazy.logging.configure_logs(settings.log_level)
    for topic, created in lazy.asyncio.run(
        lazy.kafka_connection.create_topics(settings, partitions, replicas, retention_days)
    ).items():
        say(f"{topic}: {'created' if created else 'already there'}")


@app.command()
def positions(
    acknowledge: Annotated[bool, typer.Option("--acknowledge", help="Clear the incidents from health.")] = False,
    as_json: Json = False,
) -> None:
    """Where the store stands in each Kafka partition, and any gaps, new topics or restores that were noticed."""
    with connect() as service:
        found = service.positions(acknowledge=acknowledge)
    if as_json:
        print_json(found)
    else:
        rows = ((x.consumer_group, x.topic, x.partition, x.next_offset) for x in found.positions)
        table(("Group", "Topic", "Partition", "Next offset"), rows, empty="Nothing was read from Kafka yet.")
        table(("Noticed", "Incident", ""), ((x.noticed_at, x.kind, x.text) for x in found.incidents))
    finish(clean=acknowledge or not found.incidents)


@app.command()
def schema(folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path("schemas")) -> None:
    """Write a JSON Schema for each message type, and the AsyncAPI document."""
    documents = {f"{kind}.schema.json": each for kind, each in lazy.json_schemas.json_schemas().items()}
    documents["asyncapi.json"] = lazy.json_schemas.asyncapi(lazy.settings.load_settings(), version("ugovor"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, document in documents.items():
            (folder / name).write_text(json.dumps(document, indent=2) + "\n", "utf-8")
    except OSError as error:
        raise BadInput(f"cannot write to {folder}: {error.strerror}") from None
    say(f"Wrote {len(documents) - 1} message schemas and asyncapi.json to {folder}.")
