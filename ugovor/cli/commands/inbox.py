"""Commands about parked and rejected messages."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from consumers import files
from consumers.messages.incoming import MAX_KEPT_BYTES
from infra.errors import BadInput, UnknownContract
from ugovor.cli.commands.ingest import report_ingested
from ugovor.cli.common import Json
from ugovor.cli.output import print_json, say, table
from ugovor.plain_text import text
from ugovor.service import connect

commands = typer.Typer()

inbox = typer.Typer(rich_markup_mode=None)
commands.add_typer(inbox, name="inbox")

State = Annotated[
    Literal["parked", "rejected", "closed"] | None, typer.Option(help="Only these. Closed ones were taken out by hand.")
]
Entry = Annotated[int, typer.Argument(metavar="ENTRY", help="Its number in the inbox.")]


@inbox.callback(invoke_without_command=True)
def _list_by_default(context: typer.Context, state: State = None, as_json: Json = False) -> None:
    """Parked and rejected messages: list, show, retry, assign, split, dismiss."""
    if context.invoked_subcommand is None:
        list_entries(state, as_json=as_json)
    else:  # An option before the subcommand counts as the subcommand's own.
        context.default_map = {context.invoked_subcommand: {"state": state, "as_json": as_json}}


@inbox.command("list")
def list_entries(
    state: State = None,
    after: Annotated[int, typer.Option(min=0, max=2**62, help="Start after this entry.")] = 0,
    limit: Annotated[int, typer.Option(min=1, max=1_000_000)] = 1_000,
    as_json: Json = False,
) -> None:
    """List them, oldest first."""
    with connect() as service:
        page = service.inbox(state, after=after, limit=limit)
    if as_json:
        return print_json(page)
    rows = ((x.id, x.closed_as or x.state, x.type, x.subject, x.origin, x.field, x.reason) for x in page.messages)
    table(("Entry", "State", "Type", "Subject", "From", "Field", "Reason"), rows)
    summary = f"{page.parked} parked, {page.rejected} rejected"
    if page.next_after:
        summary += f"; more with --after {page.next_after}"
    say(summary)


@inbox.command("show")
def show_entry(entry: Entry, as_json: Json = False) -> None:
    """One message, with its bytes."""
    with connect() as service:
        found = service.inbox_entry(entry)
    if as_json:
        return print_json(found)
    say(f"{found.state} at {found.received_at.isoformat()}: {found}", bold=True)
    if found.closed_at:
        note = f": {found.note}" if found.note else ""
        say(f"{found.closed_as} by {found.closed_by} at {text(found.closed_at)}{note}")
    for line in (found.content or "").splitlines():
        say(line)


@inbox.command()
def retry(
    entries: Annotated[list[int] | None, typer.Argument(metavar="ENTRY...")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every entry.")] = False,
    mended: Annotated[
        Path | None, typer.Option("--with", metavar="FILE", help="A mended message for the entry.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Offer messages again. Those that go in are closed. A dismissed entry can be named too."""
    entries = entries or []
    if (entries and everything) or not (entries or everything):
        raise BadInput("name the entries to retry, or pass --all")
    replacement = None
    if mended:
        with files.opened(mended) as (stream, _):
            replacement = stream.read(MAX_KEPT_BYTES)
    with connect() as service:
        report_ingested(service.retry(*entries, replacement=replacement), as_json)


@inbox.command()
def assign(
    entry: Entry,
    contract_id: Annotated[list[str], typer.Argument(metavar="ID", help="The contract; or ID=AMOUNT for each part.")],
    as_json: Json = False,
) -> None:
    """Book a parked payment, or its reversal, on a contract."""
    if len(contract_id) > 1:
        return split(entry, contract_id, as_json)
    with connect() as service:
        try:
            report_ingested(service.assign(entry, contract_id[0]), as_json)
        except UnknownContract:
            if "=" in contract_id[0]:  # A contract's id may hold one too, so it is tried as an id first.
                raise BadInput("name the contract without an amount, or two or more parts as ID=AMOUNT") from None
            raise


@inbox.command()
def split(
    entry: Entry, parts: Annotated[list[str], typer.Argument(metavar="ID=AMOUNT...")], as_json: Json = False
) -> None:
    """Book a parked payment, or its reversal, on several contracts."""
    amounts = {}
    for part in parts:
        contract_id, _, amount = part.rpartition("=")
        if not contract_id or contract_id in amounts:
            raise BadInput("name each contract once, with its amount, as in C-1=12.43 C-2=18.08")
        amounts[contract_id] = amount
    with connect() as service:
        report_ingested(service.split(entry, amounts), as_json)


@inbox.command()
def dismiss(
    entries: Annotated[list[int], typer.Argument(metavar="ENTRY...")],
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why they are not to go in.")],
) -> None:
    """Close entries without taking them. They keep their bytes."""
    with connect() as service:
        service.dismiss(*entries, reason=reason)
    say(f"Dismissed {len(set(entries))}; `ugovor inbox --state closed` lists them.")
