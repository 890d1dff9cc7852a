"""T11: what the network operator is asked to do. Only a person asks for a cut."""

from collections.abc import Iterator

from domain.case import Case
from domain.collection.obstacles import suspension_permit
from domain.collection.requests import open_requests, withdrawal_deadlines
from domain.collection.resumption import resumption_deadlines, suspensions_in_force
from domain.documents.sent import Owed, Sent
from domain.events.collection import SuspensionWithdrawn
from domain.events.documents import ResumptionRequest, SuspensionNotice, SuspensionRequest, SuspensionWithdrawal
from domain.events.sending import DocumentSent
from domain.events.supply import SupplySuspended
from domain.values.money import currency_on


def requests_to_suspend(case: Case, sent: Sent) -> Iterator[Owed]:
    """With a notice to the holder. While anything is to be withdrawn, nothing is asked."""
    requests = [each for each in open_requests(case) if not sent.of_kind(SuspensionWithdrawal, each.id)]
    if not requests or any(withdrawal_deadlines(case)):
        return
    permit = suspension_permit(case)
    if not permit.is_given:
        return
    assert permit.reminder
    request = requests[0]  # A second one asks for the same cut.
    point = case.signed.metering_point
    notice = SuspensionNotice(
        requested_on=request.date,
        reminded_on=permit.reminder.date,
        amount=permit.amount,
        currency=currency_on(case.on),
    )
    if not sent.of_kind(SuspensionRequest, request.id):
        yield Owed(SuspensionRequest(metering_point=point, requested_on=request.date), request.id, case.customer_id)
    yield Owed(notice, request.id, case.customer_id)


def withdrawals(case: Case, sent: Sent) -> Iterator[Owed]:
    """When the duty is due. Also when the operator has a request of ours that is no longer on record as open."""
    due = {duty.about for duty in withdrawal_deadlines(case)}
    still_open = {request.id: request for request in open_requests(case)}
    by_request = {}
    for request_id in due:
        requested_on = still_open[request_id].date
        by_request[request_id] = SuspensionWithdrawal(
            metering_point=case.signed.metering_point, requested_on=requested_on
        )
    for sending in sent.of_kind(SuspensionRequest):
        asked = sending.document
        assert isinstance(asked, SuspensionRequest)
        is_left_with_the_operator = sending.about not in still_open and not _was_dealt_with(case, sending)
        if sending.about in due or is_left_with_the_operator:
            # For the point that it named, though the signing may have been amended since.
            by_request[sending.about] = SuspensionWithdrawal(
                metering_point=asked.metering_point, requested_on=asked.requested_on
            )
    for request_id in sorted(by_request):
        yield Owed(by_request[request_id], request_id, case.customer_id)


def _was_dealt_with(case: Case, request: DocumentSent) -> bool:
    """It was carried out, or withdrawn on a later day. One of its own day may have come before it."""
    if any(each.date >= request.written_on for each in case.known.all(SupplySuspended)):
        return True
    return any(each.date > request.date for each in case.known.all(SuspensionWithdrawn))


def requests_to_resume(case: Case, sent: Sent) -> Iterator[Owed]:
    for duty in resumption_deadlines(case):
        if duty.due_on <= case.on:
            document = ResumptionRequest(
                metering_point=case.signed.metering_point,
                suspended_on=suspensions_in_force(case)[0].date,
                due_on=duty.due_on,
            )
            yield Owed(document, duty.about, case.customer_id)
