"""What a home used before it was taken over."""

from operator import attrgetter

from domain.events.contracts import UsageBroughtForward
from domain.events.invoices import Usage
from domain.events.known import Known
from domain.metering.readings import whole_counts


def earlier_usage(known: Known) -> list[Usage]:
    """Oldest first. Only periods of this contract up to `settled_to` count, and of two that overlap, the later report."""
    signed = known.signed
    if signed.settled_to is None:
        return []
    usages: list[Usage] = []
    for fact in sorted(known.all(UsageBroughtForward), key=attrgetter("date", "recency"), reverse=True):
        if fact.first_day < signed.starts_on or fact.last_day > signed.settled_to:
            continue
        period = fact.period
        if any(period.meets(each.period) for each in usages):
            continue
        exported = whole_counts(fact.exported) if fact.exported else None
        usages.append(Usage(period, whole_counts(fact.kwh), exported=exported))
    return sorted(usages, key=attrgetter("period"))
