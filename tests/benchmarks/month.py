"""One month of a supplier that has just taken its contracts over, with the real commands."""

import json
from datetime import date
from decimal import Decimal
from itertools import chain
from random import Random

import msgspec

import ugovor
from domain.values.calendar import DAY, Period, days_after
from tests.benchmarks import commands, stores
from tests.support.mail import SmtpServer
from tests.support.office import SUPPLIER
from ugovor.example import generator

MONTH = Period(date(2026, 11, 1), date(2026, 11, 30))
SETTLED_TO = MONTH.first - DAY
BILLING_DAY = date(2026, 12, 7)
LAST_DAY = date(2026, 12, 21)
ONE_BY_EMAIL_IN = 10
_SYLLABLES = [first + second for first in "bcčćdđgjklmnprsštvzž" for second in "aeiou"]
_TOWNS = ("10000 Zagreb", "21000 Split", "51000 Rijeka", "31000 Osijek", "40000 Čakovec", "22000 Šibenik")


def _household(number):
    household = generator.Household.of(1, number, date(2019 + number % 7, 1 + number % 12, 1))
    household.leaves_on = None
    return household


def _takeover(number):
    household = _household(number)
    random = Random(number)
    name, surname, street = ("".join(random.choices(_SYLLABLES, k=k)).capitalize() for k in (2, 3, 3))
    signing = household.signing()
    signing["data"] |= {"settled_to": SETTLED_TO, "half_year_kwh": household.monthly_kwh}
    customer = signing["data"]["customer"]
    customer["name"] = f"{name} {surname}ć"
    customer["address"] = f"{street}ska {random.randint(1, 150)}, {random.choice(_TOWNS)}"
    if _is_by_email(number):
        customer |= {"email": f"kupac{number}@dom.example", "delivery": "email"}
    return [signing, household.reading(SETTLED_TO)]


def _is_by_email(number):
    return number % ONE_BY_EMAIL_IN == 0


def _payments(billed):
    for contract_id, amount in billed:
        number = int(contract_id.removeprefix("G-"))
        day = days_after(BILLING_DAY, 2 + number % 13)
        yield generator.message("payment.booked", contract_id, day, amount=amount, currency="EUR")


class _Steps:
    def __init__(self, url, folder):
        self.url = url
        self.folder = folder
        self.seconds = 0

    def run(self, label, *arguments, **env):
        """Yields the step's line, and returns the command's answer."""
        with (self.folder / "answer").open("w+") as answer:
            cost = commands.run(self.url, *arguments, "--json", output=answer, **SUPPLIER, **env)
            self.seconds += cost.seconds
            yield f"{label}: {cost.seconds:,.1f} s, {cost.megabytes:,.0f} MB"
            answer.seek(0)
            return json.load(answer)

    def ingest(self, label, messages):
        """Yields the step's line, and returns how many there were."""
        path = self.folder / f"{label}.jsonl"
        count = 0
        with path.open("wb") as file:
            for message in messages:
                file.write(msgspec.json.encode(message) + b"\n")
                count += 1
        answer = yield from self.run(f"{label}, {count:,} messages", "ingest", path)
        assert answer["applied"] == count, answer
        path.unlink()
        return count


def month(new_url, contracts, folder):
    url = new_url()
    steps = _Steps(url, folder)
    takeover = chain.from_iterable(map(_takeover, range(contracts)))
    yield from steps.ingest("takeover", chain(generator.tariffs(), takeover))
    readings = chain.from_iterable(_household(number).messages_in(MONTH) for number in range(contracts))
    yield from steps.ingest("readings", readings)
    position, _ = stores.size(url)

    run = yield from steps.run("bill", "bill", "--on", BILLING_DAY)
    yield f"    {run['issued']:,} invoices for {run['contracts']:,} contracts"
    assert run["contracts"] == contracts <= run["issued"], run["issued"]
    assert not run["unbilled"], run["problems"][:3]

    yield from _send(steps, contracts)

    with ugovor.connect(url) as service:
        billed = (each for each in generator._billed_after(service, position) if each[1] > 0)
        payments = yield from steps.ingest("payments", _payments(billed))
    assert payments == contracts, payments

    books = yield from steps.run("books", "books", "--from", BILLING_DAY.replace(day=1), "--to", LAST_DAY)
    assert Decimal(books["payments"]) == Decimal(run["amount"]), books
    assert Decimal(books["closing"]) == 0, books

    idle = yield from steps.run("bill, with nothing to bill", "bill", "--on", LAST_DAY)
    assert not idle["issued"], idle["by_kind"]
    events, size = stores.size(url)
    yield f"in all {steps.seconds:,.0f} s; the database has {events:,} events in {size / 1e6:,.0f} MB"


def _send(steps, contracts):
    """A contract's invoices of one run go as one document."""
    outgoing = steps.folder / "outgoing"
    with SmtpServer() as server:
        server.on_message = lambda _: server.received.clear()
        arguments = ("send", "--on", BILLING_DAY, "--since", BILLING_DAY, "--folder", outgoing)
        yield from steps.run("send", *arguments, UGOVOR_SMTP_URL=server.url)
        emails = server.stages.count("KEPT")
    with ugovor.connect(steps.url) as service:
        batches = service.batches()
    by_post = sum(batch.documents for batch in batches)
    megabytes = sum(each.stat().st_size for each in outgoing.rglob("*")) / 1e6
    yield f"    {emails:,} e-mails; {by_post:,} documents by post, in {megabytes:,.0f} MB of files"
    assert emails == sum(map(_is_by_email, range(contracts))), emails
    assert emails + by_post == contracts, (emails, by_post)
    for batch in batches:
        yield from steps.run(f"sent {batch.name}", "sent", batch.name, "--on", BILLING_DAY)
    with ugovor.connect(steps.url) as service:
        assert not service.batches(), "a batch is still open"
