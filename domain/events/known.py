"""The facts that an answer on one day may use."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from operator import attrgetter
from typing import Any, TypeVar

from domain.events.catalogue import Catalogue
from domain.events.contracts import ContractSigned
from domain.events.facts import Channel, Fact
from domain.events.metering import MeterCurve
from domain.values.calendar import Period, days_after
from domain.values.parameters import Parameters

F = TypeVar("F", bound=Fact)

POSTAL_CHANNELS = ("post", "registered_post", "courier")
_DATE_THEN_ID = attrgetter("date", "id", "source")


class Known:
    """A contract's facts dated `on` or earlier, in an order that does not depend on their arrival."""

    def __init__(
        self,
        signed: ContractSigned,
        facts: Iterable[Fact],
        catalogue: Catalogue,
        on: date,
        *,
        is_void: bool = False,
        rivals: Sequence[tuple[Fact, Fact]] = (),
        curves: Callable[[Period], Iterable[Fact]] | None = None,
    ) -> None:
        """`rivals` are pairs of reports of which only the first was let through.

        `curves` gives the totals of those that `facts` leaves out, when a rule asks for their days.
        """
        self.signed = signed
        self.catalogue = catalogue
        self.on = on
        self.is_void = is_void
        self.rivals = rivals
        self._curves = curves
        self._by_kind: dict[type[Fact], list[Any]] = {}
        for fact in sorted(facts, key=_DATE_THEN_ID):
            if fact.date > on:
                break
            self._by_kind.setdefault(type(fact), []).append(fact)

    def all(self, kind: type[F]) -> Sequence[F]:
        return self._by_kind.get(kind, ())

    def curves(self, days: Period) -> list[Fact]:
        days &= Period(date.min, self.on)
        found: list[Fact] = [each for each in self.all(MeterCurve) if each.date in days]
        if self._curves:
            found += self._curves(days)
        return found

    def terms(self, day: date) -> Parameters:
        """A fact is judged by the parameters of its own day."""
        return self.catalogue.parameters.on(day)

    def received(self, sent: date, channel: Channel) -> date:
        """T3: three days after posting; the same day by e-mail, by fax or in person."""
        return days_after(sent, self.terms(sent).postal_days) if channel in POSTAL_CHANNELS else sent
