"""The effective termination date: each request with its outcome, and why the contract ends when it does."""

from typing import Any

from domain.case import Case
from domain.lifecycle.termination import Verdict
from domain.values.phrases import Word, phrase
from domain.values.reasons import Derivation, Step
from projections import results


def termination(case: Case) -> results.Termination:
    decisive = case.termination.decisive
    return results.Termination.model_validate(
        {
            "ends_on": case.ends_on,
            "ground": decisive.request.ground if decisive else None,
            "requests": [_request(each) for each in case.termination.verdicts],
            "why": _why(case),
        }
    )


def derivation(case: Case) -> Derivation:
    """With the requests that did not decide it."""
    others = [each for each in case.termination.verdicts if each is not case.termination.decisive]
    steps: list[Step] = []
    for each in others:
        steps += each.steps
        steps.append(Step(phrase("so_the_request_is", outcome=Word("outcome", each.outcome)), each.article))
    conclusion = phrase("supply_ends_on", day=case.ends_on) if case.ends_on else phrase("there_is_no_end_date")
    return Derivation(conclusion, steps + _why(case))


def _request(verdict: Verdict) -> dict[str, Any]:
    return {
        "id": verdict.request.id,
        "date": verdict.request.date,
        "ground": verdict.request.ground,
        "outcome": verdict.outcome,
        "reason": verdict.reason,
        "ends_on": verdict.ends_on,
        "article": verdict.article,
        "why": verdict.steps,
    }


def _why(case: Case) -> list[Step]:
    decisive = case.termination.decisive
    if decisive is None:
        return [Step(phrase("no_request_gives_an_end"), "T12")]
    effective = [each for each in case.termination.verdicts if each.outcome == "effective"]
    if len(effective) == 1:
        return list(decisive.steps)
    return [*decisive.steps, Step(phrase("this_request_ends_it_first"), decisive.article)]
