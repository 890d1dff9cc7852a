"""Commands about one contract. They start fast because they do not import `ugovor.service`."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from infra.databases.urls import configured_url
from infra.errors import BadInput, Refused
from infra.store import Store
from ugovor.cli.answers import print_answer, print_events, print_steps
from ugovor.cli.common import ContractId, Csv, Excel, Json, KnownAt, On, day_option, warn_if_empty
from ugovor.cli.output import print_json, print_rows, say
from ugovor.contracts import Contracts

commands = typer.Typer()


@contextmanager
def _contracts() -> Iterator[Contracts]:
    with closing(Store(configured_url())) as store:
        yield warn_if_empty(Contracts(store))


@commands.command()
def show(contract_id: ContractId, on: On = None, known_at: KnownAt = None, as_json: Json = False) -> None:
    """When a contract ends, which prices apply and what is owed, each with its reason."""
    with _contracts() as contracts:
        answer = contracts.show(contract_id, on, known_at)
    if as_json:
        return print_json(answer)
    print_answer(answer)


@commands.command()
def history(
    contract_id: ContractId,
    known_at: KnownAt = None,
    everything: Annotated[bool, typer.Option("--all", help="Add events from before and after its own supply.")] = False,
    as_json: Json = False,
) -> None:
    """A contract's events: what happened and when, when it was recorded, from which message, and what it changed."""
    with _contracts() as contracts:
        result = contracts.history(contract_id, known_at, everything=everything)
    if as_json:
        return print_json(result)
    print_events(result.events)
    if result.left_out:
        say(f"{result.left_out} events from before or after this contract's supply are left out; --all adds them.")


@commands.command()
def statement(
    contract_id: ContractId,
    first_day: Annotated[date | None, day_option("--from", "The first day; the contract's first by default.")] = None,
    last_day: Annotated[date | None, day_option("--to", "The last day; today by default.")] = None,
    known_at: KnownAt = None,
    as_json: Json = False,
    as_csv: Csv = False,
    excel: Excel = None,
) -> None:
    """Every charge, payment, allocation and interest period, with a running balance."""
    with _contracts() as contracts:
        result = contracts.statement(contract_id, first_day, last_day, known_at)
    if as_json and not (as_csv or excel):
        return print_json(result)
    rows = [
        (result.first_day, "opening", "", None, result.opening, result.opening_currency, "", ""),
        *((x.day, x.kind, x.reference, x.amount, x.balance, x.currency, x.article, x.text) for x in result.entries),
        (result.last_day, "closing", "", None, result.closing, result.currency, "", ""),
    ]
    header = ("day", "kind", "reference", "amount", "balance", "currency", "article", "text")
    print_rows((), header, rows, as_json=as_json, as_csv=as_csv, excel=excel, empty="")


@commands.command()
def explain(
    contract_id: ContractId,
    about: Annotated[str | None, typer.Argument(help="end, prices, balance, or an invoice's number.")] = None,
    on: On = None,
    known_at: KnownAt = None,
    as_json: Json = False,
) -> None:
    """Derive the end date, the prices, the balance or one invoice step by step, from articles and events."""
    with _contracts() as contracts:
        result = contracts.explain(contract_id, about, on, known_at)
    if as_json:
        return print_json(result)
    for section in result.sections:
        say(section.conclusion, bold=True)
        print_steps(section.steps, with_events=True)


@commands.command()
def invoice(
    contract_id: ContractId,
    number: Annotated[str, typer.Argument(help="The invoice's number.")],
    pdf: Annotated[Path | None, typer.Option(metavar="FILE", help="racun-NUMBER.pdf by default.")] = None,
    slip: Annotated[
        bool, typer.Option("--slip", help="Write the new holder's slip for it instead, as uplatnica-NUMBER.pdf.")
    ] = False,
) -> None:
    """Write an invoice as PDF, in Croatian, with a barcode to pay by."""
    with _contracts() as contracts:
        if slip:
            document = contracts.slip_pdf(contract_id, number)
            name = f"uplatnica-{number}.pdf"
        else:
            document = contracts.invoice_pdf(contract_id, number)
            name = f"racun-{number}.pdf"
    file = pdf or Path(name)
    try:
        if _holds_something_else(file):
            raise Refused(f"{file} exists and is not a PDF; choose another name")
        file.write_bytes(document)
    except OSError as error:
        raise BadInput(f"cannot write {file}: {error.strerror}") from None
    say(f"Wrote {file}.")


def _holds_something_else(file: Path) -> bool:
    """Only an empty file or another PDF may be written over."""
    if not file.is_file():
        return False
    with file.open("rb") as earlier:
        return earlier.read(4) not in (b"", b"%PDF")
