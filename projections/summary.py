"""A contract in one line of the portfolio, and for how long that line stays true."""

from bisect import bisect_left
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import asdict

from domain.case import Case
from domain.collection.obstacles import suspension_permit
from domain.duties.deadlines import deadlines
from domain.duties.findings import findings
from domain.values.money import ZERO, currency_on
from domain.values.phrases import phrase
from domain.values.reasons import Deadline, Finding
from infra.tables.portfolio import Selection
from projections import results
from projections.dossiers.dossier import Dossier
from projections.suspension import Cut, cut_of

MOST_CENTS = 10**13
AGE_LIMITS = (0, 30, 60, 90)
AGE_NAMES = ("not_due", "days_1_30", "days_31_60", "days_61_90", "days_over_90")


class Summary(Struct, array_like=True, gc=False):
    contract_id: str
    status: str
    currency: str
    findings: list[Finding]
    customer_id: str = ""
    metering_point: str = ""
    product: str = ""
    tariff_model: str | None = None
    solar: str | None = None  # Its scheme.
    ends_on: date | None = None
    ground: str | None = None
    price_list: str | None = None
    outstanding: Decimal = ZERO
    overdue: Decimal = ZERO
    aged: list[Decimal] = []  # Open principal, by days past its due day.
    deadlines: list[Deadline] = []
    permit: str | None = None  # The reminder that permits a suspension.
    obstacles: list[str] = []  # Their codes.
    cut: Cut | None = None

    @property
    def next_due_on(self) -> date | None:
        return self.deadlines[0].due_on if self.deadlines else None

    def listed(self) -> results.Listed:
        codes = list(dict.fromkeys(finding.code for finding in self.findings))
        aged = dict(zip(AGE_NAMES, self.aged, strict=True))
        return results.Listed.model_validate({**asdict(self), "findings": codes, "aged": aged})

    def suspension(self, on: date) -> results.Suspension:
        cut = self.cut
        assert cut, "the selection is of those that have one"
        days = {
            "days_overdue": (on - cut.overdue_since).days if cut.overdue_since else 0,
            "days": (on - cut.since).days if cut.since else None,
        }
        return results.Suspension.model_validate({**asdict(self), **asdict(cut), **days})

    def matches(self, wanted: Selection) -> bool:
        ends = self.ends_on
        due = self.next_due_on
        return (
            (wanted.ending_from is None or (ends is not None and ends >= wanted.ending_from))
            and (wanted.ending_to is None or (ends is not None and ends <= wanted.ending_to))
            and (not wanted.overdue or self.overdue > 0)
            and wanted.status in (None, self.status)
            and wanted.price_list in (None, self.price_list)
            and (not wanted.findings or bool(self.findings))
            and (not wanted.cut or self.cut is not None)
            and (wanted.due_by is None or (due is not None and due <= wanted.due_by))
        )


def summarise(dossier: Dossier, case: Case) -> Summary:
    ledger = case.ledger
    prices = case.prices
    decisive = case.termination.decisive
    aged = [ZERO] * len(AGE_NAMES)
    for debt in ledger.open:
        aged[bisect_left(AGE_LIMITS, (case.on - debt.due_on).days)] += debt.principal
    permit = suspension_permit(case)
    duties = deadlines(case, dossier.recorded_on)
    return Summary(
        contract_id=case.contract_id,
        status=case.status,
        currency=ledger.currency,
        findings=_findings(dossier, case),
        customer_id=case.customer_id,
        metering_point=case.signed.metering_point,
        product=case.signed.product,
        tariff_model=case.supply.model_on(case.price_day),
        solar=case.supply.solar.on(case.price_day),
        ends_on=case.ends_on,
        ground=decisive.request.ground if decisive else None,
        price_list=prices.price_list if prices else None,
        outstanding=ledger.outstanding,
        overdue=ledger.overdue,
        aged=aged,
        deadlines=duties,
        permit=permit.reminder.id if permit.reminder else None,
        obstacles=[each.code for each in permit.obstacles],
        cut=cut_of(case, permit, duties),
    )


def _findings(dossier: Dossier, case: Case) -> list[Finding]:
    """Sorted, so that their order does not tell whether the contract was taken over."""
    every = findings(case)
    if dossier.takeover:
        every += dossier.takeover.findings
    return sorted(set(every), key=lambda finding: (finding.code, finding.about, repr(finding.message)))


def unreadable(contract_id: str, on: date, error: Exception) -> Summary:
    finding = Finding("history_unreadable", phrase("no_answer_can_be_derived", error=str(error)), "")
    return Summary(contract_id, "unreadable", currency_on(on), [finding], aged=[ZERO] * len(AGE_NAMES))


def cents(amount: Decimal) -> int:
    # An absurd reading must not overflow a column or its sum; the summary keeps the exact amount.
    return max(min(int(amount * 100), MOST_CENTS), -MOST_CENTS)
