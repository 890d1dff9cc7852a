"""A billing office: it bills, sends, and hands its batches over."""

import csv
from pathlib import Path

from tests.support.pdfs import text_of
from tests.support.world import PERSON, World, at_point, day, fact, paid, read, signed

# The accounts are made up: no bank has this code.
SUPPLIER = {
    "UGOVOR_SUPPLIER_NAME": "Ogledna opskrba d.o.o.",
    "UGOVOR_SUPPLIER_STREET": "Probna ulica 100",
    "UGOVOR_SUPPLIER_PLACE": "10000 Zagreb",
    "UGOVOR_SUPPLIER_IBAN": "HR8999999991000000001",
    "UGOVOR_SUPPLIER_EMAIL": "racuni@opskrba.example",
}
IBAN = "HR6099999993200000002"
NEW_HOLDER = {"name": "Nova Stanarka", "oib": "69435151530", "address": "Druga 2, 21000 Split"}


def by_email(address="kupac@dom.example", **details):
    return PERSON | {"email": address, "delivery": "email"} | details


def transfer(on, customer=NEW_HOLDER, customer_id="K-new"):
    return fact("contract.transferred", on, customer_id=customer_id, customer=customer, consent_on=on)


def refund_request(on, **data):
    return fact("refund.requested", on, **{"channel": "email", "iban": IBAN} | data)


def cut(on):
    return at_point("supply.suspended", on, reason="non_payment")


class Office(World):
    """`send` forces, unless a test is about that."""

    def __init__(self, service, folder):
        super().__init__(service)
        self.folder = Path(folder)

    def send(self, on, since="2016-01-01", **options):
        return self.service.send(day(on), since=day(since), folder=self.folder, **{"force": True} | options)

    def hand_over(self, on):
        """Confirms every open batch, and gives what had become wrong in them."""
        closed = [self.service.sent(batch.name, day(on)) for batch in self.service.batches()]
        return [(wrong.kind, wrong.code) for each in closed for wrong in each.wrong_documents]

    def goes(self, on, **options):
        """The kinds that a run sends, with its batches handed over at once."""
        run = self.send(on, **options)
        assert not run.problems, run.problems
        assert not self.hand_over(on)
        return sorted(total.kind for total in run.totals for _ in range(total.count))

    def in_arrears(self, customer=PERSON):
        """April's instalment of 167.25 goes on 2 May, and is due on 17 May."""
        self.given(signed(customer=customer), read("2016-03-31", 1000, 500)).bill("2016-05-02")
        assert self.goes("2016-05-02") == ["invoices"]
        return self

    def asked_for_a_cut(self):
        """On 10 June, after a reminder of 22 May."""
        assert self.in_arrears().goes("2016-05-22") == ["reminder"]
        assert self.service.request_suspensions(["C-1"], day("2016-06-10")).requested
        return self

    def in_credit(self, amount="100.00"):
        return self.given(signed(), paid("2016-04-05", amount, id="too-much"))

    def went(self, contract="C-1"):
        return [(each.kind, each.way, each.customer_id) for each in self.service.documents(contract)]

    def last(self, contract="C-1"):
        """The document that was last recorded as sent, with its figures."""
        return self.facts("document.sent", contract)[-1]["document"]

    def facts(self, event_type, contract="C-1"):
        return [
            each.model_dump(mode="json")["data"]
            for each in self.service.history(contract).events
            if each.type == event_type
        ]

    def rows(self, batch):
        (file,) = (self.folder / batch).glob("*.csv")
        text = file.read_text("utf-8-sig")
        dialect = ";" if ";" in text.partition("\n")[0] else ","
        return list(csv.DictReader(text.splitlines(keepends=True), delimiter=dialect))

    def letters(self, batch):
        return [text_of(file.read_bytes()) for file in sorted((self.folder / batch).glob("*.pdf"))]

    def batch_folders(self):
        return sorted(each.name for each in self.folder.iterdir()) if self.folder.exists() else []
