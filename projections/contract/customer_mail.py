"""N50: the letters and complaints that are one person's, whoever holds the contract on their day."""

from domain.events.complaints import ComplaintFiled, ComplaintStep
from domain.events.sending import DocumentBounced, DocumentSent, EmailRefused
from projections.dossiers.dossier import Dossier
from projections.dossiers.holders import holder_when_recorded


def others_mail(dossier: Dossier, customer_id: str) -> set[str]:
    """By key: what went to another customer or came back from them, and their complaints with all that followed."""
    facts = [record.fact for record in dossier.own]
    own_emails = {each.email for each in facts if isinstance(each, DocumentSent) and each.customer_id == customer_id}
    others_complaints = set()
    for record in dossier.own:
        if isinstance(record.fact, ComplaintFiled) and holder_when_recorded(dossier, record) != customer_id:
            others_complaints.add(record.fact.id)
    keys = set()
    for fact in facts:
        match fact:
            case DocumentSent() | EmailRefused() if fact.customer_id != customer_id:
                keys.add(fact.key)
            case DocumentBounced() if fact.document not in own_emails:
                keys.add(fact.key)
            case ComplaintFiled() if fact.id in others_complaints:
                keys.add(fact.key)
            case ComplaintStep() if fact.complaint in others_complaints:
                keys.add(fact.key)
    return keys
