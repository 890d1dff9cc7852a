"""Which suspensions are a contract's, and what ended each (T11)."""

from msgspec import Struct

from domain.events.known import Known
from domain.events.supply import SupplyResumed, SupplySuspended
from domain.values.calendar import DAY, FOREVER, Period


class Suspension(Struct):
    fact: SupplySuspended
    resumed: SupplyResumed | None = None

    @property
    def period(self) -> Period:
        if self.resumed is None:
            return Period(self.fact.date, FOREVER)
        return Period(self.fact.date, self.resumed.date - DAY)


def suspensions(known: Known, span: Period) -> list[Suspension]:
    """A suspension, with its resumption, belongs to the contract that supplies on its day."""
    every = [Suspension(fact) for fact in known.all(SupplySuspended)]
    for resumption in known.all(SupplyResumed):
        waiting = [each for each in every if each.resumed is None and each.fact.date <= resumption.date]
        # A resumption ends an earlier day's suspension before it ends one of its own day.
        ended = [each for each in waiting if each.fact.date < resumption.date] or waiting
        is_another_contracts = bool(ended) and ended[-1].fact.date not in span
        for each in ended:
            if is_another_contracts:  # Ours ended with our supply, and bears no cost for this.
                each.resumed = SupplyResumed(date=resumption.date)
            else:
                each.resumed = resumption
    return [each for each in every if each.fact.date in span]
