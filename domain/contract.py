"""The contract aggregate: which events a contract records, and what it refuses.

It records what happened, lawful or not, and draws no conclusion: the end date, the price list and the balance are
projections. So its whole state is its version and its last hash, and recording never replays it.
"""

from collections.abc import Mapping
from datetime import date, datetime, timedelta

from domain.events.contracts import ContractSigned
from domain.events.facts import ContractFact, Fact, MeterFact, Publication
from domain.events.mistakes import TakeBack
from domain.events.streams import Provenance, Stream
from domain.values.calendar import DAY

# What a contract records. The modules named are in `domain/events`.
RECORDED = (
    # About itself: its signing and what it brings forward (`contracts`), requests to end it (`termination`), money
    # and reminders (`account`), `complaints`, its holder (`customers`), and its `invoices`.
    ContractFact,
    # About its metering point: readings and curves (`metering`); suspensions, self-reading, solar schemes, changes of
    # tariff model and unauthorised use (`supply`).
    MeterFact,
    # About its product: price lists and changes of terms (`prices`).
    Publication,
    # The retraction or replacement of a message about itself (`mistakes`).
    TakeBack,
)

# For this long after a successor starts, the earlier contract still records the point's facts.
HANDOVER = timedelta(days=62)


class AlreadySigned(ValueError):
    """A contract id is signed once. Only a replacement of its signing can amend it."""


class NotSigned(ValueError):
    """A contract's first event is its signing."""


class NotAboutAContract(TypeError):
    """Rates, parameters and legal holds have streams of their own."""


class Contract(Stream):
    PREFIX = "contract/"

    def record(self, fact: Fact, provenance: Provenance, now: datetime) -> None:
        """The guards stand here and not in an event, so that they never run on replay."""
        if not isinstance(fact, RECORDED):
            raise NotAboutAContract(fact.TYPE)
        is_signed = self.version > 0
        if isinstance(fact, ContractSigned):
            if is_signed and not fact.replaces:
                raise AlreadySigned(self.id)
        elif not is_signed:
            raise NotSigned(self.id)
        super().record(fact, provenance, now)


def recording_contracts(first_days: Mapping[str, date], day: date) -> list[str]:
    """Which of a metering point's contracts record a fact of `day`.

    Those that had begun by the next day, less those whose successor is well under way. Whether one has ended is not
    asked, since an end can be revoked.
    """
    begun = {contract_id: first for contract_id, first in first_days.items() if first <= day + DAY}
    if len(begun) < 2:
        return list(begun)
    well_under_way = [first for first in begun.values() if first + HANDOVER < day]
    latest_start = max(well_under_way, default=date.min)
    return sorted(contract_id for contract_id, first in begun.items() if first >= latest_start)
