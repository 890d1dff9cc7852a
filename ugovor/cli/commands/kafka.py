"""Commands for Kafka."""

import json
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from consumers.messages.json_schemas import asyncapi, json_schemas
from infra.errors import BadInput
from infra.runtime.settings import load_settings
from ugovor.cli.common import Host, Json, finish
from ugovor.cli.output import print_json, say, table
from ugovor.service import connect

commands = typer.Typer()


@commands.command()
def consume(
    until_idle: Annotated[bool, typer.Option("--until-idle", help="Stop once nothing waits; fail on a stall.")] = False,
    create_topics: Annotated[bool, typer.Option("--create-topics", help="First create missing topics.")] = False,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Serve /healthz and /metrics here.")] = None,
    host: Host = "127.0.0.1",
) -> None:
    """Take messages from Kafka (UGOVOR_KAFKA_BOOTSTRAP), and publish what follows from them."""
    from ugovor.processes import consuming  # noqa: PLC0415 (Kafka's libraries are slow to load)

    nothing_lost = consuming.run(until_idle=until_idle, create_topics=create_topics, host=host, port=port)
    finish(clean=nothing_lost)


@commands.command()
def topics(
    partitions: Annotated[int, typer.Option(min=1, max=10_000)] = 6,
    replicas: Annotated[int, typer.Option(min=1, max=100, help="Use 3 in production.")] = 1,
    retention_days: Annotated[
        int, typer.Option(min=0, max=36_500, help="Longer than your oldest backup; 0 for ever.")
    ] = 90,
) -> None:
    """Create the Kafka topics that are missing."""
    from ugovor.processes import consuming  # noqa: PLC0415 (Kafka's libraries are slow to load)

    for topic, created in consuming.create_missing_topics(partitions, replicas, retention_days).items():
        state = "created" if created else "already there"
        say(f"{topic}: {state}")


@commands.command()
def positions(
    acknowledge: Annotated[bool, typer.Option("--acknowledge", help="Clear the incidents from health.")] = False,
    start_at_committed: Annotated[
        bool,
        typer.Option(
            "--start-at-committed", help="Where the store has no position, skip to the group's committed offset."
        ),
    ] = False,
    as_json: Json = False,
) -> None:
    """Where the store stands in each Kafka partition, and the incidents that were noticed."""
    with connect() as service:
        if start_at_committed:
            service.start_at_committed()
        found = service.positions(acknowledge=acknowledge)
    if as_json:
        print_json(found)
    else:
        rows = ((x.consumer_group, x.topic, x.partition, x.next_offset) for x in found.positions)
        table(("Group", "Topic", "Partition", "Next offset"), rows, empty="Nothing was read from Kafka yet.")
        table(("Noticed", "Incident", ""), ((x.noticed_at, x.kind, x.text) for x in found.incidents))
    finish(clean=acknowledge or not found.incidents)


@commands.command()
def schema(folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path("schemas")) -> None:
    """Write a JSON Schema for each message type, and the AsyncAPI document."""
    documents = {f"{kind}.schema.json": each for kind, each in json_schemas().items()}
    documents["asyncapi.json"] = asyncapi(load_settings(), version("ugovor"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, document in documents.items():
            (folder / name).write_text(json.dumps(document, indent=2) + "\n", "utf-8")
    except OSError as error:
        raise BadInput(f"cannot write to {folder}: {error.strerror}") from None
    say(f"Wrote {len(documents) - 1} message schemas and asyncapi.json to {folder}.")
