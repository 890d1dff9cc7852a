"""Commands about a person."""

from typing import Annotated

import typer

from ugovor.cli.common import Json, On, app
from ugovor.cli.output import print_json, say
from ugovor.service import connect


@app.command()
def eligibility(oib: Annotated[str, typer.Argument(metavar="OIB")], on: On = None, as_json: Json = False) -> None:
    """Whether an applicant may be refused, and on which facts (T4)."""
    with connect() as service:
        result = service.eligibility(oib, on)
    if as_json:
        return print_json(result)
    verdict = "may be refused" if result.may_refuse else "gives none of T4's grounds for refusal"
    say(
        f"On {result.on} the applicant {verdict}. Contracts looked at: {', '.join(result.contracts) or 'none'}.",
        bold=True,
    )
    for each in result.grounds:
        say(f"  {each.contract_id}: {each.text} [{each.article}] ({', '.join(each.events)})")
