"""Commands for network assessments."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from typing import Annotated, Any, Literal

import typer

from domain.events.supply import UseKind
from infra.errors import BadInput
from projections import results
from ugovor.cli.answers import print_steps
from ugovor.cli.common import Json, On, day_option
from ugovor.cli.output import print_json, say
from ugovor.service import Service, connect

commands = typer.Typer()

assess = typer.Typer(help="Network assessments, each with its steps.", no_args_is_help=True, rich_markup_mode=None)
commands.add_typer(assess, name="assess")


def _parse_number(text: str) -> Decimal:
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
        raise typer.BadParameter(f"{text!r} is not a number such as 25 or 5.75")
    return Decimal(text)


def _number(help: str) -> Any:
    return typer.Option(parser=_parse_number, metavar="NUMBER", help=help)


@contextmanager
def _service(context: typer.Context) -> Iterator[tuple[Service, dict[str, Any]]]:
    """The command's options as the service's arguments, and its errors in the options' names."""
    given = {name: value for name, value in context.params.items() if name != "as_json"}
    try:
        with connect() as service:
            yield service, given
    except BadInput as error:
        name, _, rest = str(error).partition(" ")
        if name not in given:
            raise
        option = "--" + name.replace("_", "-")
        raise BadInput(f"{option} {rest}") from None


def _print(result: results.Assessed, headline: str, as_json: bool) -> None:
    if as_json:
        return print_json(result)
    say(headline, bold=True)
    print_steps(result.why)


@assess.command()
def peak(
    context: typer.Context,
    measured_kw: Annotated[Decimal, _number("The month's measured peak.")],
    planned_kw: Annotated[Decimal | None, _number("The month's planned peak.")] = None,
    planned_year_before_kw: Annotated[Decimal | None, _number("Used when there is no plan.")] = None,
    new_plan_kw: Annotated[Decimal | None, _number("A plan that was reported later.")] = None,
    notice_hours: Annotated[Decimal | None, _number("How long before it was to apply.")] = None,
    days_of_use: Annotated[int | None, typer.Option(help="Under force majeure.")] = None,
    days_in_period: Annotated[int | None, typer.Option()] = None,
    on: On = None,
    as_json: Json = False,
) -> None:
    """The billed peak of a business on medium voltage or above (N47)."""
    with _service(context) as (service, given):
        result = service.assess_peak(**given)
    _print(result, f"Billed peak: {result.quantity} kW", as_json)


@assess.command()
def reactive(
    context: typer.Context,
    kwh: Annotated[Decimal, _number("The month's active energy.")],
    inductive_kvarh: Annotated[Decimal, _number("Inductive reactive energy.")],
    capacitive_kvarh: Annotated[Decimal | None, _number("Capacitive reactive energy.")] = None,
    on: On = None,
    as_json: Json = False,
) -> None:
    """Excess reactive energy (N44). Households do not pay it."""
    with _service(context) as (service, given):
        result = service.assess_reactive(**given)
    _print(result, f"Excess reactive energy: {result.quantity} kvarh", as_json)


@assess.command()
def use(
    context: typer.Context,
    kind: UseKind,
    found_on: Annotated[date, day_option("--found-on", "The day it was found, whose tariffs apply.")],
    since: Annotated[date | None, day_option("--since", "Its first day, if known.")] = None,
    customer: Literal["household", "business"] = "household",
    voltage: Literal["low", "medium", "high"] = "low",
    model: Annotated[str | None, typer.Option(help="The tariff model, for a bypass on low voltage.")] = None,
    phases: Annotated[int | None, typer.Option(help="1 or 3.")] = None,
    amperes: Annotated[list[Decimal] | None, _number("Once for each part in series; the lowest counts.")] = None,
    transformer_kva: Annotated[Decimal | None, _number("For a bypass on medium or high voltage.")] = None,
    installed_kw: Annotated[Decimal | None, _number("For public lighting (zuti).")] = None,
    kwh: Annotated[Decimal | None, _number("By the meter.")] = None,
    cost: Annotated[Decimal | None, _number("For a seal or a limiter.")] = None,
    price: Annotated[Decimal | None, _number("A tariff per kWh, in place of the store's.")] = None,
    as_json: Json = False,
) -> None:
    """Unauthorised use (N83 to N93)."""
    with _service(context) as (service, given):
        result = service.assess_use(**given)
    with_vat = "no VAT rate is known" if result.total is None else f"{result.total} with VAT"
    _print(result, f"{result.net} {result.currency} ({with_vat}), due in {result.payment_days} days [N93]", as_json)
