"""The outstanding balance: its parts, and the open items that make them up."""

from collections.abc import Iterator
from datetime import date

from domain.account.ledger import Entry
from domain.account.remarks import remark
from domain.case import Case
from domain.values.money import convert_amount, currency_on
from domain.values.phrases import Day, Phrase, Word, phrase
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
    return Derivation(phrase("is_outstanding", amount=ledger.outstanding, currency=ledger.currency), steps)


def day_of_entry(text: Phrase) -> date | None:
    """None unless this step of the derivation tells of an entry in the statement."""
    day = dict(text.values).get("day")
    if text.code == "entry_of_a_day" and isinstance(day, Day):
        return day.value
    return None


def _step(entry: Entry) -> Step:
    text = entry.text
    if not entry.allocated:
        kind = Word("entry_kind", entry.kind)
        plus = "" if entry.amount.is_signed() else "+"
        text = phrase("entry_makes", kind=kind, plus=plus, amount=entry.amount, text=text, balance=entry.balance)
    events = (entry.reference,) if entry.reference else ()
    return Step(phrase("entry_of_a_day", day=entry.day, text=text), entry.article, events)


def _open_items(case: Case) -> Iterator[Step]:
    ledger = case.ledger
    for debt in ledger.open:
        posting = debt.posting
        events = (posting.fact.id,)
        if debt.costs:
            yield Step(phrase("open_costs", amount=debt.costs, what=remark(posting)), "T11", events)
        if debt.principal:
            if debt.due_on < case.on:
                text = phrase("open_and_overdue", amount=debt.principal, debt=posting.name, due_on=debt.due_on)
            else:
                text = phrase("open_and_not_yet_due", amount=debt.principal, debt=posting.name, due_on=debt.due_on)
            yield Step(text, "T8", events)
        if debt.interest:
            yield Step(phrase("open_interest", amount=debt.interest, debt=posting.name), "T10", events)
    if set_aside := ledger.set_aside_on(case.on):
        yield Step(phrase("credit_set_aside", amount=set_aside), "T7")
    if ledger.credit > set_aside:
        yield Step(phrase("credit_beyond_charges", amount=ledger.credit - set_aside), "T7")
    elif not (ledger.open or set_aside):
        yield Step(phrase("every_charge_paid") if ledger.debts else phrase("nothing_charged"), "T10")
