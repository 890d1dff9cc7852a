"""Commands for the accountant."""

import sys
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from infra.errors import BadInput
from ugovor.cli.common import Csv, Excel, Json, KnownAt, day_option, warn_if_empty
from ugovor.cli.output import print_json, print_rows, say, table, warn
from ugovor.cli.progress import progress_bar
from ugovor.documents import journal, register
from ugovor.service import Service, connect

commands = typer.Typer()

First = Annotated[date, day_option("--from", "The first day.")]
Last = Annotated[date, day_option("--to", "The last day.")]
_NO_INVOICE = "No invoice was issued on those days."
_SHOWN = (
    "number",
    "issued_on",
    "kind",
    "contract_id",
    "name",
    "address",
    "net_amount",
    "vat_amount",
    "amount",
    "currency",
    "oib",
)


@commands.command()
def invoices(
    first_day: First,
    last_day: Last,
    pdf: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Write the PDFs that this folder lacks.")] = None,
    only_totals: Annotated[bool, typer.Option("--totals", help="Print only the totals, for each currency.")] = False,
    as_json: Json = False,
    as_csv: Csv = False,
    excel: Excel = None,
) -> None:
    """The register of the invoices issued on these days, with addresses and totals; or their PDFs."""
    with warn_if_empty(connect()) as service:
        if pdf:
            with progress_bar("Printing", lambda: service.count_invoices(first_day, last_day)) as progress:
                done = service.invoice_pdfs(first_day, last_day, pdf, progress=progress)
            summary = f"Wrote {done.written} PDFs into {pdf}; {done.already} were there already."
            if not (only_totals or as_json or as_csv or excel):
                return say(summary)
            warn(summary)
        if only_totals:
            totals = service.invoice_totals(first_day, last_day)
            header, rows = register.totals_table(totals)
            print_rows(totals, header, rows, as_json=as_json, as_csv=as_csv, excel=excel, empty=_NO_INVOICE)
        elif as_csv or excel:
            found, totals = service.invoices_and_totals(first_day, last_day)
            header, rows = register.invoices_table(found, totals)
            print_rows((), header, rows, as_json=as_json, as_csv=as_csv, excel=excel, empty="")
        elif as_json:
            print_rows(service.invoices(first_day, last_day), (), (), as_json=True, as_csv=False, empty="")
        else:
            _print_with_totals(service, first_day, last_day)


def _print_with_totals(service: Service, first_day: date, last_day: date) -> None:
    found, totals = service.invoices_and_totals(first_day, last_day)
    rows = ([getattr(invoice, name) for name in _SHOWN] for invoice in found)
    print_rows((), _SHOWN, rows, as_json=False, as_csv=False, empty=_NO_INVOICE)
    if totals:
        say()
        say("Totals", bold=True)
        header, total_rows = register.totals_table(totals)
        print_rows((), header, total_rows, as_json=False, as_csv=False, empty="")


@commands.command()
def books(
    first_day: First,
    last_day: Last,
    known_at: KnownAt = None,
    as_json: Json = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the journal as CSV.")] = False,
    as_beancount: Annotated[bool, typer.Option("--beancount", help="Print the journal for Beancount.")] = False,
    excel: Excel = None,
) -> None:
    """Opening and closing receivables with all that moved between them; or the double-entry journal."""
    if [as_json, as_csv, as_beancount, excel is not None].count(True) > 1:
        raise BadInput("choose one of --json, --csv, --excel and --beancount")
    with warn_if_empty(connect()) as service, progress_bar("Adding up", service.count_contracts) as progress:
        if as_csv or excel:
            entries = service.journal(first_day, last_day, known_at, progress=progress)
            return print_rows(
                (), journal.HEADER, journal.rows(entries), as_json=False, as_csv=as_csv, excel=excel, empty=""
            )
        if as_beancount:
            entries = service.journal(first_day, last_day, known_at, progress=progress)
            for line in journal.beancount(entries, first_day, last_day):
                sys.stdout.write(f"{line}\n")
            return None
        result = service.books(first_day, last_day, known_at, progress=progress)
    if as_json:
        return print_json(result)
    rows = []
    for figure in journal.figures(result):
        indent = "  " if figure.is_part else ""
        rows.append((indent + figure.name, figure.amount))
    table((f"{first_day} to {last_day}", result.currency), rows)
    say(f"`--known-at {result.known_at.isoformat()}` gives these figures again.")
