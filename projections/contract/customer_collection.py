"""N50: what one of several holders may see of obstacles, payment plans, complaints and protections."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from domain.collection.obstacles import ARTICLES, suspension_permit
from domain.events.collection import ProtectionEnded, ProtectionStarted
from domain.events.complaints import ComplaintFiled
from domain.values.calendar import Period
from domain.values.money import ZERO
from infra.words.english import say
from projections import results
from projections.balance import plan_parts
from projections.dossiers.dossier import Dossier

# Their own words name complaints and findings, which may be another holder's.
_WITHOUT_DETAILS = {"disputed": say("holder_sees_disputed"), "sum_in_doubt": say("holder_sees_sum_in_doubt")}


def collection_fields(whole: Dossier, held: Period, on: date) -> dict[str, Any]:
    """Of an answer. It takes the whole dossier, since without the others' transfers their facts look like our own."""
    if on > held.last:
        ended = results.Obstacle(
            code="not_supplied",
            message=say("holder_sees_ended"),
            article=ARTICLES["not_supplied"],
            amount_left=ZERO,
            ends_on=None,
        )
        return {"suspension_permitted": False, "suspension_obstacles": [ended], "plan_parts": []}
    case = whole.case(on)
    permit = suspension_permit(case)
    return {
        "suspension_permitted": permit.is_given,
        "suspension_obstacles": [_without_details(results.Obstacle.model_validate(each)) for each in permit.obstacles],
        "plan_parts": [each for each in plan_parts(case) if each.agreed_on in held or each.unpaid],
    }


def _without_details(obstacle: results.Obstacle) -> results.Obstacle:
    if obstacle.code not in _WITHOUT_DETAILS:
        return obstacle
    return obstacle.model_copy(update={"message": _WITHOUT_DETAILS[obstacle.code], "ends_on": None})


def without_others_follow_ups(events: Sequence[results.Event]) -> list[results.Event]:
    """A later holder's days may hold the answer to a former's complaint, or the end of a former's protection."""
    own_complaints = {each.id for each in events if each.type == ComplaintFiled.TYPE}
    protected_from = min((each.date for each in events if each.type == ProtectionStarted.TYPE), default=date.max)

    def is_their_own(event: results.Event) -> bool:
        if event.type == ProtectionEnded.TYPE:
            return event.date > protected_from
        if "complaint" in event.data:
            return event.data["complaint"] in own_complaints
        return True

    return [each for each in events if is_their_own(each)]
