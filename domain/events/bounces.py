"""T3: an e-mail that bounced was never received."""

from collections.abc import Iterator

from domain.events.known import Known
from domain.events.sending import DocumentBounced, DocumentSent
from domain.values.phrases import phrase
from domain.values.reasons import Finding


def bounced_emails(known: Known) -> list[DocumentSent]:
    named = {bounce.document for bounce in known.all(DocumentBounced)}
    if not named:
        return []
    return [each for each in known.all(DocumentSent) if each.email in named]


def never_received(known: Known) -> set[str]:
    """The ids of the facts that those e-mails recorded, such as a reminder. They count for nothing."""
    return {each.records for each in bounced_emails(known) if each.records}


def bounce_findings(known: Known) -> Iterator[Finding]:
    matched = {each.email for each in bounced_emails(known)}
    for bounce in known.all(DocumentBounced):
        if bounce.document not in matched:
            yield Finding.of(phrase("bounce_unmatched", day=bounce.date), "T3", bounce.id)
