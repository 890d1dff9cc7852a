"""The example portfolio. Prices and rates are published figures; people, contracts and readings are made up."""

import json
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

from consumers.messages.incoming import Incoming
from domain.values.calendar import DAY, ZAGREB, Period
from infra.errors import Refused
from ugovor.service import Service

PORTFOLIO = Path(__file__).with_name("portfolio.jsonl")
# No figures are at hand for the years between, so the kuna contracts end in 2016 and the euro ones start in 2026.
BILLING_DAYS = [
    *(month.first.replace(day=2) for month in Period(date(2016, 7, 1), date(2017, 1, 31)).by_month()),
    *(month.first.replace(day=8) for month in Period(date(2026, 7, 1), date(2026, 11, 30)).by_month()),
]
SUPPLIER = {
    "UGOVOR_SUPPLIER_NAME": "Ogledna opskrba d.o.o.",
    "UGOVOR_SUPPLIER_STREET": "Probna ulica 100",
    "UGOVOR_SUPPLIER_PLACE": "10000 Zagreb",
    "UGOVOR_SUPPLIER_IBAN": "HR8999999991000000001",  # No bank has this code.
}
SENDING_BEGINS = date(2026, 11, 1)
SENDING_DAY = date(2026, 11, 24)
STORIES = [
    ("C-2016-1", date(2016, 12, 20), "A kuna contract that ends by notice, after an e-mail that did not count"),
    ("C-2016-2", date(2016, 11, 15), "An objection to a (made-up) price rise keeps the old prices; a late payer"),
    ("C-2026-1", date(2026, 10, 20), "A euro contract on the 2026 tariffs: its 44.47 matches a real bill"),
    ("C-2026-2", date(2026, 11, 20), "A solar home: its 63.39, with a buy-back of 42.45, matches another real bill"),
    ("C-2026-5", date(2026, 9, 20), "Taken over from another system, and above the half-year's threshold in August"),
]


def load(service: Service) -> None:
    """Plays the example on a clock of its own, so that "as known at" has a past to look at."""
    require_room(service)
    steps: list[tuple[datetime, date | Incoming]] = list(_arrivals())
    for day in BILLING_DAYS:
        steps.append((datetime.combine(day, time(9), ZAGREB), day))
    now = steps[0][0]
    with Service(service.url, clock=lambda: now.astimezone(UTC)) as past:
        for moment, step in sorted(steps, key=lambda each: each[0]):
            now = moment
            if isinstance(step, date):
                past.bill(step, allow_future=True)
            else:
                past.ingest([step])


def _arrivals() -> Iterator[tuple[datetime, Incoming]]:
    """Each message comes at its `time`, or else on the morning after its day."""
    for number, line in enumerate(PORTFOLIO.read_bytes().splitlines(), 1):
        message = json.loads(line)
        if "time" in message:
            arrives = datetime.fromisoformat(message["time"])
        else:
            day = date.fromisoformat(message["data"]["date"])
            arrives = datetime.combine(day + DAY, time(6), ZAGREB)
        yield arrives + timedelta(minutes=number), Incoming(line, f"{PORTFOLIO.name}:{number}")


def require_room(service: Service) -> None:
    """Made-up prices in a real store could never be taken out again."""
    if service.count_events():
        raise Refused("the demo needs an empty store, and this one holds events")
