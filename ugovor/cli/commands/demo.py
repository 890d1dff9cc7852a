"""The demo."""

import os
import secrets
from typing import Annotated

import typer

from ugovor import example
from ugovor.cli.answers import print_answer
from ugovor.cli.output import say
from ugovor.cli.progress import progress_bar
from ugovor.example import generator
from ugovor.service import Service, connect

commands = typer.Typer()


@commands.command()
def demo(
    serve: Annotated[bool, typer.Option("--serve", help="Open the portfolio in the console.")] = False,
    contracts: Annotated[int | None, typer.Option(min=1, max=9_999_999, help="Generate this many instead.")] = None,
    months: Annotated[int, typer.Option(min=1, max=44, help="Of history, for --contracts.")] = 12,
    seed: Annotated[int, typer.Option(help="For --contracts.")] = 1,
    port: Annotated[int, typer.Option(min=0, max=65535, help="For --serve; any free one by default.")] = 0,
    database: Annotated[str, typer.Option(metavar="URL", help="Keep it in this empty store.")] = "sqlite:///:memory:",
) -> None:
    """Take the example portfolio into a scratch store, bill it month by month, and tell a few contracts' stories."""
    for name, value in example.SUPPLIER.items():
        os.environ.setdefault(name, value)
    with connect(database) as service:
        if contracts:
            example.require_room(service)
            with progress_bar("Generating", lambda: months) as progress:
                generator.generate(service, contracts, months, seed, progress)
        else:
            example.load(service)
        say(
            f"Billed {service.count_contracts()} contracts month by month; the log has {service.count_events()} events."
        )
        say("Prices and rates are published figures (a supplier must publish its own); the people are made up.")
        if serve:
            return _serve(service, port)
        stories = example.STORIES
        if contracts:
            stories = [("G-0000000", generator.LAST_BILLING_DAY, "A generated contract")]
        for contract_id, on, title in stories:
            say()
            say(f"\u2500\u2500 {title} ".ljust(110, "\u2500"), dim=True)
            print_answer(service.show(contract_id, on), invoices=3)


def _serve(service: Service, port: int) -> None:
    from infra.runtime.logging import configure_logs  # noqa: PLC0415 (slow to load)
    from ugovor.processes import serving  # noqa: PLC0415 (the web libraries are slow to load)

    configure_logs("warning")
    code = secrets.token_urlsafe(16)
    with serving.listen("127.0.0.1", port) as listener:
        say(f"Sign in at http://127.0.0.1:{listener.getsockname()[1]}/sign-in?code={code}", bold=True)
        say("Ctrl-C stops the server.")
        token = service.create_token("operator", label="demo")
        serving.serve(service, listener, invitations={code: token})
