"""A change of details, a complaint or a refund's IBAN belongs to whoever held the contract on its day.

If a transfer or an amendment that came later has made that another person, it may be one person's address or account
under another's name. Then nothing goes until someone has looked.
"""

from domain.case import Case
from domain.documents.sent import Owed
from domain.events.complaints import ComplaintAnswered, ComplaintFiled
from domain.events.contracts import ContractSigned
from domain.events.customers import ContractTransferred, CustomerChanged
from domain.events.documents import ComplaintAnswer, Payout
from domain.events.facts import Fact
from domain.lifecycle.transfers import holder_on
from projections.dossiers.dossier import Dossier
from projections.dossiers.holders import holder_when_recorded


def recorded_for_another(dossier: Dossier, case: Case, owed: Owed) -> Fact | None:
    """The fact, if this document rests on one that was recorded while its day had another holder."""
    naming_a_holder = [each for each in dossier.own if isinstance(each.fact, ContractSigned | ContractTransferred)]
    if len(naming_a_holder) == 1 or owed.document.GOES_TO == "operator":
        return None
    changes = case.known.all(CustomerChanged)
    keys = {each.key for each in changes if holder_on(case.holders, each.date) == owed.customer_id}
    if isinstance(owed.document, Payout):
        keys.add(owed.document.request.key)
    if isinstance(owed.document, ComplaintAnswer):
        answered = {each.complaint for each in case.known.all(ComplaintAnswered) if each.id == owed.about}
        keys.update(each.key for each in case.known.all(ComplaintFiled) if each.id in answered)
    for record in dossier.own:
        if record.fact.key in keys and holder_when_recorded(dossier, record) != owed.customer_id:
            return record.fact
    return None
