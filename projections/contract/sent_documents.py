"""What has gone for a contract."""

from domain.events.bounces import bounced_emails
from domain.events.documents import Invoices, OwnSlip
from domain.events.sending import DocumentSent
from domain.values.calendar import FOREVER
from infra.codec import Record
from infra.errors import NotFound
from infra.words.english import say
from projections import results
from projections.dossiers.dossier import Dossier


def sendings(dossier: Dossier) -> list[Record[DocumentSent]]:
    return [each for each in dossier.own if isinstance(each.fact, DocumentSent)]  # type: ignore[misc]


def sent_documents(dossier: Dossier) -> list[results.SentDocument]:
    records = sendings(dossier)
    if not records:
        return []
    bounced = {each.id for each in bounced_emails(dossier.case(FOREVER).known)}
    return [_described(each, bounced=each.fact.id in bounced) for each in records]


def sending_with_id(dossier: Dossier, document_id: str) -> Record[DocumentSent]:
    for record in sendings(dossier):
        if record.fact.id == document_id:
            return record
    raise no_such_document(dossier, document_id)


def no_such_document(dossier: Dossier, document_id: str) -> NotFound:
    return NotFound(say("contract_has_no_document", contract=dossier.contract_id, id=document_id))


def _described(record: Record[DocumentSent], *, bounced: bool) -> results.SentDocument:
    sent = record.fact
    document = sent.document
    amount, currency = document.money or (None, None)
    return results.SentDocument(
        id=sent.id,
        kind=document.kind,
        customer_id=sent.customer_id,
        way=sent.way,
        written_on=sent.written_on,
        sent_on=sent.date,
        recorded_at=record.recorded_at,
        batch=sent.batch,
        message_id=sent.email,
        bounced=bounced,
        amount=amount,
        currency=currency,
        invoices=list(document.numbers) if isinstance(document, Invoices | OwnSlip) else [],
        printable=document.GOES_TO == "customer",
    )
