"""Commands for the HTTP API: the server and its tokens."""

from datetime import datetime, time
from typing import Annotated

import typer

from infra.tables.tokens import Role
from ugovor.cli.common import Host, Json, moment_option
from ugovor.cli.output import print_rows, say, warn
from ugovor.service import connect

commands = typer.Typer()

token = typer.Typer(help="Bearer tokens for the API and the console.", no_args_is_help=True, rich_markup_mode=None)
commands.add_typer(token, name="token")


def _parse_time(text: str) -> time:
    try:
        return time.fromisoformat(text.zfill(5)).replace(tzinfo=None)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a time of day such as 03:00") from None


@commands.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535)] = 8000,
    host: Host = "127.0.0.1",
    consume: Annotated[bool, typer.Option("--consume", help="Also take messages from Kafka.")] = False,
    bill_at: Annotated[
        time | None, typer.Option(parser=_parse_time, metavar="HH:MM", help="Also bill daily, at this Zagreb time.")
    ] = None,
) -> None:
    """The HTTP API and the console."""
    from ugovor.processes import serving  # noqa: PLC0415 (the web libraries are slow to load)

    serving.run(host, port, consume=consume, bill_at=bill_at)


@token.command()
def create(
    role: Annotated[Role, typer.Option()],
    customer: Annotated[str | None, typer.Option(metavar="ID", help="For the role customer.")] = None,
    label: Annotated[str | None, typer.Option(help="What it is for.")] = None,
    source: Annotated[list[str] | None, typer.Option(help="A producer may send only as these; repeatable.")] = None,
    types: Annotated[
        list[str] | None, typer.Option("--type", help="A producer may send only these; repeatable.")
    ] = None,
    expires: Annotated[datetime | None, moment_option("--expires", "When it ends; a day alone means its end.")] = None,
) -> None:
    """Print a new token. It cannot be shown again."""
    with connect() as service:
        secret = service.create_token(
            role, customer, label, sources=source or (), types=types or (), expires_at=expires
        )
        say(secret)


@token.command("list")
def list_tokens(as_json: Json = False) -> None:
    """The tokens, without their secrets."""
    header = ("id", "role", "customer_id", "label", "created_at", "revoked_at", "expires_at", "limited_to")
    with connect() as service:
        tokens = service.tokens()
    rows = []
    for each in tokens:
        cells = dict(each)
        cells["limited_to"] = " ".join([*each.sources, *each.types])
        rows.append([cells[name] for name in header])
    print_rows(tokens, header, rows, as_json=as_json, as_csv=False, empty="There are no tokens.")


@token.command()
def revoke(token_id: Annotated[str, typer.Argument(metavar="ID")]) -> None:
    """End a token, and any console session that uses it, at once."""
    with connect() as service:
        service.revoke_token(token_id)
    warn("The token is revoked.")
