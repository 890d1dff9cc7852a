"""Commands for Kafka."""

import json
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import typer

from infra.errors import BadInput
from ugovor import lazy
from ugovor.cli.common import Host, app
from ugovor.cli.output import say


@app.command()
def consume(
    until_idle: Annotated[bool, typer.Option("--until-idle", help="Stop once all that was waiting is done.")] = False,
    create_topics: Annotated[bool, typer.Option("--create-topics", help="First create missing topics.")] = False,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Serve /healthz and /metrics here.")] = None,
    host: Host = "127.0.0.1",
) -> None:
    """Take messages from Kafka (UGOVOR_KAFKA_BOOTSTRAP), and publish what follows from them."""

    lazy.consuming.run(until_idle=until_idle, create_topics=create_topics, host=host, port=port)


@app.command()
def topics(
    partitions: Annotated[int, typer.Option(min=1, max=10_000)] = 6,
    replicas: Annotated[int, typer.Option(min=1, max=100, help="Use 3 in production.")] = 1,
) -> None:
    """Create the Kafka topics that are missing."""

    settings = lazy.settings.load_settings()
    lazy.logging.configure_logs(settings.log_level)
    for topic, created in lazy.asyncio.run(lazy.kafka_connection.create_topics(settings, partitions, replicas)).items():
        say(f"{topic}: {'created' if created else 'already there'}")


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
    say(f"Wrote {len(documents) - 1} message schemas and lazy.json_schemas.asyncapi.json to {folder}.")
