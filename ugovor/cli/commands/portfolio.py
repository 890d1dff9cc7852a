"""Commands about the whole portfolio."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

import typer

from domain.values.money import ZERO
from projections import results
from projections.summary import AGE_NAMES
from ugovor.cli.common import Csv, Excel, Json, On, day_option, warn_if_empty
from ugovor.cli.output import print_json, print_rows, say
from ugovor.cli.progress import progress_bar
from ugovor.service import connect

commands = typer.Typer()

Status = Annotated[Literal["pending", "active", "suspended", "ended", "void", "unreadable"] | None, typer.Option()]
_LISTED = ("contract_id", "status", "ends_on", "price_list", "overdue", "outstanding", "currency", "findings")


@commands.command("list")
def list_contracts(
    on: On = None,
    ending_from: Annotated[
        date | None, day_option("--ending-from", "Only those that end on this day or later.")
    ] = None,
    ending_to: Annotated[date | None, day_option("--ending-to", "Only those that end by this day.")] = None,
    overdue: Annotated[bool, typer.Option("--overdue", help="Only those with principal past its due day.")] = False,
    suspended: Annotated[bool, typer.Option("--suspended", help="Short for --status suspended.")] = False,
    status: Status = None,
    price_list: Annotated[str | None, typer.Option(metavar="NAME", help="Only those on this list.")] = None,
    findings: Annotated[bool, typer.Option("--findings", help="Only those with findings.")] = False,
    aged: Annotated[bool, typer.Option("--aged", help="Show open principal by days past due.")] = False,
    as_json: Json = False,
    as_csv: Csv = False,
    excel: Excel = None,
) -> None:
    """The portfolio, or the part of it that meets all the conditions given."""
    with warn_if_empty(connect()) as service:
        contracts = service.contracts(
            on,
            ending_from=ending_from,
            ending_to=ending_to,
            overdue=overdue,
            status="suspended" if suspended else status,
            price_list=price_list,
            findings=findings,
        )
        if suspended and status not in (None, "suspended"):  # No contract has two statuses.
            contracts = iter(())
        header: tuple[str, ...]
        if aged:
            header = ("contract_id", "currency", *AGE_NAMES)
            rows = _aged_rows(contracts, with_total=not (as_csv or excel))
        else:
            header = _LISTED
            rows = map(_listed_row, contracts)
        print_rows(contracts, header, rows, as_json=as_json, as_csv=as_csv, excel=excel, empty="No contract matches.")


@commands.command()
def search(
    words: Annotated[
        list[str], typer.Argument(metavar="TEXT...", help="Parts of a name or address, or a whole id or number.")
    ],
    as_json: Json = False,
    as_csv: Csv = False,
    excel: Excel = None,
) -> None:
    """Find contracts by name, address, e-mail, id, OIB, payment reference or invoice number."""
    header = ("contract_id", "name", "address", "metering_point", "status", "outstanding", "currency", "held_until")
    with warn_if_empty(connect()) as service:
        found = service.search(" ".join(words))
    rows = (_found_row(each, header) for each in found)
    print_rows(found, header, rows, as_json=as_json, as_csv=as_csv, excel=excel, empty="No contract matches.")


def _found_row(found: results.Found, header: tuple[str, ...]) -> list[object]:
    cells = dict(found)
    if found.holder != "present":
        cells |= {"outstanding": None, "currency": None}
    return [cells[name] for name in header]


def _listed_row(contract: results.Listed) -> tuple[object, ...]:
    return (
        contract.contract_id,
        contract.status,
        contract.ends_on,
        contract.price_list,
        contract.overdue,
        contract.outstanding,
        contract.currency,
        " ".join(contract.findings),
    )


def _aged_rows(contracts: Iterable[results.Listed], *, with_total: bool) -> Iterator[tuple[object, ...]]:
    totals: dict[str, Decimal] = dict.fromkeys(AGE_NAMES, ZERO)
    currency = None
    for each in contracts:
        if any(each.aged.values()):
            currency = each.currency
            for age in totals:
                totals[age] += each.aged[age]
            yield each.contract_id, currency, *each.aged.values()
    if with_total and currency:
        yield "Total", currency, *totals.values()


@commands.command()
def deadlines(
    on: On = None,
    until: Annotated[date | None, day_option("--until", "Leave out duties that fall due after this day.")] = None,
    code: Annotated[str | None, typer.Option(help="Only this kind of duty.")] = None,
    as_json: Json = False,
    as_csv: Csv = False,
    excel: Excel = None,
) -> None:
    """The supplier's open duties on a day, overdue or still to come, each with its article."""
    header = ("contract_id", "due_on", "overdue", "code", "article", "text")
    with warn_if_empty(connect()) as service:
        duties = service.deadlines(on, until=until, code=code)
        rows = ((x.contract_id, x.due_on, "overdue" if x.overdue else "", x.code, x.article, x.text) for x in duties)
        print_rows(duties, header, rows, as_json=as_json, as_csv=as_csv, excel=excel, empty="Nothing is due.")


@commands.command()
def rebuild(as_json: Json = False) -> None:
    """Recompute the portfolio views from the log. Nothing is published again."""
    with warn_if_empty(connect()) as service, progress_bar("Rebuilding", service.count_contracts) as progress:
        result = service.rebuild(progress=progress)
    if as_json:
        return print_json(result)
    say(f"Rebuilt the views of {result.contracts} contracts from {result.events} events.")
