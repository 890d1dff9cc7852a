"""A day on which every list of today's work has something."""

from tests.support.office import IBAN, NEW_HOLDER
from tests.support.world import PERSON, day, message, paid, read, signed

TODAY = day("2017-04-03")
OWED = "167.25"  # April 2016's instalment, which is time-barred after 17 May 2017.
NAMES = ("Žana Prva", "Čedo Drugi", "Cvita Treća", "Ćiro Četvrti", "Ana Peta", "Ljerka Šesta", "Luka Sedmi")


def a_busy_day(world):
    """C-1 complained and was then transferred. C-2 has an implausible reading. C-3 may be cut. C-4's cut is to be
    withdrawn, and C-5's supply resumed. C-6 and C-7 ask for their credit, C-6 with an IBAN.
    """
    for number, name in enumerate(NAMES, 1):
        customer = PERSON | {"name": name, "phone": f"091 555 010{number}", "email": f"k{number}@dom.example"}
        world.given(signed(f"C-{number}", metering_point=str(number), customer=customer))
        world.given(read("2016-03-31", 1000, 500, point=str(number)))
    world.bill("2016-05-02")
    complaint = {"about": "invoice", "channel": "email", "disputed_amount": "40"}
    transfer = {"customer_id": "K-new", "customer": NEW_HOLDER | {"phone": "098 111 222"}, "consent_on": "2017-03-20"}
    return world.given(
        message("complaint.filed", "C-1", "2017-03-10", id="complaint", **complaint),
        message("contract.transferred", "C-1", "2017-03-20", **transfer),
        read("2016-04-30", 31000, 600, point="2", id="high"),
        *(paid("2016-05-10", OWED, each) for each in ("C-2", "C-4", "C-5")),
        message("reminder.sent", "C-3", "2017-03-01", channel="email"),
        message("suspension.requested", "C-4", "2017-03-30"),
        message("supply.suspended", "5", "2017-03-31", reason="non_payment"),
        *(paid("2016-05-10", "200", each) for each in ("C-6", "C-7")),
        message("refund.requested", "C-6", "2017-03-25", channel="email", iban=IBAN),
        message("refund.requested", "C-7", "2017-03-26", channel="email"),
    )


def parked(amount, payer, reference="1", **more):
    return paid("2017-04-01", amount, f"ref:{reference}") | {"payer": payer, **more}
