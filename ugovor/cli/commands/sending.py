"""Commands that send what is owed, and that close the batches which a person carries."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from infra.errors import BadInput
from infra.whole_files import appearing_whole
from projections import results
from ugovor.cli.common import ContractId, Csv, Json, On, day_option, finish, warn_if_empty
from ugovor.cli.output import print_json, print_rows, say, table, warn
from ugovor.cli.progress import progress_bar
from ugovor.service import connect

commands = typer.Typer()
PROBLEMS_SHOWN = 20


@commands.command()
def send(
    on: On = None,
    since: Annotated[
        date | None, day_option("--since", "For the first run: what is from before this day counts as delivered.")
    ] = None,
    folder: Annotated[
        Path | None, typer.Option(metavar="OUT", help="For the batches; UGOVOR_SEND_FOLDER, or else `outgoing`.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count, and write a specimen of each kind.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Remind although the store has no recent payment.")] = False,
    full: Annotated[bool, typer.Option("--full", help="Look at the whole history of every contract.")] = False,
    as_json: Json = False,
) -> None:
    """Send what is owed. E-mail goes at once; letters, the operator's requests and payouts go into batches."""
    with warn_if_empty(connect()) as service, progress_bar("Sending", service.count_contracts) as progress:
        run = service.send(on, since=since, folder=folder, dry_run=dry_run, force=force, full=full, progress=progress)
    if as_json:
        print_json(run)
    else:
        _print_run(run)
    for warning in run.warnings:
        warn(f"ugovor: {warning}")
    _warn_of_problems(run)
    finish(clean=not run.failed)


def print_totals(run: results.SendingRun) -> None:
    if not run.totals:
        say(f"Nothing {'would go' if run.dry_run else 'went'} on {run.on}.", bold=True)
    elif run.dry_run:
        say(f"A run on {run.on} would e-mail {run.emailed} and put {run.batched} into batches.", bold=True)
    else:
        say(f"On {run.on}, {run.emailed} went by e-mail and {run.batched} into batches.", bold=True)
    rows = [(x.kind.replace("_", " "), x.way, x.count, x.amount, x.currency) for x in run.totals]
    table(("Document", "Way", "Count", "Amount", "Currency"), rows)


def _print_run(run: results.SendingRun) -> None:
    print_totals(run)
    if run.moved_to_post:
        say(f"Refused by the mail server, and so moved to post: {run.moved_to_post}.")
    if run.in_open_batches:
        say(f"Waiting in open batches, and not repeated: {run.in_open_batches}. See `ugovor batches`.")
    for batch in run.batches:
        say(f"Hand over {batch.folder}, then run `ugovor sent {batch.name}`.")
    for specimen in run.specimens:
        say()
        say(f"Specimen: {specimen.kind.replace('_', ' ')}, of {specimen.contract_id}", bold=True)
        if specimen.file:
            say(f"  {specimen.file}", dim=True)
        for line in specimen.text.splitlines():
            say(f"  {line}")


def _warn_of_problems(run: results.SendingRun) -> None:
    if not run.failed:
        return
    warn(f"ugovor: could not go, and still owed: {run.failed}")
    for problem in run.problems[:PROBLEMS_SHOWN]:
        warn(f"  {problem.contract_id}, {problem.kind or 'all documents'}: {problem.reason}")


@commands.command()
def sent(
    batch: Annotated[str, typer.Argument(metavar="BATCH", help="Its name, such as post-1, or its folder.")],
    on: Annotated[date | None, day_option("--on", "The day on which it was handed over; today by default.")] = None,
    cancel: Annotated[bool, typer.Option("--cancel", help="It was not handed over: the next run sends anew.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what has become wrong in it.")] = False,
    as_json: Json = False,
) -> None:
    """Record that a batch was handed over, and say which of its documents have become wrong since it was written."""
    with (
        warn_if_empty(connect()) as service,
        progress_bar("Recording", lambda: service.batch(batch).documents) as progress,
    ):
        closed = service.sent(batch, on, cancel=cancel, dry_run=dry_run, progress=progress)
    if as_json:
        print_json(closed)
    else:
        _print_closed(closed)
    finish(clean=not closed.wrong)


def _print_closed(closed: results.BatchClosed) -> None:
    batch = closed.batch
    if batch.state == "cancelled":
        say(f"{batch.name} is cancelled, and the next run sends what is still owed. Delete {batch.folder}.")
    elif closed.dry_run:
        say(f"{batch.name} is still open. Of its documents, {closed.wrong} of {batch.documents} have become wrong.")
    else:
        say(f"{batch.name} was handed over on {batch.closed_on}. Documents recorded as sent: {batch.documents}.")
        say(f"Its folder holds personal data; delete it when it is no longer needed: {batch.folder}")
    if closed.wrong:
        say(f"Wrong since it was written on {batch.written_on}: {closed.wrong}", bold=True)
        rows = [(x.contract_id, x.kind.replace("_", " "), x.message) for x in closed.wrong_documents]
        table(("Contract", "Document", "Why"), rows)


@commands.command()
def batches(
    closed: Annotated[bool, typer.Option("--all", help="Also those that were confirmed or cancelled.")] = False,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """The batches that wait to be handed over."""
    header = ("name", "state", "written_on", "documents", "amount", "closed_on", "folder")
    with warn_if_empty(connect()) as service:
        found = service.batches(closed=closed)
    rows = ([getattr(each, name) for name in header] for each in found)
    print_rows(found, header, rows, as_json=as_json, as_csv=as_csv, empty="No batch is open.")


@commands.command()
def documents(
    contract_id: ContractId,
    document_id: Annotated[str | None, typer.Argument(metavar="[DOCUMENT]", help="An id from the list.")] = None,
    pdf: Annotated[Path | None, typer.Option(metavar="FILE", help="Print that document again, into this file.")] = None,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """What went for a contract, when and how; or one of those documents again, as it went."""
    if (document_id is None) != (pdf is None):
        raise BadInput("to print a document again, give both its id and --pdf FILE")
    with warn_if_empty(connect()) as service:
        if document_id and pdf:
            with appearing_whole(pdf) as partial:
                partial.write_bytes(service.document_pdf(contract_id, document_id))
            return say(f"Wrote {pdf}.")
        found = service.documents(contract_id)
    header = ("id", "sent_on", "kind", "customer_id", "way", "batch", "amount", "currency", "bounced")
    rows = ([getattr(each, name) for name in header] for each in found)
    print_rows(found, header, rows, as_json=as_json, as_csv=as_csv, empty="Nothing has been sent for it.")
