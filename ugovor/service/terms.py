"""The terms' parameters, and the network assessments that use them."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from msgspec.structs import asdict

from consumers import files
from consumers.jobs import parameter_sets
from domain.values.parameters import Parameters
from infra.errors import Refused
from infra.runtime import clock
from infra.words.english import say
from projections import assessments, results
from ugovor.arguments import FileName, day_or_today
from ugovor.contracts import Contracts


class Terms(Contracts):
    def parameters(self, on: date | None = None) -> dict[str, Any]:
        """The terms' periods and thresholds that are in force on a day."""
        return asdict(self._terms(on))

    def set_parameters(
        self, source: Mapping[str, Any] | FileName, applies_from: date, *, backdate: bool = False
    ) -> dict[str, Any]:
        """Records a named set, from a mapping or a TOML file. What it leaves out carries over."""
        if day_or_today(applies_from) < clock.today() and not backdate:
            raise Refused(say("parameters_backdated", day=applies_from))
        if isinstance(source, Mapping):
            values = source
            origin = "python"
        else:
            values = parameter_sets.read_toml(Path(source))
            origin = files.name_of(Path(source))
        return asdict(parameter_sets.record(self._store, values, applies_from, origin))

    def assess_peak(self, *, on: date | None = None, **case: Any) -> results.Assessed:
        """N47. Takes `measured_kw`, `planned_kw` and the other options of `ugovor assess peak`."""
        return assessments.peak(case, self._terms(on))

    def assess_reactive(self, *, on: date | None = None, **case: Any) -> results.Assessed:
        """N44. Takes `kwh`, `inductive_kvarh` and `capacitive_kvarh`."""
        return assessments.reactive(case, self._terms(on))

    def assess_use(self, kind: str, **case: Any) -> results.AssessedUse:
        """N83 to N93. Takes `found_on` and the other options of `ugovor assess use`."""
        with self._store.database.reading() as tx:
            return assessments.unauthorised_use({"kind": kind, **case}, self._dossiers.shared(tx, ""))

    def _terms(self, on: date | None) -> Parameters:
        with self._store.database.reading() as tx:
            return parameter_sets.in_force(tx, day_or_today(on))
