"""Commands about a person."""

from typing import Annotated

import typer

from ugovor.cli.common import Json, On, warn_if_empty
from ugovor.cli.output import print_json, say
from ugovor.service import connect

commands = typer.Typer()

CustomerId = Annotated[str, typer.Argument(metavar="CUSTOMER", help="The customer's id.")]


@commands.command()
def eligibility(oib: Annotated[str, typer.Argument(metavar="OIB")], on: On = None, as_json: Json = False) -> None:
    """Whether an applicant may be refused, and on which facts (T4)."""
    with warn_if_empty(connect()) as service:
        result = service.eligibility(oib, on)
    if as_json:
        return print_json(result)
    verdict = "may be refused" if result.may_refuse else "gives none of T4's grounds for refusal"
    contracts = ", ".join(result.contracts) or "none"
    say(f"On {result.on} the applicant {verdict}. Contracts looked at: {contracts}.", bold=True)
    for each in result.grounds:
        say(f"  {each.contract_id}: {each.text} [{each.article}] ({', '.join(each.events)})")


@commands.command()
def erase(customer_id: CustomerId, as_json: Json = False) -> None:
    """Remove a customer's name, OIB, address and e-mail for good. Answers and hashes stay as they are."""
    with warn_if_empty(connect()) as service:
        result = service.erase(customer_id)
    if as_json:
        return print_json(result)
    say(f"Erased {customer_id} from {len(result.contracts)} contracts and {result.inbox_entries} inbox entries.")


@commands.command()
def hold(customer_id: CustomerId, release: Annotated[bool, typer.Option("--release")] = False) -> None:
    """Set or release a legal hold, which keeps a customer from being erased (N49)."""
    with warn_if_empty(connect()) as service:
        service.hold(customer_id, release=release)
    if release:
        say(f"{customer_id} is not under a legal hold.")
    else:
        say(f"{customer_id} is under a legal hold.")
