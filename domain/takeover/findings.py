"""The findings about a contract's past, which the rules no longer raise once it is taken over."""

from domain.case import Case
from domain.duties.findings import findings
from domain.values.reasons import Finding

# These only tell what happened, and nothing later bears on them. Any other finding is trouble that is still open.
_FINAL = (
    "complaint_late",
    "legacy_terms_apply",
    "price_change_too_early",
    "tariff_change_too_soon",
    "suspension_without_debt",
    "suspension_without_reminder",
    "suspension_too_early",
    "suspension_despite_complaint",
    "suspension_while_protected",
)


def findings_of_the_past(before: Case, taken_over: Case) -> list[Finding] | None:
    """Those that the takeover loses. None if one of them is not final, or if it raises any of its own."""
    all_of_them = findings(before)
    if not all_of_them:
        return []
    left = findings(taken_over)
    lost = [each for each in all_of_them if each not in left]
    if any(each.code not in _FINAL for each in lost) or any(each not in all_of_them for each in left):
        return None
    return lost
