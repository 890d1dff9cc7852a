"""Every product's lists and every rate: in force, coming and missing. It reads no contract's history."""

from datetime import date

from domain.events.catalogue import BUY_BACK, NETWORK_RATES, NEVER_LINES, THRESHOLD
from domain.events.facts import message_key
from domain.events.prices import PriceChangePublished, RatePublished
from domain.events.streams import Product, subject_of
from domain.values.calendar import FOREVER
from infra import event_log
from infra.databases.base import Tx
from infra.errors import NotFound
from infra.store import Store
from infra.tables import portfolio
from infra.words.english import say
from projections import results
from projections.dossiers.loading import Dossiers
from projections.dossiers.shared import Shared
from projections.portfolio.views import Views
from projections.prices.gaps import Supplied, list_gaps, rate_gaps
from projections.prices.publications import Published, described, with_key

KNOWN_RATES = (*NEVER_LINES, *NETWORK_RATES, "renewables_levy", "solidarity_levy", THRESHOLD, *BUY_BACK.values())


def supplied_now(store: Store, today: date) -> tuple[list[Supplied], int]:
    """With the number of contracts that are behind. A new list wakes them all, and no page can wait for that."""
    behind = Views(store).catch_up_for(today, seconds=0.2).contracts
    with store.database.reading() as tx:
        supplied = [Supplied(*row) for row in portfolio.supplies(tx)]
    return [each for each in supplied if each.product], behind


def overview(store: Store, today: date) -> results.PriceOverview:
    supplied, behind = supplied_now(store, today)
    dossiers = Dossiers.of(store)
    with store.database.reading() as tx:
        names = {subject_of(stream) for stream in event_log.streams_of(tx, Product.PREFIX)}
        names.update(each.product for each in supplied)
        by_product = {name: dossiers.shared(tx, name) for name in sorted(names)}
        common = dossiers.shared(tx, "")
    products = []
    gaps = []
    for name, shared in by_product.items():
        lists = _standing(shared, PriceChangePublished, name, today)
        contracts = sum(each.contracts for each in supplied if each.product == name)
        if lists or contracts:
            products.append(results.ProductPrices(product=name, contracts=contracts, lists=lists))
        gaps += list_gaps(shared.catalogue(FOREVER), name, supplied, today)
    gaps += rate_gaps(common.catalogue(FOREVER), supplied, today)
    rates: dict[str, list[results.Publication]] = {name: [] for name in KNOWN_RATES}
    for rate in _standing(common, RatePublished, "", today):
        rates.setdefault(rate.subject, []).append(rate)
    return results.PriceOverview(on=today, products=products, rates=rates, gaps=gaps, contracts_behind=behind)


def _standing(shared: Shared, kind: type[Published], product: str, today: date) -> list[results.Publication]:
    facts = [each for each in shared.standing.of(shared.facts) if isinstance(each, kind)]
    found = [described(shared, each, product, today) for each in facts]
    return sorted(found, key=lambda each: (each.first_day, each.published_on), reverse=True)


def publication(tx: Tx, dossiers: Dossiers, subject: str, source: str, id: str, today: date) -> results.Publication:
    shared = dossiers.shared(tx, subject)
    fact = with_key(shared, message_key(source, id))
    if fact is None:
        raise NotFound(say("prices_no_publication", subject=subject, id=id))
    return described(shared, fact, subject, today)
