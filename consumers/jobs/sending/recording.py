"""Recording that documents have gone, each with the fact that its going makes true."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

from consumers.files.context import as_message
from consumers.intake.batch import take
from consumers.intake.items import check
from domain.contract import Contract
from domain.events.account import RefundPaid, ReminderSent
from domain.events.collection import SuspensionWithdrawn
from domain.events.customers import CustomerChangeConfirmed
from domain.events.documents import DetailsConfirmation, Payout, Reminder, SuspensionWithdrawal
from domain.events.sending import DocumentSent, EmailRefused
from domain.values.money import convert_amount, currency_on
from domain.values.phrases import Word
from infra.errors import Refused
from infra.store import Appender
from infra.words.english import say
from projections.sending.parcels import Parcel

SOURCE = "ugovor"
ORIGIN = "sending run"


def record_sent(
    appender: Appender,
    parcels: Sequence[Parcel],
    on: date,
    batch: str | None = None,
    already_on_record: Collection[str] = (),
) -> None:
    """`already_on_record` are the identities of those whose fact is on record already."""
    appender.load(Contract.id_for(parcel.contract_id) for parcel in parcels)
    items = []
    for parcel in parcels:
        name = _next_name(appender, parcel)
        recorded_id = None
        if parcel.identity not in already_on_record and (fact := _fact_recorded_by(parcel, on)):
            kind, data = fact
            recorded_id = f"{kind}-{name}"
            # As a message, so that it can be taken back like any other.
            message = as_message(ORIGIN, kind, parcel.contract_id, {"date": on, **data}, source=SOURCE, id=recorded_id)
            items.append(check(message))
        sent = DocumentSent(
            date=on,
            source=SOURCE,
            id=f"document-{name}",
            document=parcel.owed.document,
            about=parcel.owed.about,
            customer_id=parcel.owed.customer_id,
            way=parcel.way,
            written_on=parcel.written_on,
            known_at=parcel.known_at,
            batch=batch,
            email=parcel.identity if parcel.way == "email" else None,
            address_from=parcel.address_from,
            records=recorded_id,
        )
        appender.record(Contract.id_for(parcel.contract_id), sent, appender.own(ORIGIN))
    if items:
        take(appender, items)
    for item in items:
        if item.obstacle:
            raise Refused(
                say(
                    "sending_fact_refused",
                    type=str(item.type),
                    reason=item.obstacle.reason,
                    name=Word("message_type", str(item.type)),
                )
            )


def record_refusal(appender: Appender, parcel: Parcel) -> None:
    assert parcel.address_from
    stream = Contract.id_for(parcel.contract_id)
    appender.load([stream])
    refusal = EmailRefused(
        date=parcel.written_on,
        source=SOURCE,
        id=f"refusal-{_next_name(appender, parcel)}",
        customer_id=parcel.owed.customer_id,
        address_from=parcel.address_from,
    )
    appender.record(stream, refusal, appender.own(ORIGIN))


def _next_name(appender: Appender, parcel: Parcel) -> str:
    """Those of one contract sort in the order of their recording."""
    version = appender.streams[Contract.id_for(parcel.contract_id)].version
    return f"{version + 1:06}-{parcel.identity[:12]}"


def _fact_recorded_by(parcel: Parcel, on: date) -> tuple[str, dict[str, Any]] | None:
    """Its type, and its data."""
    document = parcel.owed.document
    currency = currency_on(on)
    if isinstance(document, Reminder):
        return ReminderSent.TYPE, {
            "channel": parcel.way,
            "amount": convert_amount(document.amount, document.currency, currency),
            "pay_by": max(document.pay_by, on),
            "written_on": parcel.written_on if parcel.written_on < on else None,
        }
    if isinstance(document, DetailsConfirmation):
        return CustomerChangeConfirmed.TYPE, {"change": parcel.owed.about}
    if isinstance(document, SuspensionWithdrawal):
        return SuspensionWithdrawn.TYPE, {}
    if isinstance(document, Payout):
        amount = convert_amount(document.amount, document.currency, currency)
        return RefundPaid.TYPE, {"amount": amount, "currency": currency}
    return None
