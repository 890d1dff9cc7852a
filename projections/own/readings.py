"""Which reading a customer may send. It must not reach another's bills or outrank the operator's.

No verdict may rest on another holder's readings either, since trying values would then find them out (N50).
"""

from datetime import date, datetime, timedelta

from msgspec.structs import replace

from domain.case import Case
from domain.events.invoices import Usage
from domain.events.metering import MeterRead
from domain.metering.meter import Progress
from domain.values.calendar import DAY, FOREVER, Period
from domain.values.tariff_models import PEAK_MODEL, REGISTERS
from infra.codec import Record
from infra.errors import Refused
from infra.words.english import say
from projections.dossiers.dossier import Dossier
from projections.results.own import CheckedReading, ReadingWanted

DAYS_BACK = 3


def is_supplied(case: Case, held: Period) -> bool:
    return case.on in held and case.status == "active"


def reading_wanted(whole: Dossier, held: Period, today: date) -> ReadingWanted:
    case = whole.case(today)
    days = []
    obstacle = _obstacle(whole, case, held, today)
    if obstacle is None:
        recent = [today - timedelta(days=back) for back in range(DAYS_BACK + 1)]
        days = [day for day in recent if _obstacle(whole, case, held, day) is None]
    last_own_day = min(today, held.last)
    return ReadingWanted(
        days=days,
        registers=list(REGISTERS[case.supply.model_on(last_own_day)]),
        has_export=case.supply.solar.on(last_own_day) is not None,
        obstacle=obstacle,
    )


def _obstacle(whole: Dossier, case: Case, held: Period, day: date) -> str | None:
    if not is_supplied(case, held):
        return say("own_reading_not_supplied")
    if case.supply.model_on(day) == PEAK_MODEL:
        return say("own_reading_needs_peak")
    if not _is_well_within(whole, held, day):
        return say("own_reading_at_handover")
    progress = _progress_before(whole, day)
    if progress is None or progress.day + DAY < held.first:
        return say("own_reading_needs_opening")
    if case.supply.needs_a_reading_within(Period(progress.day + DAY, case.on)):
        return say("own_reading_needs_opening")
    # The first day's reading may have stood in for that of its eve.
    counted_to = max(progress.day, progress.taken.reading.fact.date) if progress.taken else progress.day
    for read_on, readings in case.meter.readings.by_day.items():
        # An operator's reading that was left out is for a clerk to settle, and not for the customer to pass over.
        is_operators_latest = read_on > counted_to and any(each.is_operators for each in readings)
        if is_operators_latest or read_on > day:
            return say("own_reading_operator_has_read")
    return None


def _is_well_within(whole: Dossier, held: Period, day: date) -> bool:
    """The reading of a first or a last day can close or open someone else's supply."""
    case = whole.case(FOREVER)
    own = case.billable & held
    if not own.first < day < own.last:
        return False
    return not any(other.span.meets(Period(day - DAY, day + DAY)) for other in case.neighbours if other.span)


def _progress_before(whole: Dossier, day: date) -> Progress | None:
    return whole.case_on_any_day(day - DAY).meter.progress


def check_reading(whole: Dossier, held: Period, read: MeterRead, today: date, now: datetime) -> CheckedReading:
    """Raises `Refused` for one that would not count."""
    wanted = reading_wanted(whole, held, today)
    if wanted.obstacle:
        raise Refused(wanted.obstacle)
    if read.date not in wanted.days:
        raise Refused(say("own_reading_wrong_day", days=wanted.days))
    exported_registers = wanted.registers if wanted.has_export else []
    if set(read.registers) != set(wanted.registers) or set(read.exported or ()) != set(exported_registers):
        raise Refused(say("own_reading_wrong_registers"))

    before = whole.case(today)
    after = whole.with_own([Record(now, read)]).case(today)
    progress = _progress_before(whole, read.date)
    assert progress
    if progress.last_period and progress.last_period.period.first < held.first:
        progress = replace(progress, last_period=None)  # It would tell how much the former holder used.
    outcome = after.meter.step(progress, read.date)
    codes = {finding.code for finding in outcome.findings}
    if codes & {"reading_regressed", "export_regressed"}:
        raise Refused(say("own_reading_too_low"))
    if "reading_implausible" in codes:
        raise Refused(say("own_reading_implausible"))
    if outcome.usage is None or outcome.counted is None or outcome.counted.fact.key != read.key:
        raise Refused(say("own_reading_would_not_count"))
    changes_others_use = _use_of_others(after, held) != _use_of_others(before, held)
    if changes_others_use or _negative_use(after) != _negative_use(before):
        raise Refused(say("own_reading_too_low"))
    usage = outcome.usage
    days = {"first_day": usage.period.first, "last_day": usage.period.last}
    return CheckedReading.model_validate({**days, "kwh": usage.kwh, "exported": usage.exported})


def _use_of_others(case: Case, held: Period) -> list[Usage]:
    """A reading below an estimate lowers earlier periods, which may be a former holder's or another contract's."""
    former = [each for each in case.usage if each.period.first < held.first]
    return former + [each for other in case.neighbours for each in other.usage]


def _negative_use(case: Case) -> list[Usage]:
    found = []
    for usage in case.usage:
        exported = usage.exported or {}
        if any(kwh < 0 for kwh in (*usage.kwh.values(), *exported.values())):
            found.append(usage)
    return found
