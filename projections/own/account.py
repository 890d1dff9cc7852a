"""A customer's payments, coming prices and complaints, and which invoices are paid. All of their own days (N50)."""

from datetime import date

from domain.account.debts import Debt
from domain.account.ledger import Ledger
from domain.account.reversals import reversed_payments
from domain.case import Case
from domain.events.account import PaymentBooked
from domain.values.calendar import Period
from domain.values.money import ZERO, convert_amount, currency_on
from projections import results
from projections.contract.coming_prices import coming_prices
from projections.contract.contract_view import ContractView
from projections.contract.customer_view import HoldersView
from projections.own.complaints import may_complain, own_complaints
from projections.own.readings import is_supplied
from projections.results.own import ComingPrices, InvoiceStanding, InvoiceState, OwnAccount, OwnPayment


def own_account(whole: ContractView, customer_id: str, today: date) -> OwnAccount:
    view = HoldersView(whole, customer_id)
    invoices = view.show(today).invoices
    case = whole.dossier.case(today)
    if today in view.days:
        standings = {each.number: _standing(each, case.ledger) for each in invoices}
        coming = _coming_prices(case, view.days)
    else:
        at_leaving = whole.dossier.case_on_any_day(view.days.last).ledger
        standings = {each.number: _standing_at_leaving(each, at_leaving) for each in invoices}
        coming = []
    return OwnAccount(
        invoices=standings,
        payments=_payments(case, view.days),
        coming_prices=coming,
        complaints=own_complaints(whole, case, customer_id),
        may_complain=may_complain(case, view.days),
        may_send_reading=is_supplied(case, view.days),
    )


def _standing(invoice: results.Invoice, ledger: Ledger) -> InvoiceStanding:
    debts = [each for each in ledger.debts if each.posting.kind == "invoice" and each.posting.id == invoice.number]
    unpaid = sum((each.principal for each in debts), ZERO)
    charged = sum((each.posting.amount for each in debts), ZERO)
    charged += sum(each.amount for each in ledger.postings if each.lowers == invoice.number)
    state: InvoiceState
    if charged <= 0:
        state = "nothing_to_pay"
    elif any(_is_in_an_unpaid_plan(each, ledger) for each in debts):
        state = "in_plan"
    elif unpaid >= convert_amount(charged, currency_on(invoice.issued_on), ledger.currency):
        state = "open"
    elif unpaid:
        state = "partly_paid"
    elif any(each.is_written_off for each in debts):
        state = "written_off"
    else:
        state = "paid"
    return InvoiceStanding(state=state, unpaid=unpaid, is_overdue=bool(unpaid) and invoice.due_on < ledger.on)


def _is_in_an_unpaid_plan(debt: Debt, ledger: Ledger) -> bool:
    """A plan takes principal over, which pays nothing. A later plan may take that plan's parts over in turn."""
    plans = set(debt.plans)
    for part in ledger.debts:
        if part.posting.kind == "plan_part" and part.posting.fact.key in plans:
            if part.total:
                return True
            plans.update(part.plans)
    return False


def _standing_at_leaving(invoice: results.Invoice, ledger: Ledger) -> InvoiceStanding:
    """Whether the next holder has paid what went to them with the balance is not a former holder's business."""
    if invoice.issued_on <= ledger.on:
        standing = _standing(invoice, ledger)
        if standing.state in ("paid", "written_off", "nothing_to_pay"):
            return standing
    return InvoiceStanding(state="passed_on", unpaid=ZERO)


def _payments(case: Case, held: Period) -> list[OwnPayment]:
    reversals = reversed_payments(case.known)
    payments = []
    for payment in case.known.all(PaymentBooked):
        if payment.date in held:
            shown = OwnPayment(
                day=payment.date,
                amount=payment.amount,
                currency=currency_on(payment.date),
                is_reversed=payment.key in reversals,
            )
            payments.append(shown)
    return payments


def _coming_prices(case: Case, held: Period) -> list[ComingPrices]:
    coming = []
    for change in coming_prices(case):
        if change.day in held:
            prices = change.prices
            fields = {"currency": prices.currency, "energy": prices.energy, "supply_fee": prices.supply_fee}
            coming.append(ComingPrices.model_validate({"first_day": change.day, **fields}))
    return coming
