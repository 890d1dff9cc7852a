"""Whether a contract that is taken over from its own past gives what its whole history does."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from domain.billing.run import Run
from domain.billing.sum_to_pay import with_sum_to_pay
from domain.documents.owed import owed_documents
from domain.documents.sent import Sent
from projections.dossiers.dossier import Dossier
from projections.dossiers.stored_takeover import NeedsWholeHistory
from projections.matters import matters_of
from projections.summary import summarise


def takeover_faults(whole: Dossier, taken_over: Dossier, since: date | None, today: date) -> Iterator[str]:
    """`since` is the day on which sending began."""
    takeover = taken_over.takeover
    assert takeover
    day = max(today, takeover.made_on)
    if not takeover.serves_sending(since):
        since = None
    try:
        answers = _answers(taken_over, since, day)
    except NeedsWholeHistory:  # Then no job uses it either.
        return
    for what, expected in _answers(whole, since, day).items():
        if answers[what] != expected:
            yield (
                f"the takeover of {whole.contract_id} from its own past gives other {what} than its whole history; "
                "run `ugovor rebuild` and then `ugovor bill`"
            )
            return


def _answers(dossier: Dossier, since: date | None, day: date) -> dict[str, object]:
    case = dossier.case(day)
    summary = summarise(dossier, case)
    return {
        "invoices": with_sum_to_pay(case, Run(case).invoices),
        "figures": (summary, Counter(matters_of(case, summary))),
        "documents": owed_documents(case, Sent(case.known, since)) if since else None,
    }
