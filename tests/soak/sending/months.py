"""The office's months. It bills and sends on the 2nd, and sends reminders and payouts on the 23rd."""

from collections import Counter
from datetime import date, timedelta

from tests.soak.sending.clerk import Clerk
from tests.soak.sending.faults import Faults
from tests.soak.sending.homes import BOUNCING, late_payments, monthly_payments, seeded_homes, signings
from tests.support.world import message, paid

RUNS_A_DAY = 3
LAST_DAYS = 5


class Months:
    def __init__(self, site, homes, random):
        self.site = site
        self.homes = seeded_homes(homes, random)
        self.counts = Counter()  # Of the faults that struck.
        self.clerk = Clerk(site, random, self.counts)
        self.faults = Faults(site, self.homes, self.clerk, random, self.counts)
        self.bounced = set()  # Message-IDs.
        self.day = None
        self._random = random
        self._debtors = {home.contract_id for home in self.homes if home.habit == "debtor"}
        self._not_asked_for = set(self._debtors)
        site.ingest(signings(self.homes))

    def play(self, number):
        """The first is May 2016."""
        years, month = divmod(4 + number, 12)
        self.day = date(2016 + years, month + 1, 2)
        self.site.require_success(self.site.start("bill", "--on", self.day))
        self._send_under_faults()
        self.day = self.day.replace(day=23)
        self.site.ingest(monthly_payments(self.homes, self.day - timedelta(10), self._random))
        if number:
            self.site.ingest(late_payments(self.homes, self.day - timedelta(2), self._random))
        self._send_under_faults()

    def finish(self):
        """Days without faults, until nothing more follows from what went."""
        self._take_the_news()
        for _ in range(LAST_DAYS):
            self.day += timedelta(1)
            self.site.require_success(self.site.start_sending(self.day))
            self.clerk.hand_over_all(self.day)
            if not self._take_the_news():
                return
        self.site.complaints.append(f"the work is not over after {LAST_DAYS} days without faults")

    def _send_under_faults(self):
        self._take_the_news()
        for _ in range(RUNS_A_DAY):
            if not self.faults.strike_a_run(self.day):
                break
        self.clerk.work_carelessly(self.day)
        print(f"{self.day}: {len(self.site.mail.received)} e-mails, {self.counts.total()} faults", flush=True)

    def _take_the_news(self):
        """True when there was any."""
        news = [*self._bounces(), *self._debtors_payments()]
        self.site.ingest(news)
        asked_for = []
        if self._not_asked_for:
            asked_for = self.site.service.request_suspensions(sorted(self._not_asked_for), self.day).requested
            self._not_asked_for -= set(asked_for)
        return bool(news or asked_for)

    def _bounces(self):
        for mail in self.site.mail.received:
            message_id = str(mail.message["Message-ID"])
            if mail.recipients[0].startswith(BOUNCING) and message_id not in self.bounced:
                self.bounced.add(message_id)
                yield message("document.bounced", str(mail.message["X-Ugovor-Contract"]), self.day, document=message_id)

    def _debtors_payments(self):
        for row in self.clerk.requests():
            contract_id = row["contract_id"]
            if contract_id in self._debtors:
                self._debtors.remove(contract_id)
                debt = self.site.service.show(contract_id, self.day).balance.outstanding
                yield paid(self.day, str(debt), contract_id)
