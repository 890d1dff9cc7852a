"""What a sending run would send, decided from a snapshot of the log. This part can run on any worker."""

from datetime import date

from msgspec import Struct

from consumers.jobs.sending.order import Order
from domain.case import Case
from domain.documents.outdated import why_outdated
from domain.documents.owed import owed_documents
from domain.documents.sent import Owed, Sent, waits_behind
from domain.events.documents import Payout
from domain.events.mistakes import TakeBack
from domain.events.sending import DocumentSent, Way
from domain.values.phrases import Word
from infra import event_log
from infra.databases.base import Tx
from infra.tables import people
from infra.words.english import say
from projections.customers import person
from projections.dossiers.chunks import each_dossier, each_taken_over
from projections.dossiers.dossier import Dossier
from projections.dossiers.issuer import Issuer
from projections.dossiers.loading import Dossiers
from projections.results import Unsent
from projections.sending.addresses import EmailAddresses
from projections.sending.contents import contents
from projections.sending.doubts import recorded_for_another
from projections.sending.parcels import Parcel, envelope_for, held_parcels
from projections.waking import sleeping
from projections.waking.jobs import SENDING
from projections.waking.next_change import AT_ONCE, next_change


class Email(Struct):
    parcel: Parcel
    recipient: str
    message: bytes  # Empty in a dry run.


class ForBatch(Struct):
    parcel: Parcel
    envelope: str


class Decision(sleeping.Look):
    emails: list[Email] = []
    for_batches: list[ForBatch] = []
    problems: list[Unsent] = []
    held_back: list[str] = []  # A reason for each document.
    in_open_batches: int = 0
    without_address: int = 0
    skipped: bool = False

    @property
    def leaves_something_owed(self) -> bool:
        return bool(self.problems or self.held_back or self.in_open_batches or self.without_address or self.skipped)


def latest_day_known(dossier: Dossier, on: date, today: date) -> date:
    """Work that is dated back must not get past what has been reported of a later day, such as a payment."""
    # What is taken back is gone on every day, so the day of its retraction tells nothing.
    facts = [each.fact for records in dossier.streams.values() for each in records]
    return max([on, *(each.date for each in facts if each.date <= today and not isinstance(each, TakeBack))])


def decide_all(tx: Tx, dossiers: Dossiers, contract_ids: list[str], order: Order) -> list[Decision]:
    decider = _Decider(tx, dossiers, contract_ids, order)
    each = each_dossier if order.full else each_taken_over
    return each(tx, dossiers, contract_ids, decider.decide, decider.unreadable)


class _Decider:
    def __init__(self, tx: Tx, dossiers: Dossiers, contract_ids: list[str], order: Order) -> None:
        self._tx = tx
        self._order = order
        self._seen, self._known_at = event_log.last_event(tx)
        self._revisions = sleeping.revisions(tx, SENDING, contract_ids)
        self._held = held_parcels(tx, contract_ids)
        self._people = people.find(tx, "contract_id", contract_ids)
        self._addresses = EmailAddresses(tx, dossiers, self._people, order.on)
        self._issuer = Issuer(tx)

    def unreadable(self, contract_id: str, error: Exception) -> Decision:
        decision = self._empty_decision(contract_id)
        decision.problems.append(
            Unsent(contract_id=contract_id, kind=None, reason=say("run_history_unreadable", cause=str(error)))
        )
        return decision

    def _empty_decision(self, contract_id: str) -> Decision:
        return Decision(contract_id, self._seen, self._revisions[contract_id], AT_ONCE, ())

    def decide(self, dossier: Dossier) -> Decision:
        dossier.require_unsent_invoices(self._order.since)
        on = self._order.on
        decision = self._empty_decision(dossier.contract_id)
        # On an earlier day the rules would not see that it has gone.
        decision.skipped = any(isinstance(x.fact, DocumentSent) and x.fact.date > on for x in dossier.own)
        if decision.skipped or dossier.signed.date > on:
            return decision
        case = dossier.case(on)
        sent = Sent(case.known, self._order.since)
        on_their_way = [each.owed for each in self._held[dossier.contract_id]]
        for owed in owed_documents(case, sent):
            if waits_behind(owed, on_their_way):
                decision.in_open_batches += 1
            elif self._is_wrong_on_a_later_day(dossier, owed):
                decision.held_back.append("later_facts")
            elif fact := recorded_for_another(dossier, case, owed):
                reason = say(
                    "sending_recorded_for_another", type=fact.TYPE, id=fact.id, name=Word("message_type", fact.TYPE)
                )
                decision.problems.append(Unsent(contract_id=case.contract_id, kind=owed.document.kind, reason=reason))
            else:
                self._add_parcel(decision, dossier, case, sent, owed)
        decision.next_change = next_change(SENDING, dossier, case)
        return decision

    def _is_wrong_on_a_later_day(self, dossier: Dossier, owed: Owed) -> bool:
        if not owed.document.PRESSES_FOR_PAYMENT and not isinstance(owed.document, Payout):
            return False
        day = latest_day_known(dossier, self._order.on, self._order.today)
        if day == self._order.on:
            return False
        later = dossier.case(day)
        return why_outdated(owed, owed_documents(later, Sent(later.known, self._order.since))) is not None

    def _add_parcel(self, decision: Decision, dossier: Dossier, case: Case, sent: Sent, owed: Owed) -> None:
        goes_to = owed.document.GOES_TO
        customer = person(case, self._people, owed.customer_id)
        if goes_to != "operator" and not customer.postal_address:
            decision.without_address += 1
            return
        way: Way = "post" if goes_to == "customer" else goes_to
        recipient = None
        address_from = None
        if way == "post" and (found := self._email_address(case, sent, owed)):
            way = "email"
            recipient, address_from = found
        assert self._known_at, "a contract has events"
        parcel = Parcel(
            contract_id=case.contract_id,
            owed=owed,
            identity=sent.identity(case.contract_id, owed),
            way=way,
            written_on=case.on,
            known_at=self._known_at,
            address_from=address_from,
        )
        if recipient:
            decision.emails.append(Email(parcel, recipient, self._message(dossier, case, parcel, recipient)))
        elif way == "bank" and (reason := self._why_not_payable(dossier, case, parcel)):
            decision.problems.append(Unsent(contract_id=case.contract_id, kind=owed.document.kind, reason=reason))
        else:
            decision.for_batches.append(ForBatch(parcel, envelope_for(customer)))

    def _email_address(self, case: Case, sent: Sent, owed: Owed) -> tuple[str, str] | None:
        if not self._order.has_mail_server or sent.came_back(owed):
            return None
        return self._addresses.to_use(case, self._people, owed.customer_id)

    def _message(self, dossier: Dossier, case: Case, parcel: Parcel, recipient: str) -> bytes:
        if self._order.dry_run:
            return b""
        return self._order.printer.email(
            contents(self._tx, dossier, case, self._people, self._issuer, parcel), recipient
        )

    def _why_not_payable(self, dossier: Dossier, case: Case, parcel: Parcel) -> str | None:
        return self._order.printer.why_not_payable(
            contents(self._tx, dossier, case, self._people, self._issuer, parcel)
        )
