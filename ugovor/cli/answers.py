"""A contract's answer in words."""

from collections.abc import Iterable, Sequence

from projections import results
from ugovor.cli.output import say, table

INVOICES_SHOWN = 12


def print_steps(steps: Iterable[results.Step], indent: str = "  ", *, with_events: bool = False) -> None:
    for step in steps:
        line = f"{indent}{step.text}"
        if step.article:
            line += f" [{step.article}]"
        if with_events and step.events:
            line += f" ({', '.join(step.events)})"
        say(line)


def print_answer(answer: results.ContractAnswer, invoices: int = INVOICES_SHOWN) -> None:
    say(f"{answer.contract_id} on {answer.on}: {answer.status}", bold=True)
    say(
        f"  customer {answer.customer_id}, metering point {answer.metering_point}, supply from {answer.starts_on}, "
        f"reference HR01 {answer.payment_reference}",
        dim=True,
    )
    _print_termination(answer.termination)
    if prices := answer.prices:
        energy = ", ".join(f"{register} {price}" for register, price in prices.energy.items())
        say(
            f"Prices: {prices.price_list} ({prices.tariff_model}), {energy} {prices.currency}/kWh, "
            f"supply fee {prices.supply_fee} a month",
            bold=True,
        )
        print_steps(prices.why)
    else:
        say("Prices: no list with this contract's tariff model is in force [T20]", bold=True)
    _print_balance(answer.balance)
    if answer.invoices and invoices:
        earlier = len(answer.invoices) - invoices
        say(f"Invoices (and {earlier} earlier)" if earlier > 0 else "Invoices", bold=True)
        print_invoices(answer.invoices[-invoices:], "  ")
    if answer.plan_parts:
        say("Payment plan", bold=True)
        rows = ((x.plan, x.number, x.due_on, x.amount, x.unpaid, x.currency) for x in answer.plan_parts)
        table(("Plan", "Part", "Due", "Amount", "Unpaid", ""), rows, indent="  ")
    if answer.deadlines:
        say("Due", bold=True)
        for each in answer.deadlines:
            say(f"  {each.due_on}  {each.code}: {each.text} [{each.article}]")
    _print_obstacles(answer)
    if answer.findings:
        say("Findings", bold=True)
        for finding in answer.findings:
            say(f"  {finding.code}: {finding.message} [{finding.article}]")


def _print_obstacles(answer: results.ContractAnswer) -> None:
    if answer.suspension_permitted:
        say("Suspension for non-payment is permitted [T11]", bold=True)
        return
    say("In the way of a cut", bold=True)
    for each in answer.suspension_obstacles:
        line = f"  {each.code}: {each.message} Arrears left: {each.amount_left} {answer.balance.currency}."
        if each.ends_on:
            line += f" Last day: {each.ends_on}."
        say(f"{line} [{each.article}]")


def _print_termination(termination: results.Termination) -> None:
    if termination.ends_on:
        say(f"Ends: {termination.ends_on} ({termination.ground})", bold=True)
    else:
        say("Ends: no end date", bold=True)
    print_steps(termination.why)
    for request in termination.requests:
        is_told_above = request.why == termination.why[: len(request.why)]
        if is_told_above:
            continue
        reason = f" ({request.reason})" if request.reason else ""
        say(f"  request {request.id} is {request.outcome}{reason}")
        print_steps(request.why, "    ")


def _print_balance(balance: results.Balance) -> None:
    parts = {name: getattr(balance, name) for name in ("principal", "overdue", "interest", "costs", "credit")}
    detail = ", ".join(f"{name} {amount}" for name, amount in parts.items() if amount)
    line = f"Owes: {balance.outstanding} {balance.currency}"
    if detail:
        line += f" ({detail})"
    say(line, bold=True)
    print_steps(balance.why)


def print_invoices(invoices: Sequence[results.Invoice], indent: str = "") -> None:
    header = ("Number", "Kind", "From", "To", "Issued", "Due", "Total", "Deducted", "Amount", "")
    rows = (
        (x.number, x.kind, x.first_day, x.last_day, x.issued_on, x.due_on, x.total, x.deducted, x.amount, x.currency)
        for x in invoices
    )
    table(header, rows, indent=indent)
    for each in invoices:
        above = sum(line.quantity for line in each.lines if line.code == "energy_above_threshold")
        if above:
            say(f"{indent}{each.number} has {above} kWh above the half-year's threshold")
        if each.buy_back:
            bought = sum(line.quantity for line in each.bought)
            say(f"{indent}{each.number} buys back {bought} kWh for {each.buy_back}")


def print_events(events: list[results.Event]) -> None:
    def description(event: results.Event) -> str:
        summary = f"TAKEN BACK ({event.taken_back}): {event.summary}" if event.taken_back else event.summary
        changes = [str(change) for change in event.changes]
        return "; ".join(part for part in [summary, event.note, *changes] if part)

    rows = ((x.date, x.recorded_at, x.type, x.id, x.origin, x.batch, x.by, description(x)) for x in events)
    header = ("Date", "Recorded", "Event", "Id", "From", "Batch", "By", "What, and what it changed")
    taken_back = {number for number, each in enumerate(events, 1) if each.taken_back}
    table(header, rows, struck=taken_back)
