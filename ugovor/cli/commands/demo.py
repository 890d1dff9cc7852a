"""The demo."""

import os
import secrets
from pathlib import Path
from tempfile import mkdtemp
from typing import Annotated

import typer

from ugovor import example
from ugovor.cli.answers import print_answer
from ugovor.cli.commands.sending import print_totals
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
    folder: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Send into this; a temporary one by default.")
    ] = None,
) -> None:
    """Bill the example portfolio in a scratch store, tell a few contracts' stories, and send a month into a folder."""
    os.environ.pop("UGOVOR_SMTP_URL", None)  # Made-up people get no real mail.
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
            _print_heading(title)
            print_answer(service.show(contract_id, on), invoices=3)
        if folder or not contracts:
            _send_a_month(service, folder or Path(mkdtemp(prefix="ugovor-demo-")))


def _print_heading(title: str) -> None:
    say()
    say(f"── {title} ".ljust(110, "─"), dim=True)


def _send_a_month(service: Service, folder: Path) -> None:
    _print_heading("What November 2026 sends")
    run = service.send(example.SENDING_DAY, since=example.SENDING_BEGINS, folder=folder, force=True, allow_future=True)
    print_totals(run)
    for batch in run.batches:
        say(f"Look at {batch.folder}")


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
