"""Commands that add to the log: files and the billing run."""

import json
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from consumers.files.table_names import TYPES, EverydayName, table_name
from consumers.intake.ingestion import PROBLEMS_LISTED
from infra.errors import BadInput
from projections import results
from ugovor import price_book as book
from ugovor.cli.common import Json, On, finish, warn_if_empty
from ugovor.cli.output import print_json, say, table, warn
from ugovor.cli.progress import progress_bar
from ugovor.service import connect

commands = typer.Typer()

DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would happen, and store nothing.")]


@commands.command()
def ingest(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files, or - for standard input.")],
    dry_run: DryRun = False,
    again: Annotated[bool, typer.Option("--again", help="Take rows that had been retracted once more.")] = False,
    decimal: Annotated[
        Literal["comma", "point"] | None, typer.Option(help="The decimal mark, which settles 1.200.")
    ] = None,
    date_order: Annotated[Literal["dmy", "mdy"] | None, typer.Option(help="Which settles 04/05/2016.")] = None,
    metering_point: Annotated[str | None, typer.Option(help="For a table without that column.")] = None,
    keep_zeros: Annotated[bool, typer.Option("--keep-zeros", help="A curve's last days of zeros are real.")] = False,
    table_kind: Annotated[
        EverydayName | None,  # The parser lets the name of a message type through too.
        typer.Option(
            "--table",
            parser=table_name,
            metavar="KIND",
            help=f"What the tables hold: {', '.join(TYPES)}, or a message type.",
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Take messages; tables of readings, curves, contracts, balances or payments; bank statements; and zips of them."""
    size = total_size(files)
    options = {"decimal": decimal, "date_order": date_order, "metering_point": metering_point, "keep_zeros": keep_zeros}
    with connect() as service, progress_bar("Reading", lambda: size) as progress:
        result = service.ingest_files(
            *files, dry_run=dry_run, again=again, progress=progress, table=table_kind, **options
        )
    if dry_run:
        warn("This was a dry run: nothing was stored.")
    report_ingested(result, as_json)


def total_size(files: list[Path]) -> int | None:
    """Also refuses a mistyped name before any of the files is taken."""
    for file in files:
        if str(file) == "-":
            continue
        if file.is_dir():
            raise BadInput(f"cannot read {file}: it is a folder")
        if not file.exists():
            raise BadInput(f"cannot read {file}: there is no such file")
    if not all(file.is_file() for file in files):
        return None  # A pipe has no size.
    return sum(file.stat().st_size for file in files)


def counts_by_state(result: results.Ingested) -> str:
    return ", ".join(f"{count} {state}" for state, count in result.model_dump().items())


def report_ingested(result: results.Ingested, as_json: bool) -> None:
    for note in result.notes:
        warn(note)
    for problem in result.problems:
        warn(f"rejected {problem}")
    if len(result.problems) == PROBLEMS_LISTED and result.rejected > PROBLEMS_LISTED:
        warn(f"Only the first {PROBLEMS_LISTED} rejections are shown; `ugovor inbox` has them all.")
    for origin in result.retracted_rows:
        warn(f"retracted earlier, and so not taken: {origin}")
    if result.retracted:
        warn(f"{result.retracted} of the duplicates had been retracted; `ugovor ingest --again` takes them once more.")
    if result.batch and (result.applied or result.parked) and sys.stderr.isatty():
        warn(f"This was batch {result.batch}.")
    if as_json:
        print_json(result)
        for total in result.totals:
            warn(f"  {total}")
    else:
        say(counts_by_state(result))
        for total in result.totals:
            say(f"  {total}")
    finish(clean=not result.rejected and not result.hidden)


@commands.command("price-book")
def price_book(
    product: Annotated[str, typer.Option(help="The product that gets the price lists.")] = "hepi",
    only_print: Annotated[bool, typer.Option("--print", help="Print its messages to edit, and store nothing.")] = False,
    as_json: Json = False,
) -> None:
    """Load the published prices, rates and interest as a start, and say which periods are missing or unconfirmed."""
    if only_print:
        for each in book.messages(product):
            say(json.dumps(each))
        for gap in book.gaps():
            warn(gap)
        return
    with connect() as service:
        report_ingested(service.load_price_book(product), as_json)


@commands.command()
def bill(
    on: On = None,
    dry_run: DryRun = False,
    full: Annotated[bool, typer.Option("--full", help="Look at the whole history of every contract.")] = False,
    as_json: Json = False,
) -> None:
    """The billing run: issue the corrections, settlements, instalments and charges that are not yet issued."""
    with warn_if_empty(connect()) as service, progress_bar("Billing", service.count_contracts) as progress:
        run = service.bill(on, dry_run=dry_run, full=full, progress=progress)
    if as_json:
        print_json(run)
    else:
        _print_run(run, dry_run)
    for warning in run.warnings:
        warn(f"warning: {warning}")
    finish(clean=not run.unbilled)


def _print_run(run: results.BillingRun, dry_run: bool) -> None:
    rows = ((x.contract_id, x.kind, x.first_day, x.last_day, x.total, x.deducted, x.amount) for x in run.drafts)
    table(("Contract", "Kind", "From", "To", "Total", "Deducted", "Amount"), rows)
    if dry_run and len(run.drafts) < run.issued:
        say(f"… and {run.issued - len(run.drafts)} more")
    verb = "would issue" if dry_run else "issued"
    kinds = ", ".join(f"{count} {kind}" for kind, count in run.by_kind.items()) or "nothing"
    say(
        f"{run.on}: {verb} {kinds} on {run.contracts} contracts; "
        f"total {run.total}, after deductions {run.amount}, to pay {run.to_pay} {run.currency}"
    )
    if run.numbers:
        ranges = [first if first == last else f"{first} to {last}" for first, last in run.numbers]
        say(f"Numbers: {', '.join(ranges)}")
    if run.skipped:
        say(f"{run.skipped} contracts were skipped: they have an invoice dated after {run.on}.")
    if run.readings_left_out:
        say(f"Readings left out: {run.readings_left_out}. `ugovor list --findings` shows their contracts.")
    for problem in run.problems:
        warn(f"not billed in full: {problem.contract_id}: {problem.reason}")


@commands.command()
def retract(
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why. It is kept with people's details, not in the log.")],
    message_id: Annotated[str | None, typer.Argument(metavar="ID", help="The message, as `history` shows it.")] = None,
    source: Annotated[str | None, typer.Option(help="Needed when several sources have used the id.")] = None,
    file: Annotated[Path | None, typer.Option(metavar="NAME", help="All that came from this file.")] = None,
    batch: Annotated[str | None, typer.Option(help="All that came in this batch.")] = None,
    dry_run: DryRun = False,
    as_json: Json = False,
) -> None:
    """Take back a message, or all that came from one file or batch. The next billing run corrects the invoices."""
    with warn_if_empty(connect()) as service:
        result = service.retract(message_id, reason=reason, source=source, file=file, batch=batch, dry_run=dry_run)
    if as_json:
        return print_json(result)
    for each in result.differences:
        say(f"{each.contract_id}: {'; '.join(map(str, each.changes))}")
    already = f"; {result.already} had been taken back before" if result.already else ""
    if dry_run:
        say(
            f"Would retract {result.retracted}{already}. {result.differing} contracts would differ after a billing run."
        )
    else:
        say(f"Retracted {result.retracted}{already}. `ugovor bill --dry-run` shows the corrections that follow.")
