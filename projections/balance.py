"""The outstanding balance: its parts, and the open items that make them up."""

from collections.abc import Iterator

from domain.case import Case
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


def derivation(case: Case) -> Derivation:
    """From the first charge on."""
    ledger = case.itemised_ledger()
    steps = [
        Step(
            f"{x.day}: {x.text}" if x.allocated else f"{x.day}: {x.kind} {x.amount:+} ({x.text}) makes {x.balance}",
            x.article,
            (x.reference,) if x.reference else (),
        )
        for x in ledger.entries or ()
    ]
    return Derivation(f"{ledger.outstanding} {ledger.currency} is outstanding", [*steps, *_open_items(case)])


def _open_items(case: Case) -> Iterator[Step]:
    ledger = case.ledger
    for debt in ledger.open:
        posting, events = debt.posting, (debt.posting.fact.id,)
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
