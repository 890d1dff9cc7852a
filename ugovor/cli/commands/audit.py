"""Commands that compare what was known, prove the log whole, copy it, and replay it."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from consumers.jobs.archive import exporting
from infra.databases.urls import configured_url
from infra.errors import EMPTY, BadInput
from projections import results
from ugovor import scenarios
from ugovor.cli.answers import print_events
from ugovor.cli.commands.ingest import counts_by_state, total_size
from ugovor.cli.common import ContractId, Json, On, finish, moment_option, warn_if_empty
from ugovor.cli.output import print_json, say, warn
from ugovor.cli.progress import progress_bar
from ugovor.service import connect

commands = typer.Typer()


@commands.command()
def diff(
    contract_id: ContractId,
    earlier: Annotated[datetime, moment_option("--from", "The earlier known-at time.")],
    later: Annotated[datetime | None, moment_option("--to", "The later one; now by default.")] = None,
    on: On = None,
    as_json: Json = False,
) -> None:
    """What changed in a day's answer between two known-at times, and which events did it."""
    with warn_if_empty(connect()) as service:
        result = service.diff(contract_id, earlier, later, on)
    if as_json:
        print_json(result)
    else:
        verdict = "these changed" if result.changes else "nothing changed"
        say(f"{contract_id} on {result.on}: {verdict}", bold=True)
        for change in result.changes:
            say(f"  {change}")
        print_events(result.events)
    finish(clean=not result.changes)


@commands.command()
def verify(
    up_to: Annotated[int | None, typer.Option(min=0, metavar="POSITION", help="Print the digest up to here.")] = None,
    digest: Annotated[str | None, typer.Option(help="Check a digest that was printed earlier.")] = None,
    as_json: Json = False,
) -> None:
    """Check every hash chain, and that the views equal a fresh replay. Prints a digest to keep."""
    with warn_if_empty(connect()) as service, progress_bar("Verifying", service.count_events) as progress:
        result = service.verify(up_to=up_to, digest=digest, progress=progress)
    if as_json:
        print_json(result)
    else:
        _print_verified(result, digest)
    finish(clean=result.ok)


def _print_verified(result: results.Verified, digest: str | None) -> None:
    if result.warnings:
        say("The store holds no events, so there was nothing to verify.")
    elif result.ok:
        say(f"The {result.events} events are whole, and the views agree with them.")
        say(f"Digest: {result.digest} matches" if digest else f"Digest: {result.digest}")
    for fault in result.faults:
        say(f"FAULT: {fault}")


@commands.command()
def export(
    file: Annotated[Path, typer.Argument(help="A name that ends in .gz is compressed; - is standard output.")],
    contract: Annotated[str | None, typer.Option(metavar="ID", help="Only this contract, and all it rests on.")] = None,
    personal_data: Annotated[bool, typer.Option(help="Include people's details and the inbox.")] = True,
) -> None:
    """Write the log as JSON Lines."""
    with warn_if_empty(connect()) as service, progress_bar("Exporting", service.count_events) as progress:
        result = service.export(file, contract_id=contract, personal_data=personal_data, progress=progress)
    tell = warn if str(file) == "-" else say  # Standard output may be taken by the export.
    tell(f"Exported {result.events} events.")


@commands.command()
def backup(file: Path) -> None:
    """Copy a SQLite store while it is in use, with its tokens and Kafka positions."""
    if not exporting.back_up_as_it_is(configured_url(), file):
        warn(f"ugovor: {EMPTY}")
    say(
        f"Wrote {file}. To restore it, stop ugovor and put it in the store's place, without the old -wal "
        "and -shm files."
    )


@commands.command("import")
def import_log(file: Path, as_json: Json = False) -> None:
    """Verify an export, and load it into an empty store."""
    size = total_size([file])
    with connect() as service, progress_bar("Importing", lambda: size) as progress:
        result = service.import_log(file, progress=progress)
    if as_json:
        return print_json(result)
    say(f"Imported {result.events} events.")


@commands.command()
def check(files: Annotated[list[Path], typer.Argument(metavar="FILE...")], as_json: Json = False) -> None:
    """Run scenario files, each scenario in a scratch store."""
    result = scenarios.check(*files)
    if as_json:
        print_json(result)
    else:
        for scenario in result.scenarios:
            if scenario.faults:
                say(f"FAIL {scenario.file}: {scenario.title}", bold=True)
            for fault in scenario.faults:
                say(f"  {fault}")
        say(f"scenarios: {result.passed} passed, {result.failed} failed")
    finish(clean=not result.failed)


@commands.command()
def replay(
    supposed: Annotated[list[Path] | None, typer.Option("--with", metavar="FILE", help="What if this came in?")] = None,
    on: On = None,
    as_json: Json = False,
) -> None:
    """Recompute every invoice from what was known at its issue; or show what a file would change. Stores nothing."""
    if on and not supposed:
        raise BadInput("--on goes with --with")
    result: results.WhatIf | results.Replayed
    with warn_if_empty(connect()) as service, progress_bar("Replaying", service.count_contracts) as progress:
        if supposed:
            result = service.what_if(*supposed, on=on, progress=progress)
            problems = result.messages.problems
        else:
            result = service.replay(progress=progress)
            problems = []
    for problem in problems:
        warn(f"rejected {problem}")
    if as_json:
        print_json(result)
    else:
        _print_replayed(result)
    finish(clean=not (result.differing or problems))


def _print_replayed(result: results.WhatIf | results.Replayed) -> None:
    for each in result.differences:
        place = each.contract_id
        if each.invoice:
            place += f", invoice {each.invoice}"
        say(f"{place}: {'; '.join(map(str, each.changes))}")
    if isinstance(result, results.WhatIf):
        taken = counts_by_state(result.messages)
        say(f"With {taken}, {result.differing} contracts would differ after a billing run on {result.on}.")
    else:
        say(f"Recomputed {result.invoices} invoices; {result.differing} differ.")
