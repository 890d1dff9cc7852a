"""The console in English and Croatian: its words, dates and numbers."""

import io
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from gettext import GNUTranslations, NullTranslations
from pathlib import Path

from babel.dates import format_date
from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from babel.numbers import format_decimal

from domain.values.calendar import ZAGREB
from domain.values.phrases import Phrase, Word
from infra.words.catalogue import Catalogue, Language
from infra.words.english import Worded

# Codes whose plain words would not do as a label.
_LABELS = {
    "jt": "JT",
    "vt": "VT",
    "nt": "NT",
    "oib": "OIB",
    "iban": "IBAN",
    "delivery": "Send documents by",
    "supply_address": "Address of the metering point",
    "clear_mailing_address": "No separate mailing address any more",
    "kwh": "kWh",
    "email": "E-mail",
    "about": "What it is about",
    "by": "Requested by",
    "registers": "Reading",
    "quality": "Read by",
    "monthly_estimate_kwh": "Monthly estimate in kWh",
    "half_year_kwh": "kWh so far in the half-year",
    "connection_kw": "Connection in kW",
    "peak_kw": "Peak in kW",
    "per_kwh": "Per kWh",
    "per_kw": "Per kW",
    "above_kwh": "Above kWh",
    "label": "Name on invoices",
    "vat_percent": "VAT rate",
    "distance": "Signed at a distance",
    "confirmed": "Count it even if it is implausible",
    "not_brought_forward": "It is no part of a balance brought forward",
    "part": "Part of the debt",
    "subject": "Contract, metering point or rate",
    "contract.signed": "New contract",
    "termination.requested": "Termination request",
    "meter.read": "Reading",
    "payment.booked": "Payment",
    "reminder.sent": "Reminder",
    "complaint.filed": "Complaint",
    "complaint.answered": "Answer to a complaint",
    "customer.changed": "Changed details",
    "credit.granted": "Credit",
    "debt.written_off": "Write-off",
    "payment_plan.agreed": "Payment plan",
    "parts": "Part of the plan",
    "until": "Until and including",
    "zuti": "Žuti",
    "HRK": "HRK",
    "EUR": "EUR",
}


def english_label(code: object) -> str:
    return _LABELS.get(str(code)) or str(code).replace("_", " ").replace(".", " ").capitalize()


@cache
def translations(language: Language) -> NullTranslations:
    if language == "en":
        return NullTranslations()
    catalogue = Catalog(locale=language)
    for path in sorted(Path(__file__).with_name(language).glob("*.po")):
        with path.open("rb") as file:
            for message in read_po(file):
                if message.id:
                    catalogue[message.id] = message
    compiled = io.BytesIO()
    write_mo(compiled, catalogue)
    return GNUTranslations(io.BytesIO(compiled.getvalue()))


class Wording(Catalogue):
    def said(self, text: Phrase | str) -> str:
        """What a rule or a refusal says. Text without a phrase, as an older release stored it, stays as it is."""
        if isinstance(text, Phrase):
            return self.words(text)
        if isinstance(text, Worded):
            return self.words(text.phrase)
        return text

    def word(self, code: str, family: str) -> str:
        return self._written(Word(family, code))

    def label(self, code: object) -> str:
        return translations(self.language).gettext(english_label(code))

    def day(self, value: date) -> str:
        pattern = "d MMM y" if self.language == "en" else "d. M. y."
        return format_date(value, pattern, self.language).replace(" ", "\u00a0")

    def month(self, value: date) -> str:
        pattern = "LLLL y" if self.language == "en" else "LLLL y."
        return format_date(value, pattern, self.language)

    def short_month(self, value: date) -> str:
        return format_date(value, "LLL ’yy", self.language)

    def moment(self, value: datetime) -> str:
        if 1 < value.year < 9999:  # In the first and the last year, a change of zone can overflow.
            value = value.astimezone(ZAGREB)
        return f"{self.day(value.date())}, {value:%H:%M:%S}"

    def number(self, value: Decimal | int) -> str:
        places = -int(Decimal(value).as_tuple().exponent)
        pattern = "#,##0"
        if places > 0:
            pattern += "." + "0" * places
        return format_decimal(value, pattern, self.language).replace("-", "−")
