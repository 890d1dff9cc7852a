"""The parameters of the terms, and calculations that need no contract."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

from msgspec.structs import asdict

from domain.values.parameters import Parameters
from infra.errors import Refused
from infra.runtime import clock
from projections import assessments, results
from ugovor.service.arguments import FileName, day_or_today
from ugovor.service.core import Core


class Terms(Core):
    def parameters(self, on: date | None = None) -> dict[str, Any]:
        """The terms' periods and thresholds that are in force on a day."""
        return asdict(self._terms(on))

    def set_parameters(
        self, source: Mapping[str, Any] | FileName, applies_from: date, *, backdate: bool = False
    ) -> dict[str, Any]:
        """Records a named set, from a mapping or a TOML file. What it leaves out carries over."""
        from consumers.files.opening import name_of
        from consumers.jobs import parameter_sets

        if day_or_today(applies_from) < clock.today() and not backdate:
            raise Refused(f"{applies_from} is past, so answers already given would change; --backdate allows that")
        if isinstance(source, Mapping):
            return asdict(parameter_sets.record(self._store, source, applies_from, "python"))
        values = parameter_sets.read_toml(Path(source))
        return asdict(parameter_sets.record(self._store, values, applies_from, name_of(Path(source))))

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
        from consumers.jobs import parameter_sets

        with self._store.database.reading() as tx:
            return parameter_sets.in_force(tx, day_or_today(on))
