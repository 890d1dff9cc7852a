"""A fact as a sentence."""

import re
from decimal import Decimal

from domain.events.account import PaymentBooked
from domain.events.collection import PaymentPlanAgreed
from domain.events.complaints import ComplaintAnswered, ComplaintFiled
from domain.events.contracts import BalanceBroughtForward
from domain.events.documents import Invoices
from domain.events.facts import Fact
from domain.events.metering import MeterCurve, MeterRead
from domain.events.prices import RatePublished, TermsChangePublished
from domain.events.sending import DocumentSent
from domain.values.tariff_models import layout

# In braces are the fact's fields. A part in square brackets is left out when its field is empty.
SENTENCES = {
    "contract.signed": (
        "Signed for {product}, {tariff_model}, from {starts_on} at {metering_point}[, settled to {settled_to}]"
    ),
    "balance.brought_forward": "{wording} brought forward[, invoice {invoice}]",
    "instalment.brought_forward": (
        "An instalment of {total} {currency} for {period} was brought forward[, invoice {invoice}]"
    ),
    "termination.requested": "The {by} asked to end the contract ({ground}, {channel})[, switching on {switch_on}]",
    "termination.revoked": "Both parties dropped request {request}",
    "breach.cured": "The breach behind request {request} was put right",
    "payment.booked": "{amount} {currency} was paid{wording}",
    "payment.reversed": "A payment was reversed[: {payment}][: {amount} {currency}]",
    "credit.granted": "A {reason} of {amount} {currency} was granted",
    "debt.written_off": "{amount} {currency} was written off",
    "refund.requested": "The customer asked for their credit ({channel})",
    "refund.paid": "{amount} {currency} was paid out",
    "refund.returned": "The bank returned a payout of {amount} {currency}",
    "reminder.sent": "A reminder was sent ({channel})[ for {amount}][, to be paid by {pay_by}]",
    "payment_plan.agreed": "A payment plan of {total} {currency} was agreed, {wording}",
    "protection.started": "The customer is protected from a cut[ through {until}]",
    "protection.ended": "The customer is no longer protected from a cut",
    "suspension.requested": "A cut was asked for",
    "suspension.withdrawn": "The request for a cut was withdrawn",
    "enforcement.started": "Enforcement of what is overdue began",
    "correction_factor.set": "Instalments are multiplied by {factor}",
    "complaint.filed": "The customer complained{wording}[ {invoice}][, disputing {disputed_amount}] ({channel})",
    "complaint.supplemented": "More was sent for complaint {complaint} ({channel})",
    "complaint.answered": "Complaint {complaint} was {wording}",
    "complaint.referred": "Complaint {complaint} went to the regulator",
    "customer.changed": "The customer reported new details ({channel})",
    "customer.change_confirmed": "The change of details {change} was confirmed",
    "contract.transferred": "The contract goes to {customer_id}[, with consent on {consent_on}]",
    "meter.read": "{wording} {registers}[, and exported {exported}][, with a peak of {peak_kw} kW]",
    "meter.replaced": "The meter was replaced at {old}; the new one starts at {new}",
    "meter.curve": "The meter measured {wording}",
    "supply.suspended": "The supply was cut ({reason})[, at a cost of {cost}]",
    "supply.resumed": "The supply was restored[, at a cost of {cost}]",
    "suspension.reason_ceased": "The reason for the suspension is gone",
    "self_reading.started": "The customer began to read the meter",
    "self_reading.ended": "The customer stopped reading the meter",
    "solar.started": "The home began to export, under {scheme}",
    "solar.ended": "What the home exports no longer counts",
    "tariff_model.changed": "The tariff model became {tariff_model}[, at a cost of {cost}]",
    "unauthorised_use.found": "Unauthorised use was found ({kind})[, since {since}]",
    "price_change.published": "List {price_list} was published, stated for {effective_on}",
    "terms_change.published": "Terms {terms} were published, stated for {effective_on}{wording}",
    "rate.published": "The rate {name} {wording} from {effective_on}",
    "parameters.set": "The parameters {parameters.name} were set",
    "message.retracted": "Takes back {replaces.id}",
    "message.replaced": "{replaces.id} is replaced by a message about {subject}",
    "document.sent": "{wording}",
    "document.bounced": "The e-mail {document} bounced",
    "email.refused": "The mail server refused the customer's e-mail address",
    "invoice.issued": "The {kind} for {period} came to {amount} {currency}",
}
_CODES = ("ground", "channel", "reason", "scheme", "kind")
_DEBTS = {"principal": "A debt of {money} was", "interest": "Interest of {money} was", "costs": "Costs of {money} were"}
_READERS = {"operator": "The operator read", "customer": "The customer read", "estimate": "It was estimated at"}
_WAYS = {"email": "by e-mail", "post": "by post", "operator": "to the network operator", "bank": "to the bank"}


def fields_in(sentence: str) -> list[str]:
    return re.findall(r"{(\w+)", sentence)


def caption(fact: Fact) -> str:
    def if_given(part: re.Match[str]) -> str:
        field = fields_in(part[1])[0]
        return part[1] if getattr(fact, field) else ""

    sentence = re.sub(r"\[(.*?)\]", if_given, SENTENCES.get(fact.TYPE, fact.TYPE))
    return sentence.format_map({name: _value(fact, name) for name in fields_in(sentence)})


def _value(fact: Fact, name: str) -> object:
    if name == "wording":
        return _wording(fact)
    value = getattr(fact, name)
    if isinstance(value, dict):
        return ", ".join(f"{register} {value[register]}" for register in layout(value))
    if name in _CODES:
        return str(value).replace("_", " ")
    return value


def _wording(fact: Fact) -> str:
    match fact:
        case BalanceBroughtForward():
            if fact.amount < 0:
                return f"A credit of {-fact.amount} {fact.currency} was"
            return _DEBTS[fact.part].format(money=f"{fact.amount} {fact.currency}")
        case PaymentBooked():
            return ", and is confirmed as no part of a balance brought forward" if fact.confirmed else ""
        case PaymentPlanAgreed():
            if len(fact.parts) == 1:
                return f"due {fact.parts[0].due_on}"
            return f"in {len(fact.parts)} parts due from {fact.parts[0].due_on} to {fact.parts[-1].due_on}"
        case ComplaintFiled():
            return {"invoice": " about an invoice", "suspension": " about a suspension"}.get(fact.about, "")
        case ComplaintAnswered():
            return "upheld" if fact.upheld else "refused"
        case MeterRead():
            return _READERS[fact.quality]
        case MeterCurve():
            return f"{sum(map(Decimal, fact.kwh.split()))} kWh in {fact.kwh.count(' ') + 1} quarter hours"
        case TermsChangePublished():
            return "; they are less favourable" if fact.unfavourable else ""
        case DocumentSent():
            return _what_went(fact)
        case RatePublished():
            return "changes" if fact.percent is None else f"is {fact.percent}%"
    return ""


def _what_went(fact: DocumentSent) -> str:
    document = fact.document
    what = f"The {document.kind.replace('_', ' ')}"
    if isinstance(document, Invoices):
        what = f"Invoice {', '.join(document.numbers)}"
    elif document.money:
        what += " for {} {}".format(*document.money)
    if fact.batch:
        return f"{what} went {_WAYS[fact.way]}, in {fact.batch}"
    return f"{what} went {_WAYS[fact.way]}"
