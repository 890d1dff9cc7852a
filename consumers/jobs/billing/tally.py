"""A billing run in figures."""

from collections import Counter
from datetime import date

from consumers.jobs.billing.deciding import Decision
from domain.events.invoices import invoice_number
from domain.values.money import ZERO, currency_on
from infra.words.english import say
from projections import results

LISTED = 1_000


class Tally:
    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.by_kind: Counter[str] = Counter()
        self.total = ZERO
        self.amount = ZERO
        self.to_pay = ZERO
        self.numbers: list[tuple[str, str]] = []  # Unbroken ranges, each as its first and last.
        self.problems: list[results.Unbilled] = []
        self.drafts: list[results.Draft] = []

    def add(self, decisions: list[Decision]) -> None:
        self.counts.update(contracts=len(decisions), looked_at=len(decisions))
        for decision in decisions:
            if decision.skipped:
                self.counts["skipped"] += 1
            self.counts["readings_left_out"] += decision.readings_left_out
            if decision.problem:
                self.counts["unbilled"] += 1
            if decision.problem and len(self.problems) < LISTED:
                self.problems.append(results.Unbilled(contract_id=decision.contract_id, reason=decision.problem))
            for invoice in decision.invoices:
                self.by_kind[invoice.kind] += 1
                self.total += invoice.total
                self.amount += invoice.amount
                self.to_pay += invoice.to_pay or ZERO
                self._add_to_the_ranges(invoice.id)
            self.drafts += map(results.Draft.model_validate, decision.drafts[: LISTED - len(self.drafts)])

    def _add_to_the_ranges(self, number: str) -> None:
        if not number.isdecimal():  # It is a draft.
            return
        if self.numbers:
            first, last = self.numbers[-1]
            if number == invoice_number(int(last) + 1):
                self.numbers[-1] = first, number
                return
        self.numbers.append((number, number))

    def result(self, on: date, dry_run: bool, last_invoice_on: date | None) -> results.BillingRun:
        later_invoice_on = None
        warnings: list[str] = []
        if last_invoice_on and last_invoice_on > on:
            later_invoice_on = last_invoice_on
            warnings.append(say("run_before_last_invoice", day=on, last_day=last_invoice_on, month=f"{on:%B %Y}"))
        return results.BillingRun(
            on=on,
            dry_run=dry_run,
            contracts=self.counts["contracts"],
            looked_at=self.counts["looked_at"],
            issued=self.by_kind.total(),
            by_kind=dict(sorted(self.by_kind.items())),
            currency=currency_on(on),
            total=self.total,
            amount=self.amount,
            to_pay=self.to_pay,
            numbers=[] if dry_run else self.numbers,
            skipped=self.counts["skipped"],
            unbilled=self.counts["unbilled"],
            readings_left_out=self.counts["readings_left_out"],
            problems=self.problems,
            drafts=self.drafts,
            later_invoice_on=later_invoice_on,
            warnings=warnings,
        )
