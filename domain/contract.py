"""The contract aggregate."""

from datetime import datetime

from domain.events.contracts import ContractSigned
from domain.events.facts import Fact
from domain.events.streams import Provenance, Stream


class AlreadySigned(ValueError):
    """A contract id is signed once."""


class NotSigned(ValueError):
    """A contract's story starts with its signing."""


class Contract(Stream):
    """Records what happened, lawful or not. Its only guards stand here, and so never run on replay."""

    PREFIX = "contract/"

    def record(self, fact: Fact, provenance: Provenance, now: datetime) -> None:
        if isinstance(fact, ContractSigned):
            if self.version:
                raise AlreadySigned(self.id)
        elif not self.version:
            raise NotSigned(self.id)
        super().record(fact, provenance, now)
