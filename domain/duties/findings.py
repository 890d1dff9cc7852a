"""Everything about a contract that a person should look at."""

from collections.abc import Iterator
from itertools import chain

from domain.account.payouts import payout_findings
from domain.account.reversals import reversal_findings
from domain.billing.charges import charge_findings
from domain.billing.conflicts import conflict_findings
from domain.billing.handover import handover_findings
from domain.billing.solar import solar_findings
from domain.case import Case
from domain.collection.limitation import limitation_findings
from domain.duties.complaints import complaint_findings
from domain.events.bounces import bounce_findings
from domain.lifecycle.termination import termination_findings
from domain.lifecycle.transfers import transfer_findings
from domain.metering.missing import missing_readings
from domain.metering.model_changes import model_findings
from domain.prices.lines import peak_of, rate_findings
from domain.prices.price_lists import publication_findings
from domain.values.calendar import Period
from domain.values.phrases import phrase
from domain.values.reasons import Finding
from domain.values.tariff_models import PEAK_MODEL


def findings(case: Case) -> list[Finding]:
    every = [
        *termination_findings(case.known),
        *publication_findings(case.catalogue, case.billable),
        *model_findings(case.known, case.supply, case.model_changes, case.price_day),
        *case.overlap_findings(),
        *case.meter.findings,
        *missing_readings(case.meter, case.supply, case.known),
        *conflict_findings(case),
        *_peak_findings(case),
        *rate_findings(case.tariff, case.billable & Period(case.billable.first, case.on)),
        *solar_findings(case),
        *charge_findings(case),
        *handover_findings(case),
        *case.ledger.findings,
        *reversal_findings(case.known),
        *payout_findings(case.known),
        *chain.from_iterable(case.unlawful_suspensions.values()),
        *limitation_findings(case),
        *complaint_findings(case),
        *transfer_findings(case.known),
        *bounce_findings(case.known),
    ]
    return list(dict.fromkeys(every))


def _peak_findings(case: Case) -> Iterator[Finding]:
    for usage in case.meter.periods:
        if case.supply.model_on(usage.period.last) == PEAK_MODEL:
            for month in usage.period.by_month():
                if peak_of(usage, month, case.curves) is None:
                    yield Finding.of(phrase("peak_missing", period=month), "N41", str(month.first))
