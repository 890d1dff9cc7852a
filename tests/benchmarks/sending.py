"""Sending a month's invoices, with the real command and a real mail server on the same cores."""

from datetime import timedelta

import ugovor
from infra.tables import people, registry
from tests.benchmarks import commands, stores
from tests.support.mail import SmtpServer
from tests.support.office import SUPPLIER

DAY = stores.NEXT_BILLING_DAY


def sending(new_url, contracts, folder):
    """At two years: all by post, and all by e-mail."""
    for way, share in (("post", 0), ("e-mail", 100)):
        yield f"by {way}: {_a_month(new_url(), contracts, 24, share, folder / way)}"


def sending_many(new_url, contracts, folder):
    """Ten times as many contracts, in their third month, a fifth of them by e-mail."""
    yield f"{10 * contracts:,} contracts: {_a_month(new_url(), 10 * contracts, 2, 20, folder)}"


def _a_month(url, contracts, months, percent_by_email, out):
    stores.fill(url, contracts, months)
    _name_the_customers(url, percent_by_email)
    commands.run(url, "bill", "--on", DAY, **SUPPLIER)
    with SmtpServer() as server:
        server.on_message = lambda _: server.received.clear()
        env = SUPPLIER | {"UGOVOR_SMTP_URL": server.url, "UGOVOR_SEND_FOLDER": str(out)}
        monthly = commands.run(url, "send", "--on", DAY, "--since", DAY, "--force", **env)
        with ugovor.connect(url) as service:
            batches = service.batches()
        confirming = [commands.run(url, "sent", batch.name, "--on", DAY) for batch in batches]
        commands.run(url, "send", "--on", DAY, "--force", **env)  # It looks again at those that were reminded.
        idle = commands.run(url, "send", "--on", DAY + timedelta(1), "--force", **env)
        documents = server.stages.count("KEPT") + sum(batch.documents for batch in batches)
    line = f"{documents:,} documents, {documents / monthly.seconds:.0f}/s, {monthly.megabytes:.0f} MB"
    if confirming:
        line += f"; confirming takes {sum(each.seconds for each in confirming):.0f} s"
    return f"{line}; a run with nothing to send takes {idle.seconds:.1f} s, {idle.seconds / monthly.seconds:.1%} of it"


def _name_the_customers(url, percent_by_email):
    """The copies have no details, since the log has none."""
    with ugovor.connect(url) as service, service._store.database.writing(is_long=True) as tx:
        rows = people.find(tx, "contract_id", registry.contract_ids(tx, "", 10**9))
        named = []
        for number, row in enumerate(rows):
            details = {
                "name": f"Probni Kupac {number}",
                "oib": "12345678903",
                "address": f"Probna ulica {number}, {10_000 + number * 7 % 43_000} Čakovec",
                "email": f"kupac{number}@dom.example",
                "delivery": "email" if number % 100 < percent_by_email else "post",
            }
            named.append(row._replace(**details))
        people.overwrite(tx, named)
