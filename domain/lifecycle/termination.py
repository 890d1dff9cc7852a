"""When a contract ends. Each ground is one function: its conditions in order, then its last day."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import Literal, TypeVar

from msgspec import Struct

from domain.events.customers import ContractTransferred
from domain.events.facts import Publication
from domain.events.known import Known
from domain.events.metering import MeterRead
from domain.events.prices import PriceChangePublished, TermsChangePublished
from domain.events.termination import BreachCured, Ground, TerminationRequested, TerminationRevoked
from domain.metering.supply import Supply
from domain.prices.price_lists import raised_price
from domain.values.calendar import DAY, days_after, month_end, next_month_end
from domain.values.phrases import Phrase, Word, phrase
from domain.values.reasons import Finding, Step

Outcome = Literal["effective", "pending", "ineffective"]
P = TypeVar("P", bound=Publication)


class Verdict(Struct, frozen=True):
    request: TerminationRequested
    article: str
    outcome: Outcome
    reason: str | None
    ends_on: date | None
    steps: tuple[Step, ...]
    keeps_prices_from: date | None = None


class Termination(Struct, frozen=True):
    verdicts: list[Verdict]
    decisive: Verdict | None

    @property
    def ends_on(self) -> date | None:
        return self.decisive.ends_on if self.decisive else None

    @property
    def keeps_prices_from(self) -> date | None:
        return min((each.keeps_prices_from for each in self.verdicts if each.keeps_prices_from), default=None)


class Stopped(Exception):
    """A condition of the ground is not met, or not yet."""

    def __init__(self, outcome: Outcome, reason: str) -> None:
        self.outcome = outcome
        self.reason = reason


class Examination:
    """One request under examination, with the steps taken so far."""

    def __init__(self, request: TerminationRequested, known: Known, supply: Supply) -> None:
        self.request = request
        self.known = known
        self.supply = supply
        self.article, _ = GROUNDS[request.ground]
        self.terms = known.terms(request.date)
        self.received = known.received(request.date, request.channel)
        self.keeps_prices_from: date | None = None
        self.pending_until = date.min  # The day on which what it waited for became known.
        sent = phrase(
            "termination_was_sent",
            ground=Word("ground", request.ground),
            by=Word("party", request.by),
            day=request.date,
            channel=Word("channel", request.channel),
            receipt=phrase("never_received") if request.bounced else phrase("received_on_day", day=self.received),
        )
        self.steps = [Step(sent, "T3", (request.id,))]

    def note(self, text: Phrase, *events: str) -> None:
        self.steps.append(Step(text, self.article, events))

    def stop(self, outcome: Outcome, reason: str, text: Phrase, *events: str) -> Stopped:
        self.note(text, *events)
        return Stopped(outcome, reason)

    def require(self, condition: bool, reason: str, otherwise: Phrase, *events: str) -> None:
        if not condition:
            raise self.stop("ineffective", reason, otherwise, *events)


def ten_day_rule(received: date, days: int) -> date:
    """T15, T20, T22: this month's last day if that is at least ten days off, otherwise next month's."""
    return month_end(received) if (month_end(received) - received).days >= days else next_month_end(received)


def _by_ten_day_rule(exam: Examination) -> date:
    left = (month_end(exam.received) - exam.received).days
    needed = exam.terms.month_end_days
    exam.note(phrase("received_before_month_end", days=left, needed=needed))
    return ten_day_rule(exam.received, needed)


def _notice(exam: Examination) -> date:
    registered = exam.request.channel in ("registered_post", "courier")
    exam.require(registered, "wrong_channel", phrase("notice_needs_registered_post"))
    runs_out = days_after(exam.received, exam.terms.notice_days)
    exam.note(phrase("notice_runs_out", days=exam.terms.notice_days, day=runs_out))
    return month_end(runs_out)


def _objected(exam: Examination, name: str | None, published: Sequence[P], test: Callable[[P], None]) -> date:
    """T20, T22: a name that was published more than once is tried in turn, and the first success counts."""
    assert name is not None, "the message schema requires it"
    if not published:
        raise exam.stop("pending", "awaiting_publication", phrase("publication_not_known_yet", name=name))
    exam.pending_until = published[0].date
    to_try = [each for each in published if each.date <= exam.received]
    if not to_try:
        to_try = [published[0]]  # It fails as too early, and the steps say so.
    *earlier, latest = to_try

    def attempt(change: P) -> date:
        closes = days_after(change.date, exam.known.terms(change.date).objection_days)
        exam.note(phrase("objections_count_until", name=name, published_on=change.date, until=closes), change.id)
        exam.require(exam.received >= change.date, "too_early", phrase("received_before_publication"))
        exam.require(exam.received <= closes, "too_late", phrase("received_after_that_day"))
        test(change)
        return _by_ten_day_rule(exam)

    for change in earlier:
        with suppress(Stopped):
            return attempt(change)
    return attempt(latest)


def _price_objection(exam: Examination) -> date:
    name = exam.request.price_list
    catalogue = exam.known.catalogue
    day = exam.received

    def raises_a_price(change: PriceChangePublished) -> None:
        # Judged as things stood at the receipt, so that nothing later reopens it.
        effective = catalogue.takes_effect(change)
        before = catalogue.list_in_force(effective - DAY, published_by=day)
        rise = raised_price(before, change, exam.supply.model_on(day), exam.supply.self_reading.on(day))
        if rise is None:
            raise exam.stop("ineffective", "no_increase", phrase("list_raises_no_price"))
        exam.note(phrase("list_raises_a_price", rise=rise, effective_on=effective))
        exam.keeps_prices_from = effective

    published = [each for each in catalogue.price_changes if each.price_list == name]
    return _objected(exam, name, published, raises_a_price)


def _terms_objection(exam: Examination) -> date:
    def is_unfavourable(change: TermsChangePublished) -> None:
        exam.require(change.unfavourable, "not_unfavourable", phrase("change_is_not_unfavourable"))

    name = exam.request.terms
    published = [each for each in exam.known.catalogue.terms_changes if each.terms == name]
    return _objected(exam, name, published, is_unfavourable)


def _withdrawal(exam: Examination) -> date:
    signed = exam.known.signed
    exam.require(signed.distance, "not_distance", phrase("not_signed_at_a_distance"), signed.id)
    closes = days_after(signed.date, exam.known.terms(signed.date).withdrawal_days)
    exam.note(phrase("withdrawal_counts_until", signed_on=signed.date, until=closes), signed.id)
    exam.require(exam.request.date <= closes, "too_late", phrase("sent_after_that_day"))
    return exam.received


def _ownership_change(exam: Examination) -> date:
    known = exam.known
    asked = exam.request.date
    too_old = days_after(asked, -exam.terms.sale_reading_days - 1)
    after = max(known.signed.starts_on, too_old, *_days_of_earlier_sales(exam))
    readings = [each for each in known.all(MeterRead) if each.reason == "ownership_change" and each.date > after]
    if not readings:
        raise exam.stop("pending", "awaiting_reading", phrase("no_reading_for_new_owner", after=after))
    reading = min(readings, key=lambda each: abs(each.date - asked))
    exam.note(phrase("meter_read_for_new_owner", day=reading.date), reading.id)
    return reading.date


def _days_of_earlier_sales(exam: Examination) -> Iterator[date]:
    """When each was carried out or called off. A reading up to such a day was made for that sale."""
    known = exam.known
    asked = exam.request.date
    for transfer in known.all(ContractTransferred):
        if transfer.consent_on and transfer.date < asked:
            yield transfer.date
    other_requests = [each for each in known.all(TerminationRequested) if each is not exam.request]
    other_sales = {each.id for each in other_requests if each.ground == "ownership_change"}
    for revocation in known.all(TerminationRevoked):
        if revocation.request in other_sales and revocation.date < asked:
            yield revocation.date


def _death(exam: Examination) -> date:
    exam.require(exam.request.documented, "undocumented", phrase("death_is_undocumented"))
    return _by_ten_day_rule(exam)


def _breach(exam: Examination) -> date:
    exam.require(exam.request.channel == "registered_post", "wrong_channel", phrase("breach_needs_registered_post"))
    runs_out = days_after(exam.received, exam.terms.cure_days)
    exam.note(phrase("breach_may_be_cured", until=runs_out))
    for cure in exam.known.all(BreachCured):
        if cure.request == exam.request.id:
            exam.require(cure.date > runs_out, "cured", phrase("breach_was_cured", day=cure.date), cure.id)
            exam.note(phrase("cure_came_too_late", day=cure.date), cure.id)
    return month_end(runs_out)


def _supplier_switch(exam: Examination) -> date:
    switch_on = exam.request.switch_on
    assert switch_on is not None, "the message schema requires it"
    exam.note(phrase("new_supplier_starts", day=switch_on))
    return switch_on - DAY


def _deregistration(exam: Examination) -> date:
    return exam.received


def _legacy_opt_out(exam: Examination) -> date:
    term = exam.known.signed.fixed_term
    if term is None:
        raise exam.stop("ineffective", "not_legacy", phrase("contract_has_no_fixed_term"))
    closes = days_after(term.ends_on, -exam.terms.opt_out_days)
    exam.note(phrase("opting_out_counts_until", term_ends_on=term.ends_on, until=closes), exam.known.signed.id)
    exam.require(exam.received <= closes, "too_late", phrase("received_after_that_day"))
    return term.ends_on


GROUNDS: dict[Ground, tuple[str, Callable[[Examination], date]]] = {
    "notice": ("T14", _notice),
    "price_objection": ("T20", _price_objection),
    "terms_objection": ("T22", _terms_objection),
    "withdrawal": ("T13", _withdrawal),
    "ownership_change": ("T15", _ownership_change),
    "death": ("T15", _death),
    "breach": ("T16", _breach),
    "supplier_switch": ("T17", _supplier_switch),
    "deregistration": ("T4", _deregistration),
    "legacy_opt_out": ("T24", _legacy_opt_out),
}


def _judge(exam: Examination) -> Verdict:
    request = exam.request
    outcome: Outcome = "effective"
    reason = None
    ends_on = None
    _, last_day_of_supply = GROUNDS[request.ground]
    try:
        exam.require(not request.bounced, "bounced", phrase("bounced_request_has_no_effect"))
        ends_on = last_day_of_supply(exam)
        exam.note(phrase("last_day_of_supply_is", day=ends_on))
    except Stopped as stopped:
        outcome = stopped.outcome
        reason = stopped.reason
    for revocation in exam.known.all(TerminationRevoked):
        if revocation.request != request.id:
            continue
        was_pending = revocation.date < exam.pending_until and reason != "revoked"
        if outcome == "ineffective" and not was_pending:  # There was nothing to revoke.
            continue
        if ends_on is None or revocation.date <= ends_on:
            exam.note(phrase("revoked_by_agreement", day=revocation.date), revocation.id)
            outcome = "ineffective"
            reason = "revoked"
            ends_on = None
        else:
            exam.note(phrase("revocation_came_too_late", day=revocation.date), revocation.id)
    kept = exam.keeps_prices_from if ends_on else None
    return Verdict(request, exam.article, outcome, reason, ends_on, tuple(exam.steps), kept)


def termination(known: Known, supply: Supply) -> Termination:
    """T12: no end until a request gives one. The earliest end wins; in a tie, the request dated first."""
    verdicts = [_judge(Examination(request, known, supply)) for request in known.all(TerminationRequested)]
    effective = (verdict for verdict in verdicts if verdict.ends_on)
    return Termination(verdicts, min(effective, key=lambda verdict: verdict.ends_on or date.max, default=None))


def termination_findings(known: Known) -> Iterator[Finding]:
    term = known.signed.fixed_term
    if term is None:
        return
    handover = known.signed.settled_to or date.min
    for request in known.all(TerminationRequested):
        if handover < request.date <= term.ends_on and request.ground != "legacy_opt_out":
            yield Finding.of(phrase("legacy_terms_apply", day=request.date), "T24", request.id)
