"""A customer's account statement as a table. It is in Croatian, like all that a customer gets (T1)."""

from collections.abc import Iterator, Sequence

from projections import results
from ugovor.words.languages import Wording

HEADER = ("Datum", "Vrsta", "Oznaka", "Opis", "Duguje", "Potražuje", "Raspoređeno", "Saldo", "Valuta")


def rows(statement: results.Statement, person: results.Person) -> Iterator[Sequence[object]]:
    wording = Wording("hr")
    no_amounts = (None, None, None)
    customer = ", ".join(filter(None, (person.name, person.postal_address)))
    yield None, "Kupac", person.customer_id, customer, *no_amounts, None, None
    yield None, "Ugovor", statement.contract_id, None, *no_amounts, None, None
    yield statement.first_day, "Početno stanje", None, None, *no_amounts, statement.opening, statement.opening_currency
    for entry in statement.entries:
        kind = wording.word(entry.kind, "entry_kind").capitalize()
        charged = entry.amount if entry.amount > 0 else None
        credited = -entry.amount if entry.amount < 0 else None
        amounts = (charged, credited, entry.allocated, entry.balance)
        yield entry.day, kind, entry.reference, wording.said(entry.text), *amounts, entry.currency
    yield statement.last_day, "Završno stanje", None, None, *no_amounts, statement.closing, statement.currency
