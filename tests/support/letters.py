"""One of each letter, with made-up figures."""

from datetime import date
from decimal import Decimal as D

from msgspec.structs import replace

from domain.events import documents as d
from domain.events.invoices import Supplier
from projections import results
from projections.sending.printed_letter import PrintedLetter
from ugovor.documents.letters.wording import letter_text

SUPPLIER = Supplier(
    name="Čista struja d.o.o.",
    street="Probna 2",
    place="34000 Požega",
    iban="HR1210010051863000160",
    phone="0800 0000",
    email="ured@example.com",
)
CUSTOMER = results.Person(customer_id="K-1", name="Testni Kupac", address="Probna 1, 40000 Čakovec")
WRITTEN_ON = date(2026, 3, 12)

REMINDER = d.Reminder(
    amount=D("1095.50"),
    currency="EUR",
    number=2,
    items=(
        d.OverdueItem(what="brought_forward", number="A-7", due_on=date(2025, 12, 1), amount=D("1000.00")),
        d.OverdueItem(what="invoice", number="0000000012", due_on=date(2026, 1, 17), amount=D("80.25")),
        d.OverdueItem(what="plan_part", number="3", due_on=date(2026, 2, 1), amount=D("30.00")),
        d.OverdueItem(what="payout", number="", due_on=date(2026, 2, 2), amount=D("10.25")),
    ),
    disputed=D("20.00"),
    set_aside=D("5.00"),
    pay_by=date(2026, 3, 27),
    warns_of_a_cut=True,
)
_NOTICE = {
    "name": "2026-04",
    "published_on": date(2026, 3, 10),
    "effective_on": date(2026, 4, 1),
    "object_by": date(2026, 3, 25),
    "endings": (d.Ending(date(2026, 3, 21), date(2026, 3, 31)), d.Ending(date(2026, 3, 25), date(2026, 4, 30))),
}
PRICES = d.PriceNotice(
    **_NOTICE,
    currency="EUR",
    tariff_model="bijeli",
    old=d.NoticedPrices({"vt": D("0.084512"), "nt": D("0.041468")}, D("0.982")),
    new=d.NoticedPrices({"vt": D("0.097189"), "nt": D("0.047688")}, D("1.10")),
    published_prices="digest",
)
TERMS = d.TermsNotice(**_NOTICE)
TERMINATION = d.TerminationConfirmation(
    requested_on=date(2026, 3, 2),
    ground="notice",
    by="customer",
    outcome="effective",
    reason=None,
    ends_on=date(2026, 3, 31),
    contract_ends_on=date(2026, 3, 31),
)
DETAILS = d.DetailsConfirmation(changed_on=date(2026, 3, 9))
PLAN = d.PlanConfirmation(
    amount=D("65.00"),
    currency="EUR",
    agreed_on=date(2026, 3, 1),
    parts=(
        d.PartToPay(date(2026, 3, 5), D("50.00"), D("0.00")),
        d.PartToPay(date(2026, 3, 11), D("50.00"), D("15.00")),
        d.PartToPay(date(2026, 3, 12), D("50.00"), D("50.00")),
    ),
)
ANSWER = d.ComplaintAnswer(
    filed_on=date(2026, 3, 1),
    about="invoice",
    invoice="0000000012",
    answered_on=date(2026, 3, 11),
    upheld=False,
    answer="answer-1",
)
SUSPENSION = d.SuspensionNotice(
    amount=D("80.25"), currency="EUR", requested_on=date(2026, 3, 11), reminded_on=date(2026, 2, 10)
)
LETTERS = [REMINDER, PRICES, TERMS, TERMINATION, DETAILS, PLAN, ANSWER, SUSPENSION]


def written(document, *, on=WRITTEN_ON, customer=CUSTOMER, note=None, contract_id="C-1", supplier=SUPPLIER, **changes):
    printed = PrintedLetter(
        document=replace(document, **changes),
        written_on=on,
        contract_id=contract_id,
        metering_point="0100000001",
        reference="102-3057-89016",
        customer=customer,
        note=note,
    )
    return letter_text(printed, supplier)
