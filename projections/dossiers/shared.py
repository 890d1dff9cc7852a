"""What many contracts rest on, and the catalogue that it makes on a day."""

from collections.abc import Callable, Sequence
from datetime import date

from domain.events.catalogue import Catalogue
from domain.events.facts import Fact
from domain.events.mistakes import TakeBack
from domain.events.standing import Standing
from infra.codec import Record

Records = list[Record[Fact]]
Keep = Callable[[Record[Fact]], bool]
_CATALOGUES_KEPT = 8


class Shared:
    """A product's publications, the rates and the parameters."""

    def __init__(self, records: Records, supposed: Sequence[Fact] = ()) -> None:
        """`supposed` facts count as if they were recorded, for asking "what if"."""
        self.records = records
        self.facts = [*(each.fact for each in records), *supposed]
        self.standing = Standing(each for each in self.facts if isinstance(each, TakeBack))
        self._catalogues: dict[date, Catalogue] = {}
        self._part: Shared | None = None

    def catalogue(self, on: date) -> Catalogue:
        catalogue = self._catalogues.get(on)
        if catalogue is None:
            if len(self._catalogues) >= _CATALOGUES_KEPT:
                self._catalogues = {}
            catalogue = Catalogue(self.standing.of(self.facts), on)
            self._catalogues[on] = catalogue
        return catalogue

    def only(self, keep: Keep) -> "Shared":
        records = list(filter(keep, self.records))
        if len(records) == len(self.records):
            return self
        part = self._part  # Many contracts are asked about one moment.
        if part is None or part.records != records:
            part = Shared(records)
            self._part = part
        return part
