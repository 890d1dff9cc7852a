"""Commands about cuts for non-payment."""

from typing import Annotated

import typer

from infra.errors import BadInput
from projections import results
from ugovor.cli.common import Csv, Excel, Json, On, finish, warn_if_empty
from ugovor.cli.output import print_json, print_rows, say
from ugovor.documents import suspensions as listing
from ugovor.service import connect

commands = typer.Typer()

suspensions = typer.Typer(rich_markup_mode=None)
commands.add_typer(suspensions, name="suspensions")

_SHOWN = (
    "contract_id",
    "state",
    "overdue",
    "amount",
    "currency",
    "days_overdue",
    "reminded_on",
    "since",
    "days",
    "withdraw_on",
    "resume_on",
)


@suspensions.callback(invoke_without_command=True)
def _list_by_default(
    context: typer.Context, on: On = None, as_json: Json = False, as_csv: Csv = False, excel: Excel = None
) -> None:
    """Who may be cut for non-payment, who was asked for, and who is cut."""
    if context.invoked_subcommand:
        if on or as_json or as_csv or excel:  # Or else a request would be made for another day than the one given.
            raise BadInput(f"give the options after `{context.invoked_subcommand}`")
        return
    with warn_if_empty(connect()) as service:
        found = service.suspensions(on)
        header = listing.HEADER if as_csv or excel else _SHOWN
        empty = "Nobody may be cut, was asked for or is cut."
        print_rows(found, header, listing.rows(found, header), as_json=as_json, as_csv=as_csv, excel=excel, empty=empty)


@suspensions.command()
def request(
    contract_ids: Annotated[list[str], typer.Argument(metavar="ID...", help="The contracts.")],
    on: On = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only check, and record nothing.")] = False,
    as_json: Json = False,
) -> None:
    """Ask for these cuts. Each is checked against the log, and refused if anything stands in its way."""
    with warn_if_empty(connect()) as service:
        result = service.request_suspensions(contract_ids, on, dry_run=dry_run)
    if as_json:
        print_json(result)
    else:
        _print_requests(result, dry_run=dry_run)
    finish(clean=not result.refused)


def _print_requests(result: results.SuspensionRequests, *, dry_run: bool) -> None:
    done = "would be asked for" if dry_run else "is asked for"
    for contract_id in result.requested:
        say(f"{contract_id}: a cut {done} on {result.on}")
    for refusal in result.refused:
        codes = [each.code for each in refusal.obstacles] or [refusal.code]
        say(f"{refusal.contract_id}: refused ({', '.join(codes)}). {refusal.message}")
