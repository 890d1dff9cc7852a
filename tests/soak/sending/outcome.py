"""What must hold at the end. The store's word is compared with what the mail server and the clerk were given."""

import re
from collections import Counter, defaultdict
from decimal import Decimal
from typing import NamedTuple

from tests.soak.sending import folders
from tests.soak.sending.homes import MAIL_DOMAIN
from tests.support.pdfs import text_of

_INVOICE = re.compile(r"Broj računa (\d+)")
_HEADING = re.compile(r"Broj (?:računa|opomene) \d+")
_IBAN = re.compile(r"HR\d\d ?9999 ?9993 ?2")  # The homes', and not the supplier's.


class Mail(NamedTuple):
    message_id: str
    recipient: str
    subject: str
    text: str  # Of its PDF.


class Outcome:
    def __init__(self, months):
        self._months = months
        self._site = months.site
        self._service = months.site.service
        self._clerk = months.clerk
        self._mails = [
            Mail(str(each.message["Message-ID"]), each.recipients[0], str(each.message["Subject"]), text_of(each.pdf))
            for each in self._site.mail.received
        ]
        self.figures = Counter()

    def complaints(self):
        for home in self._months.homes:
            yield from self._invoices_arrived(home)
            yield from self._records_are_true(home)
            yield from self._refunds_add_up(home)
        yield from self._few_mails_came_twice()
        yield from self._no_payout_doubled()
        yield from self._cuts_were_withdrawn()
        yield from self._batches_are_closed()
        yield from self._logs_are_clean()
        yield from self._site.complaints

    def _invoices_arrived(self, home):
        texts = [x.text for x in self._mails if x.recipient == home.email and x.message_id not in self._months.bounced]
        for folder in self._clerk.folders_of("post"):
            files = [folder / row["file"] for row in folders.letters(folder) if row["name"] == home.name]
            texts += [text_of(file.read_bytes()) for file in files]
        arrived = {number for text in texts if home.name in text for number in _INVOICE.findall(text)}
        issued = {each.number for each in self._service.show(home.contract_id, self._months.day).invoices}
        self.figures["invoices"] += len(issued)
        if not issued or arrived != issued:
            yield f"{home.contract_id} was issued the invoices {sorted(issued)}, and got {sorted(arrived)}"

    def _records_are_true(self, home):
        documents = self._service.documents(home.contract_id)
        self.figures["documents"] += len(documents)
        taken = Counter(x.message_id.strip("<").partition("@")[0] for x in self._mails if x.recipient == home.email)
        if Counter(each.message_id for each in documents if each.way == "email") - taken:
            yield f"{home.contract_id} has an e-mail on record that the server did not take"
        recorded = Counter(each.batch for each in documents if each.way != "email")
        held = Counter({folder.name: _count_held(folder, home) for folder in self._clerk.handed_over})
        if recorded != held:
            yield f"{home.contract_id} has {dict(recorded)} on record, but {dict(+held)} were handed over"

    def _refunds_add_up(self, home):
        events = [each.model_dump(mode="json") for each in self._service.history(home.contract_id).events]
        recorded = sum(Decimal(each["data"]["amount"]) for each in events if each["type"] == "refund.paid")
        transfers = [each for folder in self._clerk.folders_of("bank") for each in folders.transfers(folder)]
        paid_out = sum(each.amount for each in transfers if each.iban == home.iban)
        if recorded != paid_out:
            yield f"{home.contract_id} has refunds of {recorded} on record, but the bank paid {paid_out}"
        if home.habit == "overpays" and not paid_out:
            yield f"{home.contract_id} asked for refunds, and got none"

    def _few_mails_came_twice(self):
        ids_by_document = defaultdict(set)
        for mail in self._mails:
            for heading in _HEADING.findall(mail.text) or [mail.subject]:
                ids_by_document[mail.recipient, heading].add(mail.message_id)
        for (_, heading), ids in ids_by_document.items():
            if len(ids) > 1:
                yield f"one document, {heading}, came under {len(ids)} Message-IDs"
        last_places = {mail.message_id: place for place, mail in enumerate(self._mails)}
        came_again = set(range(len(self._mails))) - set(last_places.values())
        self.figures.update({"e-mails": len(self._mails), "repeated": len(came_again)})
        self.figures["bounced"] = len(self._months.bounced)
        for strike in self._months.faults.strikes:
            came_again -= set(sorted(came_again.intersection(strike.mails))[: strike.may_repeat])
        if came_again:
            yield f"{len(came_again)} e-mails came again with no fault to explain it"

    def _no_payout_doubled(self):
        not_cancelled = set(self._site.out.glob("bank-*")) - set(self._clerk.cancelled)
        payouts = Counter(each.end_to_end_id for folder in not_cancelled for each in folders.transfers(folder))
        self.figures["payouts"] = len(payouts)
        for end_to_end_id, count in payouts.items():
            if count > 1:
                yield f"the payout {end_to_end_id} is in {count} batches"

    def _cuts_were_withdrawn(self):
        """Every debtor pays as soon as the operator has the request."""
        by_contract = defaultdict(list)
        for row in self._clerk.requests():
            by_contract[row["contract_id"]].append(row["request"])
        self.figures["cuts withdrawn"] = len(by_contract)
        for contract_id, requests in by_contract.items():
            if requests != ["suspend", "withdraw"]:
                yield f"for {contract_id} the operator got {requests}"

    def _batches_are_closed(self):
        self._site.check_folders()
        for name in self._site.unfinished_folders():
            yield f"the unfinished folder {name} was never cleared away"
        expected = {folder.name: "sent" for folder in self._clerk.handed_over}
        expected |= {folder.name: "cancelled" for folder in self._clerk.cancelled}
        self.figures.update({"batches": len(expected), "cancelled": len(self._clerk.cancelled)})
        for batch in self._service.batches(closed=True):
            if batch.state != expected.get(batch.name):
                yield f"{batch.name} is {batch.state}, which is not what the clerk did with it"

    def _logs_are_clean(self):
        site = self._site
        log = site.folder / "export.jsonl"
        site.require_success(site.start("verify"))
        site.require_success(site.start("export", log, "--no-personal-data"))
        for file in [log, *(process.log for process in site.processes)]:
            text = file.read_text()
            if MAIL_DOMAIN in text or _IBAN.search(text):
                yield f"{file.name} holds a customer's e-mail address or IBAN"
            if "Traceback" in text:
                yield f"{file.name} holds a traceback"


def _count_held(folder, home):
    if folder.name.startswith("bank"):
        return sum(each.iban == home.iban for each in folders.transfers(folder))
    if folder.name.startswith("operator"):
        return sum(row["metering_point"] == home.point for row in folders.requests(folder))
    return sum(len(row["kinds"].split()) for row in folders.letters(folder) if row["name"] == home.name)
