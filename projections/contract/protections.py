"""A contract's protections from a cut: past, present and coming."""

from collections.abc import Mapping

from domain.collection.protections import protections
from domain.values.calendar import FOREVER, Period
from projections import results
from projections.dossiers.dossier import Dossier


def protections_within(dossier: Dossier, days: Period, notes: Mapping[str, str]) -> list[results.Protection]:
    found = []
    for each in protections(dossier.case(FOREVER)):
        if each.days.first in days:
            last_day = each.days.last if each.days.last < FOREVER else None
            reason = notes.get(each.fact.key)
            found.append(results.Protection(first_day=each.days.first, last_day=last_day, reason=reason))
    return found
