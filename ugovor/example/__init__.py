"""The example portfolio. Prices and rates are published figures; people, contracts and readings are made up."""

from datetime import date
from pathlib import Path

from domain.calendar import Period
from infra.errors import Refused
from ugovor.service import Service

PORTFOLIO = Path(__file__).with_name("portfolio.jsonl")
# No figures are at hand for the years between, so the kuna contracts end in 2016 and the euro ones start in 2026.
BILLING_DAYS = [
    *(month.first.replace(day=2) for month in Period(date(2016, 7, 1), date(2017, 1, 31)).by_month()),
    *(month.first.replace(day=8) for month in Period(date(2026, 7, 1), date(2026, 11, 30)).by_month()),
]
STORIES = [
    ("C-2016-1", date(2016, 12, 20), "A kuna contract that ends by notice, after an e-mail that did not count"),
    ("C-2016-2", date(2016, 11, 15), "An objection to a (made-up) price rise keeps the old prices; a late payer"),
    ("C-2026-1", date(2026, 10, 20), "A euro contract on the 2026 tariffs: its 44.47 matches a real bill"),
    ("C-2026-2", date(2026, 11, 20), "Night heating: its 63.39 matches another real bill"),
]


def bill_month_by_month(service: Service) -> int:
    return sum(service.bill(day, allow_future=True).issued for day in BILLING_DAYS)


def require_room(service: Service) -> None:
    """Made-up prices in a real store could never be taken out again."""
    if service.count_events():
        raise Refused("the demo needs an empty store, and this one holds events")
