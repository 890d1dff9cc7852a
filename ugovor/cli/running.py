"""Commands that run things: the demo and the consumer."""

import typer

from ugovor import example
from ugovor.cli.common import app
from ugovor.cli.output import say
from ugovor.cli.stories import print_answer
from ugovor.service import connect


@app.command()
def demo(
    database: str = typer.Option("sqlite:///:memory:", metavar="URL", help="Keep the example in this empty store."),
) -> None:
    """Take the example portfolio into SQLite, bill it month by month, and tell a few contracts' stories."""
    with connect(database) as service:
        example.require_room(service)
        taken = service.ingest_files(example.PORTFOLIO)
        issued = example.bill_month_by_month(service)
        say(f"Took {taken.applied} messages on {service.count_contracts()} contracts, and issued {issued} invoices.")
        say("Prices and rates are published figures (a supplier must publish its own); the people are made up.")
        for contract_id, on, title in example.STORIES:
            say(f"\u2500\u2500 {title} ".ljust(110, "\u2500"), dim=True)
            print_answer(service.show(contract_id, on), invoices=3)
