"""Commands about one contract."""

from typing import Annotated

import typer

from ugovor.cli.common import ContractId, Json, KnownAt, On, app
from ugovor.cli.output import print_json, say, table
from ugovor.cli.stories import print_answer
from ugovor.service import connect


@app.command()
def show(contract_id: ContractId, on: On = None, known_at: KnownAt = None, as_json: Json = False) -> None:
    """When a contract ends, which prices apply and what is owed, each with its reason."""
    with connect() as service:
        answer = service.show(contract_id, on, known_at)
    (print_json if as_json else print_answer)(answer)


@app.command()
def history(
    contract_id: ContractId,
    known_at: KnownAt = None,
    everything: Annotated[bool, typer.Option("--all", help="Add events from before and after its own supply.")] = False,
    as_json: Json = False,
) -> None:
    """A contract's events: what happened and when, when it was recorded, from which message, and what it changed."""
    with connect() as service:
        result = service.history(contract_id, known_at, everything=everything)
    if as_json:
        return print_json(result)
    rows = (
        (x.date, x.recorded_at, x.type, x.id, x.origin, "; ".join(filter(None, [x.summary, *map(str, x.changes)])))
        for x in result.events
    )
    table(("Date", "Recorded", "Event", "Id", "From", "What"), rows)
    if result.left_out:
        say(f"{result.left_out} events from before or after this contract's supply are left out; --all adds them.")
