"""Whose a fact was, before any later transfer or retraction."""

from domain.events.facts import Fact
from domain.lifecycle.transfers import holder_on
from domain.values.calendar import FOREVER
from infra.codec import Record
from projections.dossiers.dossier import Dossier


def holder_when_recorded(dossier: Dossier, record: Record[Fact]) -> str:
    """Who held the contract on the fact's day, by what was known when it came in."""
    return holder_on(dossier.known_at(record.recorded_at).case(FOREVER).holders, record.fact.date)
