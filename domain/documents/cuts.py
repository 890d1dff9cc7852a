"""T11: what the network operator is asked to do. Only a person asks for a cut."""

from collections.abc import Iterator

from domain.case import Case
from domain.collection.obstacles import suspension_permit
from domain.collection.requests import open_requests, withdrawal_deadlines
from domain.collection.resumption import resumption_deadlines, suspensions_in_force
from domain.documents.sent import Owed, Sent
from domain.events.documents import ResumptionRequest, SuspensionNotice, SuspensionRequest, SuspensionWithdrawal
from domain.events.sending import DocumentSent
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
    """When the duty is due; and of each request of ours that the operator still has, and should not."""
    due = {duty.about for duty in withdrawal_deadlines(case)}
    for request in open_requests(case):
        if request.id in due and not sent.of_kind(SuspensionRequest, request.id):
            withdrawal = SuspensionWithdrawal(metering_point=case.signed.metering_point, requested_on=request.date)
            yield Owed(withdrawal, request.id, case.customer_id)
    for sending in sent.of_kind(SuspensionRequest):
        asked = sending.document
        assert isinstance(asked, SuspensionRequest)
        if sending.about in due or _is_left_with_the_operator(case, sending, asked):
            withdrawal = SuspensionWithdrawal(metering_point=asked.metering_point, requested_on=asked.requested_on)
            yield Owed(withdrawal, sending.about, case.customer_id)


def _is_left_with_the_operator(case: Case, sending: DocumentSent, asked: SuspensionRequest) -> bool:
    if asked.metering_point != case.signed.metering_point:  # The signing was amended, so it names another's home.
        return True
    if any(request.id == sending.about for request in open_requests(case)):
        return False
    # It was withdrawn or retracted in the store, unless it was carried out.
    return not any(each.fact.date >= asked.requested_on for each in case.suspensions)


def requests_to_resume(case: Case, sent: Sent) -> Iterator[Owed]:
    for duty in resumption_deadlines(case):
        if duty.due_on <= case.on:
            document = ResumptionRequest(
                metering_point=case.signed.metering_point,
                suspended_on=suspensions_in_force(case)[0].date,
                due_on=duty.due_on,
            )
            yield Owed(document, duty.about, case.customer_id)
