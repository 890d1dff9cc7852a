"""What a clerk looks up or works out for one customer."""

from datetime import date
from decimal import Decimal

from consumers.jobs import erasure_preview
from consumers.messages.schemas.collection import MOST_PARTS
from domain.collection.plans import monthly_parts
from domain.values.calendar import LATEST_DAY, months_after
from domain.values.money import CENT, ZERO, cents
from infra.errors import BadInput
from infra.runtime import clock
from infra.words.english import say
from projections import results
from projections.customer_file import customer_file
from ugovor.arguments import day_or_today
from ugovor.contracts import Contracts


class Desk(Contracts):
    def customer_file(self, customer_id: str) -> results.CustomerFile:
        """Their details, the contracts that they hold or held, and their legal hold."""
        with self._store.database.reading() as tx:
            return customer_file(tx, self._dossiers, customer_id, clock.today())

    def preview_erasure(self, customer_id: str) -> results.ErasurePreview:
        """What stands in the way of `erase`, or else what it would reach. It changes nothing."""
        return erasure_preview.preview(self._store, customer_id, clock.today())

    def protections(self, contract_id: str) -> list[results.Protection]:
        """Past, present and coming, in the order of their first days."""
        return self.contract(contract_id).protections()

    def propose_plan(
        self,
        contract_id: str,
        parts: int = 0,
        first_due_on: date | None = None,
        *,
        total: Decimal | None = None,
        on: date | None = None,
    ) -> results.ProposedPlan:
        """What is open on a day, and it (or `total`) in so many monthly parts. It records nothing."""
        day = day_or_today(on)
        answer = self.show(contract_id, day)
        balance = answer.balance
        open_sum = balance.principal + balance.interest + balance.costs
        proposed = []
        if parts:
            amount = open_sum if total is None else total
            first_due_on = first_due_on or months_after(day, 1)
            _check_plan(amount, parts, first_due_on, day)
            proposed = [results.ProposedPart.model_validate(x) for x in monthly_parts(amount, parts, first_due_on)]
        return results.ProposedPlan(
            on=day,
            currency=balance.currency,
            principal=balance.principal,
            interest=balance.interest,
            costs=balance.costs,
            open=open_sum,
            in_earlier_plans=sum((each.unpaid for each in answer.plan_parts), ZERO),
            parts=proposed,
        )


def _check_plan(total: Decimal, parts: int, first_due_on: date, day: date) -> None:
    if not 1 <= parts <= MOST_PARTS:
        raise BadInput(say("plan_form_count", most=MOST_PARTS))
    if not day <= first_due_on <= LATEST_DAY:
        raise BadInput(say("plan_form_first_day", first=day, last=LATEST_DAY))
    if total != cents(total) or total < parts * CENT:
        raise BadInput(say("plan_form_total"))
