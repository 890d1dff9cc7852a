"""A seeded portfolio, and what its people do."""

from typing import NamedTuple

from stdnum import iban

from tests.support.office import by_email
from tests.support.world import PERSON, message, paid, read, signed, tariffs

INSTALMENT = 167.25
# A debtor pays nothing until the operator has been asked to cut the supply.
HABITS = ("prompt", "late", "overpays", "prompt", "overpays", "debtor")
MAIL_DOMAIN = "dom.example"
BOUNCING = "gone"  # The server takes mail for such an address, and it comes back later.


class Home(NamedTuple):
    contract_id: str
    point: str
    name: str
    email: str | None
    iban: str
    habit: str


def seeded_homes(count, random):
    habits = [HABITS[number % len(HABITS)] for number in range(count)]
    random.shuffle(habits)
    return [_home(number, habit) for number, habit in enumerate(habits)]


def _home(number, habit):
    email = None
    if number % 4:
        mailbox = BOUNCING if number % 12 == 1 else "kupac"
        email = f"{mailbox}{number}@{MAIL_DOMAIN}"
    account = f"999999932{number:08}"  # No bank has this code.
    own_iban = f"HR{iban.calc_check_digits(f'HR00{account}')}{account}"
    return Home(f"C-{number:03}", f"02{number:08}", f"Kupac Broj{number:03}", email, own_iban, habit)


def signings(homes):
    yield from tariffs()
    for home in homes:
        customer = by_email(home.email) if home.email else PERSON
        yield signed(home.contract_id, customer=customer | {"name": home.name}, metering_point=home.point)
        yield read("2016-03-31", 1000, 500, point=home.point)


def monthly_payments(homes, on, random):
    for home in homes:
        if home.habit == "prompt":
            yield paid(on, f"{INSTALMENT:.2f}", home.contract_id)
        if home.habit == "overpays":
            yield paid(on, f"{INSTALMENT + random.randint(20, 400):.2f}", home.contract_id)
            yield message("refund.requested", home.contract_id, on, channel="email", iban=home.iban)


def late_payments(homes, on, random):
    late = [home for home in homes if home.habit == "late"]
    for home in random.sample(late, (len(late) + 1) // 2):
        yield paid(on, f"{random.choice([50, INSTALMENT]):.2f}", home.contract_id)
