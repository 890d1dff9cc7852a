"""What a home used before it was taken over."""

from operator import attrgetter

from domain.events.contracts import UsageBroughtForward
from domain.events.invoices import Usage
from domain.events.known import Known
from domain.metering.readings import whole_counts


def earlier_usage(known: Known) -> list[Usage]:
    """Oldest first."""
    usages = []
    for report in reports_that_count(known):
        exported = whole_counts(report.exported) if report.exported else None
        usages.append(Usage(report.period, whole_counts(report.kwh), exported=exported))
    return usages


def reports_that_count(known: Known) -> list[UsageBroughtForward]:
    """Those within `starts_on` to `settled_to`, oldest first. Of two that overlap, the later report counts."""
    signed = known.signed
    if signed.settled_to is None:
        return []
    counting: list[UsageBroughtForward] = []
    for report in sorted(known.all(UsageBroughtForward), key=attrgetter("date", "recency"), reverse=True):
        if report.first_day < signed.starts_on or report.last_day > signed.settled_to:
            continue
        period = report.period
        if any(period.meets(each.period) for each in counting):
            continue
        counting.append(report)
    return sorted(counting, key=attrgetter("first_day"))
