"""Two payments are one only on evidence."""

import random
from collections import Counter
from decimal import Decimal

import pytest

import ugovor
from consumers.messages.evidence import payer_code, payers_differ
from tests.support.bank import Money, as_statement, as_table, credit, outcome, reference
from tests.support.files import entry, statement, take, transaction
from tests.support.world import signed

ONE = reference("101", "1")
TWO = reference("202", "2")
ANA = Money(ONE, payer="Ana Probnić")
IVO = Money(ONE, payer="Ivo Probnić")


@pytest.fixture
def bank(each_world):
    return each_world.given(signed(payment_reference=ONE), signed("C-2", metering_point="2", payment_reference=TWO))


def test_the_banks_reference_and_the_payer_decide_between_tables_and_statements(bank, tmp_path):
    cases = [
        (Money(ONE, "B1", "Ana Probnić"), Money(ONE, "b1", "Netko Drugi"), "duplicate"),
        (Money(ONE, "0077"), Money("", "77"), "duplicate"),
        (Money(ONE, "B1", "Ana Probnić"), Money(ONE, "B2", "Ana Probnić"), "applied"),
        (ANA, IVO, "applied"),
        (ANA, Money(TWO, payer="Ana Probnić"), "applied"),
        (ANA, Money(ONE, payer="PROBNIC ANA"), "parked"),
        (Money(ONE, "B1"), Money(ONE), "parked"),
        (Money(ONE), Money(ONE, "B1"), "parked"),
        (Money(ONE, "B1"), Money(TWO, "B1"), "parked"),
    ]
    for number, (first, second, expected) in enumerate(cases, 1):
        for order, (as_first, as_second) in enumerate([(as_table, as_statement), (as_statement, as_table)]):
            amount = f"{number}.{order}0"
            files = [as_first(first._replace(amount=amount)), as_second(second._replace(amount=amount))]
            outcomes = [outcome(take(bank, tmp_path, each)) for each in files + files]
            assert outcomes == [{"applied": 1}, {expected: 1}, {"duplicate": 1}, {"duplicate": 1}], (first, second)


@pytest.mark.parametrize(
    ("one", "other", "differ"),
    [
        ("Ana Probnić", "Ivo Probnić", True),
        ("Kupac 1", "Kupac 2", True),
        ("Ana Probnić", "A. PROBNIC", False),
        ("Đuro Probnić", "PROBNIC DJURO", False),
        ("Probna Uplatiteljica Dugoprezimenić", "PROBNA UPLATITELJICA DUGO", False),
        ("Ana Probnić", "", False),
    ],
)
def test_payers_differ_in_more_than_spelling(one, other, differ):
    assert payers_differ(payer_code(one), payer_code(other)) == differ


def test_only_a_person_books_a_payment_in_doubt(bank, tmp_path):
    service = bank.service
    take(bank, tmp_path, as_table(ANA, ANA))
    overlapping = as_table(ANA, ANA, IVO)
    assert outcome(take(bank, tmp_path, overlapping)) == {"applied": 1, "parked": 2}
    assert outcome(take(bank, tmp_path, as_table(IVO, ANA, ANA))) == {"duplicate": 3}

    first, second = service.inbox().messages
    assert "may be the same money as payment.booked" in first.reason
    bank.given(signed(id="amended", replaces="signed-C-1", payment_reference=ONE))
    assert service.retry().parked == 2
    assert credit(service) == 30

    assert service.assign(first.id, "C-1").applied == 1
    service.dismiss(second.id, reason="the same one")
    assert outcome(take(bank, tmp_path, overlapping)) == {"duplicate": 3}
    assert service.retry(second.id).parked == 1
    assert credit(service) == 40


def test_of_two_like_payments_that_waited_for_their_contract_one_goes_in(each_world, tmp_path):
    take(each_world, tmp_path, "contract,date,amount\nC-1,2026-10-21,10.00\n")
    take(each_world, tmp_path, as_statement(Money(ONE, "B1")))
    each_world.given(signed(payment_reference=ONE))
    assert each_world.service.retry().parked == 1
    assert credit(each_world.service) == 10


