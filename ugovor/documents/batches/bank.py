"""Payouts as one payment order for the bank: pain.001.001.09 in Fina's namespace."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from stdnum import iban

from domain.events.documents import Payout
from domain.events.invoices import Supplier
from domain.values import references
from domain.values.addresses import postcode
from domain.values.calendar import ZAGREB
from domain.values.money import cents
from infra.errors import Refused
from infra.words.english import say
from ugovor.documents.batches.bank_text import bank_text

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:scthr:pain.001.001.09"
LEAST_AMOUNT = Decimal("0.01")
GREATEST_AMOUNT = Decimal("999999999.99")  # Of a SEPA transfer. The schema would take more.
_MESSAGE_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9 +?/:().,'-]{0,34}")
_IBAN = re.compile("[A-Z]{2}[0-9]{2}[A-Z0-9]{1,30}")
_LONGEST_NAME = 70
_LONGEST_STREET = 70
_LONGEST_TOWN = 35
_LONGEST_DESCRIPTION = 140


class Transfer(NamedTuple):
    contract_id: str
    contract_reference: str
    payout: Payout
    name: str
    address: str
    iban: str


def why_not(transfer: Transfer) -> str | None:
    """Why it cannot go into a payment order. The reason holds nothing personal."""
    payout = transfer.payout
    if not LEAST_AMOUNT <= payout.amount <= GREATEST_AMOUNT or cents(payout.amount) != payout.amount:
        return say("payout_amount_out_of_range", least=LEAST_AMOUNT, most=GREATEST_AMOUNT)
    if not _is_an_iban(transfer.iban):
        return say("payout_iban_invalid")
    if not bank_text(transfer.name, _LONGEST_NAME):
        return say("payout_name_missing")
    if not references.is_valid(payout.reference) or not references.is_valid(transfer.contract_reference):
        return say("payout_reference_invalid")
    return None


def why_supplier_cannot_pay(supplier: Supplier) -> str | None:
    if not bank_text(supplier.name, _LONGEST_NAME):
        return say("payout_needs_supplier_name")
    if not supplier.iban.startswith("HR") or not _is_an_iban(supplier.iban):
        return say("payout_needs_supplier_iban")
    return None


def payment_order(
    transfers: Sequence[Transfer], supplier: Supplier, *, message_id: str, created_at: datetime, on: date
) -> bytes:
    """`on` is the day on which the bank is to pay. Leave out the transfers for which `why_not` has a reason."""
    _check(transfers, supplier, message_id)
    document = Element("Document", xmlns=NAMESPACE)
    order = _add(document, "CstmrCdtTrfInitn")

    header = _add(order, "GrpHdr")
    _add(header, "MsgId", message_id)
    _add(header, "CreDtTm", f"{created_at.astimezone(ZAGREB):%Y-%m-%dT%H:%M:%S}")
    _add_totals(header, transfers)
    _add(header, "InitgPty/Nm", bank_text(supplier.name, _LONGEST_NAME))

    payment = _add(order, "PmtInf")
    _add(payment, "PmtInfId", message_id)
    _add(payment, "PmtMtd", "TRF")
    _add(payment, "BtchBookg", "false")  # So that the statement shows each payout with its own reference.
    _add_totals(payment, transfers)
    if all(each.payout.currency == "EUR" for each in transfers):  # A run for a day before 2023 pays in kuna.
        _add(payment, "PmtTpInf/SvcLvl/Cd", "SEPA")
    _add(payment, "ReqdExctnDt/Dt", on.isoformat())
    is_domestic = all(_is_domestic(each) for each in transfers)
    _add(payment, "Dbtr/Nm", bank_text(supplier.name, _LONGEST_NAME, is_domestic=is_domestic))
    _add(payment, "DbtrAcct/Id/IBAN", supplier.iban)
    _add(payment, "DbtrAgt/FinInstnId/Othr/Id", "NOTPROVIDED")
    _add(payment, "ChrgBr", "SLEV")
    for transfer in transfers:
        _add_transfer(payment, transfer)

    indent(document)
    xml: bytes = tostring(document, "UTF-8", xml_declaration=True)
    return xml + b"\n"


def _check(transfers: Sequence[Transfer], supplier: Supplier, message_id: str) -> None:
    if not _MESSAGE_ID.fullmatch(message_id):
        raise Refused(say("payment_order_id_malformed"))
    if not transfers:
        raise Refused(say("payment_order_empty"))
    if reason := why_supplier_cannot_pay(supplier):
        raise Refused(reason)
    for transfer in transfers:
        if reason := why_not(transfer):
            raise Refused(say("payout_refused", contract=transfer.contract_id, reason=reason))


def _is_an_iban(text: str) -> bool:
    return bool(_IBAN.fullmatch(text)) and iban.is_valid(text, check_country=False)


def _is_domestic(transfer: Transfer) -> bool:
    return transfer.iban.startswith("HR")


def _add(parent: Element, path: str, text: str | None = None) -> Element:
    """A new element for each step of the path. Returns the innermost."""
    element = parent
    for tag in path.split("/"):
        element = SubElement(element, tag)
    element.text = text
    return element


def _add_totals(parent: Element, transfers: Sequence[Transfer]) -> None:
    total = sum(each.payout.amount for each in transfers)
    _add(parent, "NbOfTxs", str(len(transfers)))
    _add(parent, "CtrlSum", f"{total:.2f}")


def _add_transfer(payment: Element, transfer: Transfer) -> None:
    payout = transfer.payout
    is_domestic = _is_domestic(transfer)
    element = _add(payment, "CdtTrfTxInf")
    _add(element, "PmtId/EndToEndId", f"HR01{payout.reference}")
    amount = _add(element, "Amt/InstdAmt", f"{payout.amount:.2f}")
    amount.set("Ccy", payout.currency)
    payee = _add(element, "Cdtr")
    _add(payee, "Nm", bank_text(transfer.name, _LONGEST_NAME, is_domestic=is_domestic))
    if is_domestic:
        _add_address(payee, transfer.address)
    _add(element, "CdtrAcct/Id/IBAN", transfer.iban)

    remittance = _add(element, "RmtInf/Strd")
    reference = _add(remittance, "CdtrRefInf")
    _add(reference, "Tp/CdOrPrtry/Cd", "SCOR")
    # A statement repeats this on the debit and on a return, and the statement's reader finds the contract by it.
    _add(reference, "Ref", f"HR01{transfer.contract_reference}")
    description = f"Povrat preplate za električnu energiju, ugovor {transfer.contract_id}"
    _add(remittance, "AddtlRmtInf", bank_text(description, _LONGEST_DESCRIPTION, is_domestic=is_domestic))


def _add_address(payee: Element, address: str) -> None:
    """It is optional, and a bank wants its town and country apart. So only `street, postcode town` is given."""
    found = re.fullmatch(r"(?P<street>.+)[,\n]\s*(HR-)?[1-5][0-9] ?[0-9]{3} (?P<town>[^,\n]+)", address, re.DOTALL)
    if found is None:
        return
    street = bank_text(found["street"], _LONGEST_STREET)
    town = bank_text(found["town"], _LONGEST_TOWN)
    if street and town:
        element = _add(payee, "PstlAdr")
        _add(element, "PstCd", postcode(address))
        _add(element, "TwnNm", town)
        _add(element, "Ctry", "HR")
        _add(element, "AdrLine", street)
