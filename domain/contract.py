"""The contract aggregate: which events a contract records, and what it refuses.

It records what happened, lawful or not, and draws no conclusion: the end date, the price list and the balance are
projections. So its whole state is its version and its last hash, and recording never replays it.
"""

from collections.abc import Mapping
from datetime import date, datetime, timedelta

from domain.events import account, complaints, customers, metering, mistakes, prices, supply, termination
from domain.events.contracts import BalanceBroughtForward, ContractSigned, InstalmentBroughtForward
from domain.events.facts import Fact
from domain.events.invoices import InvoiceIssued
from domain.events.streams import Provenance, Stream
from domain.values.calendar import DAY

# Reported about the contract itself.
OWN_EVENTS = (
    ContractSigned,
    BalanceBroughtForward,
    InstalmentBroughtForward,
    termination.TerminationRequested,
    termination.TerminationRevoked,
    termination.BreachCured,
    account.PaymentBooked,
    account.PaymentReversed,
    account.CreditGranted,
    account.DebtWrittenOff,
    account.RefundRequested,
    account.RefundPaid,
    account.ReminderSent,
    account.CorrectionFactorSet,
    complaints.ComplaintFiled,
    complaints.ComplaintSupplemented,
    complaints.ComplaintAnswered,
    complaints.ComplaintReferred,
    customers.CustomerChanged,
    customers.CustomerChangeConfirmed,
    customers.ContractTransferred,
    supply.SuspensionReasonCeased,
    mistakes.MessageRetracted,
    mistakes.MessageReplaced,
)
# Reported about its metering point.
METER_EVENTS = (
    metering.MeterRead,
    metering.MeterReplaced,
    metering.MeterCurve,
    supply.SupplySuspended,
    supply.SupplyResumed,
    supply.SelfReadingStarted,
    supply.SelfReadingEnded,
    supply.SolarStarted,
    supply.SolarEnded,
    supply.TariffModelChanged,
    supply.UnauthorisedUseFound,
)
# Published for its product.
PRODUCT_EVENTS = (prices.PriceChangePublished, prices.TermsChangePublished)
EVENTS = frozenset((*OWN_EVENTS, *METER_EVENTS, *PRODUCT_EVENTS, InvoiceIssued))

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
        if type(fact) not in EVENTS:
            raise NotAboutAContract(fact.TYPE)
        if not isinstance(fact, ContractSigned):
            if not self.version:
                raise NotSigned(self.id)
        elif self.version and not fact.replaces:
            raise AlreadySigned(self.id)
        super().record(fact, provenance, now)


def recording_contracts(first_days: Mapping[str, date], day: date) -> list[str]:
    """Which of a metering point's contracts record a fact of `day`.

    Those that had begun by the next day, less those whose successor is well under way. Whether one has ended is not
    asked, since an end can be revoked.
    """
    begun = {contract_id: first for contract_id, first in first_days.items() if first <= day + DAY}
    if len(begun) < 2:
        return list(begun)
    established = max((first for first in begun.values() if first + HANDOVER < day), default=date.min)
    return sorted(contract_id for contract_id, first in begun.items() if first >= established)
