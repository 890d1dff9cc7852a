"""Which contracts the events in a part of the log concern."""

from collections import defaultdict
from collections.abc import Sequence

from domain.contract import Contract
from domain.events.facts import Fact, Publication
from domain.events.streams import PARAMETERS, RATES, MeteringPoint, Product, kind_of, subject_of
from infra import event_log
from infra.codec import KINDS, type_of
from infra.databases.base import Tx
from infra.tables import registry


class Concerned:
    """An event concerns every contract at its metering point, since they share readings and may overlap."""

    def __init__(self, tx: Tx, after: int, through: int, ignored: Sequence[type[Fact]] = ()) -> None:
        self.everyone = False
        self.products: set[str] = set()
        self.contracts: set[str] = set()
        self.by_curves: dict[str, str] = {}  # The contracts that have new curves, each with the earliest one's day.
        changes = event_log.changes(tx, after, through, ignored)
        reached = _contracts_reached(tx, {stream for stream, _, _ in changes})
        for stream, topic, curve_day in changes:
            if stream in (RATES, PARAMETERS):
                self.everyone = True
            elif kind_of(stream) is Product:
                self.products.add(subject_of(stream))
            elif curve_day:
                self._note_curves(reached[stream], curve_day)
            elif not issubclass(KINDS.get(type_of(topic), Fact), Publication):  # A contract's copy tells nothing new.
                self.contracts.update(reached[stream])

    def _note_curves(self, contract_ids: list[str], day: str) -> None:
        for contract_id in contract_ids:
            self.by_curves[contract_id] = min(day, self.by_curves.get(contract_id, day))

    def among(self, contract_ids: list[str]) -> list[str]:
        """Those of a few contracts that may be concerned. Any publication is taken to concern them all."""
        if self.everyone or self.products:
            return contract_ids
        return [each for each in contract_ids if each in self.contracts or each in self.by_curves]


def _contracts_reached(tx: Tx, streams: set[str]) -> defaultdict[str, list[str]]:
    """By stream, the contracts at its metering points."""
    contract_ids = [subject_of(stream) for stream in streams if kind_of(stream) is Contract]
    places = [(Contract.id_for(each), point) for each, point in registry.placements(tx, "contract_id", contract_ids)]
    places += [(stream, subject_of(stream)) for stream in streams if kind_of(stream) is MeteringPoint]
    at_point = defaultdict[str, list[str]](list)
    for contract_id, point in registry.placements(tx, "point", sorted({point for _, point in places})):
        at_point[point].append(contract_id)
    reached = defaultdict[str, list[str]](list)
    for stream, point in places:
        reached[stream] += at_point[point]
    return reached
