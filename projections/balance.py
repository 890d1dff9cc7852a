"""The outstanding balance: its parts, and the open items that make them up."""

from collections.abc import Iterator

from domain.account.ledger import Entry
from domain.case import Case
from domain.values.money import convert_amount, currency_on
from domain.values.reasons import Derivation, Step
from projections import results


def balance(case: Case) -> results.Balance:
    ledger = case.ledger
    return results.Balance.model_validate(
        {
            "currency": ledger.currency,
            "principal": ledger.total("principal"),
            "overdue": ledger.overdue,
            "interest": ledger.total("interest"),
            "costs": ledger.total("costs"),
            "credit": ledger.credit,
            "outstanding": ledger.outstanding,
            "why": list(_open_items(case)),
        }
    )


def plan_parts(case: Case) -> Iterator[results.PlanPart]:
    """In the balance's currency. A part that found nothing to take over is left out."""
    currency = case.ledger.currency
    for debt in case.ledger.debts:
        posting = debt.posting
        if posting.kind != "plan_part":
            continue
        agreed_on, taken = debt.principal_by_day[0]
        yield results.PlanPart(
            plan=posting.fact.id,
            agreed_on=agreed_on,
            number=posting.number,
            due_on=debt.due_on,
            currency=currency,
            amount=convert_amount(taken, currency_on(agreed_on), currency),
            unpaid=debt.principal,
        )


def derivation(case: Case) -> Derivation:
    """From the first charge on."""
    ledger = case.itemised_ledger()
    steps = [*map(_step, ledger.entries), *_open_items(case)]
    return Derivation(f"{ledger.outstanding} {ledger.currency} is outstanding", steps)


def _step(entry: Entry) -> Step:
    text = f"{entry.kind} {entry.amount:+} ({entry.text}) makes {entry.balance}"
    if entry.allocated:
        text = entry.text
    events = (entry.reference,) if entry.reference else ()
    return Step(f"{entry.day}: {text}", entry.article, events)


def _open_items(case: Case) -> Iterator[Step]:
    ledger = case.ledger
    for debt in ledger.open:
        posting = debt.posting
        events = (debt.posting.fact.id,)
        if debt.costs:
            yield Step(f"{debt.costs} of the {posting.text} is unpaid", "T11", events)
        if debt.principal:
            due = "was due" if debt.due_on < case.on else "is due"
            yield Step(f"{debt.principal} of {posting.name} {due} on {debt.due_on}", "T8", events)
        if debt.interest:
            yield Step(f"{debt.interest} of default interest on {posting.name} is unpaid", "T10", events)
    if set_aside := ledger.set_aside_on(case.on):
        yield Step(f"{set_aside} of credit was asked for, and is set aside until it is paid out", "T7")
    if ledger.credit > set_aside:
        yield Step(f"{ledger.credit - set_aside} came in beyond all charges, and will pay later ones", "T7")
    elif not (ledger.open or set_aside):
        yield Step("every charge is paid" if ledger.debts else "nothing has been charged", "T10")