def test_a_table_may_give_any_of_the_banks_references_but_not_one_twice(bank, tmp_path):
    def with_id(details, bank_id):
        return details.replace("<TxDtls>", f"<TxDtls><Refs><TxId>{bank_id}</TxId></Refs>")

    batch = entry("20", with_id(transaction(ONE, "10"), "T1"), with_id(transaction(TWO, "10"), "T2"))
    take(bank, tmp_path, statement(batch.replace("<NtryDtls>", "<AcctSvcrRef>E</AcctSvcrRef><NtryDtls>")))
    assert outcome(take(bank, tmp_path, as_table(Money(ONE, "E"), Money(TWO, "E")))) == {"duplicate": 2}
    assert outcome(take(bank, tmp_path, as_table(Money(TWO, "T2")))) == {"duplicate": 1}
    assert outcome(take(bank, tmp_path, as_table(Money(ONE, "1,23457E+17")))) == {"parked": 1}
    twice = Money(ONE, "B9", amount="3.00")
    assert outcome(take(bank, tmp_path, as_table(twice, twice))) == {"applied": 1, "parked": 1}


def test_a_retracted_table_that_comes_mended_needs_again(bank, tmp_path):
    take(bank, tmp_path, as_table(ANA, IVO._replace(amount="99.00")))
    bank.service.retract(file=str(tmp_path / "file"), reason="a wrong amount")
    assert outcome(take(bank, tmp_path, as_table(ANA, IVO))) == {"applied": 1, "duplicate": 1, "retracted": 1}
    assert outcome(take(bank, tmp_path, as_table(ANA, IVO), again=True)) == {"applied": 1, "duplicate": 1}
    assert credit(bank.service) == 20


def test_the_evidence_is_exported_and_no_name_is_in_the_log(bank, tmp_path):
    take(bank, tmp_path, as_table(ANA, Money(TWO, "B1", "Ana Probnić")))
    bank.service.export(tmp_path / "export")
    assert "Probni" not in (tmp_path / "export").read_text("utf-8")
    (tmp_path / "later").write_bytes(as_statement(IVO, Money(TWO, "B1"), ANA))
    with ugovor.connect("sqlite:///:memory:") as copy:
        copy.import_log(tmp_path / "export")
        assert outcome(copy.ingest_files(tmp_path / "later")) == {"applied": 1, "duplicate": 1, "parked": 1}


def overlapping_files(dice, payments):
    """Each payment is in one at least. No two are the very same file."""
    listings = [[] for _ in range(dice.randint(2, 4))]
    for payment in payments:
        for listing in dice.sample(listings, dice.randint(1, 2)):
            listing.append(payment)
    for number, listing in enumerate(listings):
        dice.shuffle(listing)
        if dice.random() < 0.5:
            yield as_statement(*listing, number=number)
        else:
            yield as_table(*[(*each, number) for each in listing]).replace("Datum", "Datum;Izvod").encode()


def test_however_payments_are_split_over_files_none_is_lost_and_one_with_a_reference_counts_once(each_world, tmp_path):
    service = each_world.service
    for seed in range(24):
        dice = random.Random(seed)
        has_bank_references = seed % 2 == 0
        contracts = {reference(str(seed), str(number)): f"C-{seed}-{number}" for number in range(2)}
        payments = []
        for number in range(dice.randint(2, 7)):
            bank_reference = f"B{number}" if has_bank_references or dice.random() < 0.3 else ""
            payer = dice.choice(["", "Ana Probnić", "Ivo Probnić"])
            payments.append(Money(dice.choice([*contracts, ""]), bank_reference, payer, f"{seed + 1}.00"))
        paths = []
        for number, content in enumerate(overlapping_files(dice, payments)):
            paths.append(tmp_path / f"{seed}-{number}")
            paths[-1].write_bytes(content)

        signed_after = dice.randint(0, len(paths))
        for path in paths[:signed_after]:
            service.ingest_files(path)
        each_world.given(*(signed(id, metering_point=id, payment_reference=its) for its, id in contracts.items()))
        service.ingest_files(*paths)
        assert set(outcome(service.ingest_files(*paths))) == {"duplicate"}

        waiting = [each for each in service.inbox(limit=1000).messages if f"/{seed}-" in each.origin]
        parked = Counter(each.subject for each in waiting)
        for its_reference, paid in Counter(each.reference for each in payments).items():
            booked = Decimal()
            if its_reference:
                booked = credit(service, contracts[its_reference]) / (seed + 1)
            kept = booked + parked["ref:" + its_reference.replace("-", "")]
            assert booked <= paid <= kept, seed
            if has_bank_references:
                assert kept == paid, seed
