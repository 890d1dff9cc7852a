"""The files for the bank, the operator and the post."""

import csv
import io
import re
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from defusedxml.ElementTree import fromstring

import ugovor
from domain.events.documents import Payout, ResumptionRequest, SuspensionRequest, SuspensionWithdrawal
from domain.events.facts import MessageId
from domain.events.invoices import Supplier
from domain.values.references import generated_reference
from tests.support.bank import credit, outcome
from tests.support.files import entry, statement, take
from tests.support.world import message, paid, signed
from ugovor.documents.batches.bank import NAMESPACE, Transfer, payment_order, why_not
from ugovor.documents.batches.operator import RequestRow, requests_csv
from ugovor.documents.batches.post import ListedLetter, letter_list

ON = date(2026, 10, 10)
SUPPLIER = Supplier(name="Opskrba Čakovec d.o.o.", iban="HR1210010051863000160")
FOREIGN = "DE89370400440532013000"


def transfer(contract="C-1", amount="50.00", currency="EUR", **more):
    payout = Payout(
        amount=Decimal(amount),
        currency=currency,
        requested_on=ON,
        request=MessageId("crm", "r"),
        reference=generated_reference(f"{contract} r"),
    )
    usual = Transfer(
        contract, generated_reference(contract), payout, "Đuro Šarić", "Žitna 7, 51306 Čabar", SUPPLIER.iban
    )
    return usual._replace(**more)


def order(*transfers, supplier=SUPPLIER, message_id="bank-1"):
    xml = payment_order(
        transfers, supplier, message_id=message_id, created_at=datetime(2026, 10, 9, 22, tzinfo=UTC), on=ON
    )
    return fromstring(xml)


def texts(document, path):
    return [each.text for each in document.findall(f".//{path}", {"": NAMESPACE})]


def test_a_payment_order_has_its_totals_references_and_parties():
    one, other = transfer(amount="50"), transfer("C-2", "0.1", iban=FOREIGN)
    document = order(one, other)
    expected = {
        "CreDtTm": ["2026-10-10T00:00:00"],
        "NbOfTxs": ["2", "2"],
        "CtrlSum": ["50.10", "50.10"],
        "ReqdExctnDt/Dt": ["2026-10-10"],
        "DbtrAcct/Id/IBAN": [SUPPLIER.iban],
        "EndToEndId": [f"HR01{each.payout.reference}" for each in (one, other)],
        "InstdAmt[@Ccy='EUR']": ["50.00", "0.10"],
        "Cdtr/Nm": ["Đuro Šarić", "Duro Saric"],
        "Cdtr/PstlAdr/*": ["51306", "Čabar", "HR", "Žitna 7"],
        "CdtrAcct/Id/IBAN": [one.iban, FOREIGN],
        "Strd/CdtrRefInf/Ref": [f"HR01{each.contract_reference}" for each in (one, other)],
    }
    assert {path: texts(document, path) for path in expected} == expected
    assert texts(document, "AddtlRmtInf")[0] == "Povrat preplate za električnu energiju, ugovor C-1"


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ('Ana\r\n"Mala"\tHorvat', "Ana Mala Horvat"),
        ("</Nm><Nm>A & B", "Nm Nm A + B"),
        (" -/ \x00\x1b\u202eAna\ud800", "Ana"),
        ("Jürgen Weiß, C\u030cakovec", "Jurgen Weiss, Čakovec"),
        ("ž" * 500, "ž" * 70),
    ],
    ids=range(5),
)
def test_odd_text_stays_plain_text_within_the_limits(name, written):
    odd = transfer(name=name, address=f"{name}, 10000 {name}")._replace(contract_id=name)
    document = order(odd, supplier=Supplier(name=name, iban=SUPPLIER.iban))
    assert texts(document, "Nm") == [written] * 3
    for tag, longest in {"AdrLine": 70, "TwnNm": 35, "AddtlRmtInf": 140}.items():
        for text in texts(document, tag):
            assert len(text) <= longest and re.fullmatch(r"\w[\w /?:().,'+-]*", text)


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ({"amount": "0.00"}, "amount"),
        ({"amount": "1.005"}, "amount"),
        ({"amount": "1000000000"}, "amount"),
        ({"iban": ""}, "IBAN"),
        ({"iban": FOREIGN[:-1] + "1"}, "IBAN"),
        ({"name": "?!- ..."}, "name"),
        ({"name": "李明"}, "Latin"),
        ({"contract_reference": ""}, "reference"),
    ],
)
def test_a_payout_that_cannot_go_says_why_and_never_gets_into_a_file(bad, words):
    assert words in why_not(transfer(**bad))
    with pytest.raises(ugovor.Refused, match=words):
        order(transfer("C-2"), transfer(**bad))


