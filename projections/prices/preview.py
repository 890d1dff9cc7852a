"""What publishing, correcting or taking back a list or a rate would do."""

from collections.abc import Iterator, Sequence
from datetime import date

from domain.events.catalogue import DEFAULT_INTEREST, Catalogue
from domain.events.facts import Fact, MessageId
from domain.events.mistakes import MessageRetracted
from domain.events.prices import PriceChangePublished, RatePublished
from domain.prices.price_lists import raised_price
from domain.values.calendar import DAY, FOREVER, Period, days_after
from infra.errors import BadInput
from infra.store import Store
from infra.tables import invoices
from infra.words.english import say
from projections import results
from projections.dossiers.loading import Dossiers
from projections.dossiers.shared import Shared
from projections.prices.effect import Proposal, portfolio_effect
from projections.prices.gaps import Supplied, list_gaps, rate_gaps
from projections.prices.overview import supplied_now
from projections.prices.publications import Published, described, first_day, timeline_of, with_key


def preview(store: Store, subject: str, fact: Fact, today: date) -> results.PublicationPreview:
    supplied, _behind = supplied_now(store, today)
    dossiers = Dossiers.of(store)
    with store.database.reading() as tx:
        now = dossiers.shared(tx, subject)
        new = fact if isinstance(fact, Published) else None
        old = with_key(now, fact.replaces.key) if fact.replaces else None
        proposal = _proposal(now, subject, new, old, today)
        effect = portfolio_effect(tx, dossiers, proposal)
        last_invoice_on = invoices.last_day(tx)
    supposing = Shared(now.records, proposal.supposed)
    catalogue = supposing.catalogue(FOREVER)
    before = timeline_of(catalogue, proposal.about).on(proposal.first_day - DAY)
    warnings = list(_about_its_days(catalogue, new)) if new else []
    raised = []
    object_by = None
    if isinstance(new, PriceChangePublished):
        raised = [model for model in new.energy if raised_price(before, new, model, self_reading=False)]
        if raised:
            object_by = days_after(new.date, catalogue.parameters.on(new.date).objection_days)
        if object_by and new.date < today:
            warnings.append(say("prices_objection_runs", published=new.date, last=object_by))
        if any(each.price_list == new.price_list and each != new for each in catalogue.price_changes):
            warnings.append(say("prices_name_in_use", name=new.price_list))
    if isinstance(old, PriceChangePublished) and old.date <= today:
        warnings.append(say("prices_objections_rest_on_it"))
    warnings += _about_the_past(proposal, effect, last_invoice_on, today)
    warnings += _new_gaps(now, supposing, proposal, supplied, today)
    return results.PublicationPreview(
        new=described(supposing, new, subject, today) if new else None,
        taken_back=described(now, old, subject, today) if old else None,
        before=described(supposing, before, subject, today) if before else None,
        raised_models=list(raised),
        object_by=object_by,
        warnings=warnings,
        effect=effect,
    )


def _proposal(now: Shared, subject: str, new: Published | None, old: Published | None, today: date) -> Proposal:
    about = new or old
    if about is None:
        raise BadInput(say("prices_not_a_publication"))
    supposed: list[Fact] = []
    if new:
        supposed.append(new)
    if old:
        replaces = MessageId(old.source, old.id)
        supposed.append(MessageRetracted(date=today, source="ugovor", id="supposed", replaces=replaces))
    catalogue = now.catalogue(FOREVER)
    return Proposal(
        supposed=supposed,
        about=about,
        product=subject if isinstance(about, PriceChangePublished) else None,
        first_day=first_day(catalogue, about),
        changes_from=min(first_day(catalogue, each) for each in (new, old) if each),
        on=max(today, about.date),
    )


def _about_its_days(catalogue: Catalogue, new: Published) -> Iterator[str]:
    day = first_day(catalogue, new)
    if new.effective_on < day:
        lead = catalogue.parameters.on(new.date).change_lead_days
        yield say("prices_would_wait", stated=new.effective_on, first=day, days=lead)
    timeline = timeline_of(catalogue, new)
    if timeline.on(day) != new:
        yield say("prices_outranked", day=day)
    elif later := timeline.changes_within(Period(day, FOREVER)):
        yield say("prices_followed", last=later[0] - DAY)


def _about_the_past(
    proposal: Proposal, effect: results.PortfolioEffect, last_invoice_on: date | None, today: date
) -> Iterator[str]:
    about = proposal.about
    since = proposal.changes_from
    if isinstance(about, RatePublished) and about.name == DEFAULT_INTEREST:
        if since < today:
            yield say("prices_changes_interest", since=since)
    elif effect.billed:
        yield say("prices_reaches_billed_days", since=since, contracts=effect.billed)
    elif effect.looked_at < effect.contracts and last_invoice_on and since <= last_invoice_on:
        yield say("prices_may_reach_billed_days", since=since)


def _new_gaps(
    now: Shared, supposing: Shared, proposal: Proposal, supplied: Sequence[Supplied], today: date
) -> list[str]:
    def gaps(shared: Shared) -> list[str]:
        catalogue = shared.catalogue(FOREVER)
        if proposal.product is None:
            return [each.message for each in rate_gaps(catalogue, supplied, today)]
        return [each.message for each in list_gaps(catalogue, proposal.product, supplied, today)]

    known = gaps(now)
    return [each for each in gaps(supposing) if each not in known]
