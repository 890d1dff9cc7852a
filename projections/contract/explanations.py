"""A conclusion, derived step by step from articles and events."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import cast

from domain.billing.charges import assess_found_use
from domain.billing.owed import threshold_of
from domain.billing.solar import netted
from domain.billing.threshold import ABOVE, half_year_start
from domain.case import Case
from domain.events.catalogue import BUY_BACK, THRESHOLD
from domain.events.facts import Fact
from domain.events.invoices import InvoiceIssued, Line, total_in
from domain.events.mistakes import TakeBack
from domain.events.supply import UnauthorisedUseFound
from domain.prices.lines import WAIVED
from domain.values.calendar import business_day
from domain.values.reasons import Derivation, Step
from infra.codec import Record
from projections import balance, price_list, results, termination
from projections.contract.printed_invoice import at_issue
from projections.dossiers.dossier import Dossier

TOPICS = {"end": termination.derivation, "prices": price_list.derivation, "balance": balance.derivation}
_SHARES = {
    ABOVE: "at the energy price plus {}%",
    BUY_BACK["netting"]: "the surplus at {}% of the energy price, which is the raised one above the threshold",
    BUY_BACK["net_billing"]: "the kWh exported, up to those taken, at {}% of the average energy price",
}
_SYNONYMS = {"end-date": "end", "termination": "end", "price-list": "prices", "price": "prices"}


def explain(
    dossier: Dossier, case: Case, about: str | None, notes: Mapping[str, str] | None, since: date = date.min
) -> results.Explanation:
    """`about` is one of `TOPICS` or an invoice's number; all three topics without it.

    Without `notes`, it does not tell what was taken back. Nor does it count any use before `since`.
    """
    about = about and _SYNONYMS.get(about.replace("_", "-"), about)
    if about and about not in TOPICS:
        sections = [_invoice(dossier, about, case.on, since)]
    else:
        sections = [TOPICS[topic](case) for topic in ([about] if about else TOPICS)]
    if notes is not None and (mistakes := [_taken_back(each, notes) for each in dossier.take_backs()]):
        sections.append(Derivation("These were taken back, and count for nothing", mistakes))
    return results.Explanation.model_validate({"contract_id": case.contract_id, "on": case.on, "sections": sections})


def _taken_back(record: Record[Fact], notes: Mapping[str, str]) -> Step:
    fact, why = cast(TakeBack, record.fact), notes.get(record.fact.key)
    text = f"{fact.replaces.id} was {fact.how} on {business_day(record.recorded_at)}"
    return Step(text + f" ({record.by})" * bool(record.by) + f": {why}" * bool(why), "", (fact.replaces.id, fact.id))


def _invoice(dossier: Dossier, number: str, on: date, since: date) -> Derivation:
    record, then = at_issue(dossier, number, on)
    invoice = record.fact
    steps = [Step(f"{invoice.kind} for {invoice.period}: {invoice.reason}", "T7"), *_quantities(then, invoice)]
    steps += _counts(then, invoice, since)
    steps += (_line(then, line) for line in invoice.lines)
    steps += (Step(f"VAT of {percent}% on {base} is {tax}", "T8") for percent, base, tax in invoice.vat_by_rate)
    steps.append(Step(f"{invoice.net} + {invoice.vat} VAT = {invoice.total}", "T8"))
    for each, sign in dossier.issued.deductions(invoice):
        kind = each.kind if isinstance(each, InvoiceIssued) else "the earlier system's instalment"
        text = (
            f"{'less' if sign > 0 else 'plus, as no longer deducted,'} {total_in(invoice.currency, each)} of "
            f"{kind} {each.number}"
        )
        steps.append(Step(text, "T7", (each.number,)))
    steps += (_line(then, line) for line in invoice.bought)
    if invoice.bought:
        steps.append(
            Step(f"the buy-back of {invoice.buy_back} has no VAT, and is money in on {invoice.period.last}", "")
        )
    steps.append(Step(f"issued on {invoice.date}, and due on {invoice.due_on}", "T8"))
    return Derivation(f"Invoice {invoice.id} comes to {invoice.amount} {invoice.currency}", steps)


def _quantities(case: Case, invoice: InvoiceIssued) -> Iterator[Step]:
    for usage in invoice.usage:
        ends = (case.meter.counted.get(day) for day in (usage.period.first - timedelta(1), usage.period.last))
        readings = tuple(each.fact.id for each in ends if each and usage.closing)
        for register, kwh in usage.kwh.items():
            if usage.opening and usage.closing:
                states = f"{usage.opening[register]} to {usage.closing[register]}"
                yield Step(f"{register} went from {states}, which counts as {kwh} kWh", "N48", readings)
            else:
                yield Step(f"{register} is taken as {kwh} kWh for {usage.period}", "T7", readings)
        for register, kwh in (usage.exported or {}).items():
            rest = netted(case, usage).kwh[register]
            yield Step(f"{register} exported {kwh} kWh, and {rest} kWh of {register} are billed", "", readings)
    for found in case.known.all(UnauthorisedUseFound):
        if found.key == invoice.charges:
            yield from assess_found_use(case, found, invoice.currency).steps


def _counts(case: Case, invoice: InvoiceIssued, since: date) -> Iterator[Step]:
    for day in (each.period.last for each in invoice.usage if each.closing):
        rate, start = case.catalogue.rate(THRESHOLD).on(day), half_year_start(day)
        if rate and rate.above_kwh is not None and start >= since:
            kwh = threshold_of(case).count(start, day)
            yield Step(
                f"{kwh} kWh are billed from {start} to {day}, against a threshold of {rate.above_kwh}", "", (rate.id,)
            )


def _line(case: Case, line: Line) -> Step:
    from_list, day = line.code in ("energy", "supply_fee", "tariff_change_fee"), line.first_day
    rate = case.catalogue.rate(THRESHOLD if line.code == ABOVE else line.code).on(day)
    waived = None if rate else case.catalogue.rate(line.code.removesuffix(WAIVED)).on(day)
    source = case.tariff.price_list(day) if from_list else rate or waived
    is_own = from_list and case.tariff.fixed_term(day, case.supply.model_on(day))
    events = (case.signed.id,) if is_own else (source.id,) if source else ()
    name = " ".join(filter(None, (line.code, line.register)))
    text = f"{name}, {day} to {line.last_day}: {line.quantity} {line.unit} × {line.unit_price:f} = {line.amount}"
    if rate and rate.percent is not None:
        return Step(f"{text}, {_SHARES.get(line.code, '').format(rate.percent)}", "", events)
    return Step(text + ", since the levy is waived" * bool(waived), "T7" if from_list else "T8", events)