def test_an_order_needs_a_payout_a_plain_id_and_a_croatian_account():
    with pytest.raises(ugovor.Refused, match="at least one"):
        order()
    with pytest.raises(ugovor.Refused, match="35 plain"):
        order(transfer(), message_id="bank_1")
    with pytest.raises(ugovor.Refused, match="UGOVOR_SUPPLIER_IBAN"):
        order(transfer(), supplier=Supplier(name="A", iban=FOREIGN))


def test_the_statement_finds_each_payout_of_an_order_and_its_return(world, tmp_path):
    def as_the_bank_reports(contract, direction, more=""):
        document = order(transfer(contract))
        (end_to_end,), (ref,), (words,) = (texts(document, tag) for tag in ("EndToEndId", "Ref", "AddtlRmtInf"))
        remittance = f"<Strd><CdtrRefInf><Ref>{ref}</Ref></CdtrRefInf><AddtlRmtInf>{words}</AddtlRmtInf></Strd>"
        details = (
            f"<TxDtls><Refs><EndToEndId>{end_to_end}</EndToEndId></Refs><RmtInf>{remittance}</RmtInf>{more}</TxDtls>"
        )
        return entry("50.00", details, direction=direction, day="<Dt>2026-10-12</Dt>")

    for contract in ("C-1", "C-2"):
        payout = message("refund.paid", contract, ON, amount="50.00", currency="EUR")
        world.given(signed(contract, metering_point=contract), paid("2026-10-01", "50", contract), payout)
    debits = as_the_bank_reports("C-1", "DBIT"), as_the_bank_reports("C-2", "DBIT")
    assert outcome(take(world, tmp_path, statement(*debits))) == {"duplicate": 2}
    back = as_the_bank_reports("C-2", "CRDT", "<RtrInf><Rsn><Cd>AC04</Cd></Rsn></RtrInf>")
    assert outcome(take(world, tmp_path, statement(*debits, back))) == {"duplicate": 2, "applied": 1}
    assert (credit(world.service), credit(world.service, "C-2")) == (0, 50)
    assert "refund_returned" in world.findings("2026-10-31", "C-2")


def rows_of(content):
    assert content.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def test_the_operators_requests_come_by_metering_point():
    earlier = date(2026, 10, 1)
    rows = [
        RequestRow("C-3", ResumptionRequest(metering_point="03", suspended_on=earlier, due_on=ON), "=1+1"),
        RequestRow("C-1", SuspensionRequest(metering_point="01", requested_on=earlier), 'Žitna\n"7", Čabar'),
        RequestRow("C-2", SuspensionWithdrawal(metering_point="02", requested_on=earlier), ""),
    ]
    header, *written = rows_of(requests_csv(rows, ON))
    assert header == ["metering_point", "request", "description", "date", "refers_to", "contract_id", "address"]
    assert [row[:2] + row[3:] for row in written] == [
        ["01", "suspend", "2026-10-10", "2026-10-01", "C-1", 'Žitna\\n"7", Čabar'],
        ["02", "withdraw", "2026-10-10", "2026-10-01", "C-2", ""],
        ["03", "resume", "2026-10-10", "2026-10-01", "C-3", "'=1+1"],
    ]


def test_the_list_of_letters_has_a_row_for_each(tmp_path):
    with letter_list(tmp_path / "list.csv") as letters:
        letters.add(ListedLetter("1.pdf", "51306", '@Đuro\r\n"Š"', "A, B", "K-1", ["=C-1", "C-2"], ["reminder"], 3))
    assert rows_of((tmp_path / "list.csv").read_bytes()) == [
        list(ListedLetter._fields),
        ["1.pdf", "51306", '\'@Đuro\\r\\n"Š"', "A, B", "K-1", "'=C-1 C-2", "reminder", "3"],
    ]
