"""A fact as a sentence. Each type has one, in the family `caption`, with the fact's fields in braces."""

from decimal import Decimal
from functools import cache
from operator import attrgetter

from domain.billing.differences import by_register
from domain.events.account import PaymentBooked
from domain.events.collection import PaymentPlanAgreed
from domain.events.complaints import ComplaintAnswered
from domain.events.contracts import BalanceBroughtForward
from domain.events.documents import Document, Invoices
from domain.events.facts import Fact
from domain.events.metering import MeterCurve
from domain.events.prices import RatePublished, TermsChangePublished
from domain.events.sending import DocumentSent
from domain.values.phrases import Given, Phrase, Word, one_of, phrase
from infra.words.catalogue import entries, names_in
from infra.words.english import Worded, say

# The fields that hold a code, each with its family of words.
_FAMILIES = {
    "by": "party",
    "channel": "channel",
    "ground": "ground",
    "quality": "read_by",
    "scheme": "solar_under",
    "tariff_model": "tariff_model",
    "way": "went_by",
}
# Those whose name means something else in another type.
_FAMILIES_BY_TYPE = {
    ("complaint.filed", "about"): "complained_about",
    ("credit.granted", "reason"): "entry_kind",
    ("invoice.issued", "kind"): "invoice_kind",
    ("rate.published", "name"): "line_or_rate",
    ("supply.suspended", "reason"): "cut_for",
    ("unauthorised_use.found", "kind"): "use_found",
}


@cache
def fields_in_caption(message_type: str) -> list[str]:
    code = f"caption.{message_type}"
    return sorted({*names_in(entries("en")[code]), *names_in(entries("hr")[code])})


def caption(fact: Fact) -> Worded:
    if f"caption.{fact.TYPE}" not in entries("en"):
        return say("value_alone", value=Word("message_type", fact.TYPE))
    return Worded(one_of("caption", fact.TYPE, {name: _value(fact, name) for name in fields_in_caption(fact.TYPE)}))


def dated_caption(fact: Fact) -> Worded:
    return say("dated_caption", day=fact.date, caption=caption(fact))


def _value(fact: Fact, name: str) -> Given:
    if name == "wording":
        return _wording(fact)
    value: Given | None = attrgetter(name)(fact)
    if value is None or value == {}:
        return ""
    if isinstance(value, dict):
        return by_register(value)
    if family := _FAMILIES_BY_TYPE.get((fact.TYPE, name)) or _FAMILIES.get(name):
        return Word(family, str(value))
    return value


def _wording(fact: Fact) -> Given:
    match fact:
        case BalanceBroughtForward():
            what = "credit" if fact.amount < 0 else fact.part
            return one_of("brought_forward_sum", what, {"amount": abs(fact.amount), "currency": fact.currency})
        case PaymentBooked() if fact.confirmed:
            return phrase("payment_is_confirmed")
        case PaymentPlanAgreed():
            first = fact.parts[0].due_on
            if len(fact.parts) == 1:
                return phrase("plan_in_one_part", day=first)
            return phrase("plan_in_parts", parts=len(fact.parts), first=first, last=fact.parts[-1].due_on)
        case ComplaintAnswered():
            return phrase("complaint_was_upheld") if fact.upheld else phrase("complaint_was_refused")
        case MeterCurve():
            kwh = sum(map(Decimal, fact.kwh.split()), Decimal())
            return phrase("curve_measured", kwh=kwh, quarters=fact.kwh.count(" ") + 1)
        case TermsChangePublished() if fact.unfavourable:
            return phrase("terms_are_less_favourable")
        case DocumentSent():
            return _what_went(fact.document)
        case RatePublished():
            return phrase("rate_changes") if fact.percent is None else phrase("rate_is_percent", percent=fact.percent)
    return ""


def _what_went(document: Document) -> Phrase:
    if isinstance(document, Invoices):
        return phrase("invoices_that_went", numbers=document.numbers)
    money: Phrase | str = ""
    if document.money:
        amount, currency = document.money
        money = phrase("sum_of_money", amount=amount, currency=currency)
    return phrase("document_that_went", kind=Word("document_kind", document.kind), money=money)
