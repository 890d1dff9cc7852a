"""What banks really send: copies, charges, returns, and references in odd places."""

import pytest

import ugovor
from consumers.files import archives
from tests.support.files import entry, statement, take, transaction, zipped
from tests.support.world import signed

OURS = "102-3057-89016"


@pytest.fixture
def bank(world):
    return world.given(signed(payment_reference=OURS))


def credit(world):
    return world.show("2026-10-31")["balance"]["credit"]


def saying(text):
    return f"<TxDtls>{text}</TxDtls>"


def with_fields(whole_entry, fields):
    return whole_entry.replace("<NtryDtls>", f"{fields}<NtryDtls>")


@pytest.mark.parametrize(
    "one",
    [
        entry("10", saying(f"<RmtInf><Strd><AddtlRmtInf>struja HR01 {OURS}</AddtlRmtInf></Strd></RmtInf>")),
        entry("10", saying(f"<AddtlTxInf>poziv {OURS}</AddtlTxInf>")),
        entry("10").replace("</Ntry>", f"<AddtlNtryInf>HR01{OURS}</AddtlNtryInf></Ntry>"),
        entry("10", saying("<RmtInf><Ustrd>struja HR01 102-305</Ustrd><Ustrd>7-89016 hvala</Ustrd></RmtInf>")),
        *(entry("10", transaction(f"{model} {OURS}")) for model in ("HR00", "HR99")),
    ],
    ids=range(6),
)
def test_the_reference_is_found_wherever_the_bank_put_it(bank, tmp_path, one):
    assert take(bank, tmp_path, statement(one)).applied == 1 and credit(bank) == "10.00"


def test_a_copy_and_a_report_during_the_day_add_nothing(bank, tmp_path):
    first = statement(entry("10", transaction(OURS)))
    copy = first.replace(b"<Acct>", b"<CpyDplctInd>DUPL</CpyDplctInd><Acct>").replace("Čačić".encode(), b"CACIC")
    report = first.replace(b"053", b"052").replace(b"BkToCstmrStmt", b"BkToCstmrAcctRpt").replace(b"Stmt>", b"Rpt>")
    results = [take(bank, tmp_path, each) for each in (zipped(a=first, b=copy), report, copy)]
    assert [each.applied for each in results] == [1, 0, 0] and credit(bank) == "10.00"


@pytest.mark.parametrize(
    "one",
    [
        with_fields(entry("9.50", transaction(OURS)), '<Chrgs><Amt Ccy="EUR">0.50</Amt></Chrgs>'),
        with_fields(
            entry("9.50", transaction(OURS, "4"), transaction(OURS, "6")),
            '<Chrgs><Rcrd><Amt Ccy="EUR">0.50</Amt><ChrgInclInd>true</ChrgInclInd></Rcrd></Chrgs>',
        ),
        with_fields(
            entry("10", transaction(OURS)),
            '<Chrgs><Rcrd><Amt Ccy="EUR">0.50</Amt><ChrgInclInd>false</ChrgInclInd></Rcrd></Chrgs>',
        ),
    ],
    ids=["taken off", "taken off a batch", "billed apart"],
)
def test_the_banks_charges_are_not_the_customers(bank, tmp_path, one):
    assert not take(bank, tmp_path, statement(one)).problems and credit(bank) == "10.00"


@pytest.mark.parametrize(("stated", "booked"), [("105.75", "10.00"), ("4", "0.00")])
def test_a_lone_transaction_that_states_another_amount(bank, tmp_path, stated, booked):
    take(bank, tmp_path, statement(entry("10", transaction(OURS, stated))))
    assert credit(bank) == booked


def test_a_return_that_only_its_code_marks_reverses_the_payment(bank, tmp_path):
    code = "<BkTxCd><Domn><Cd>PMNT</Cd><Fmly><Cd>RCDT</Cd><SubFmlyCd>RRTN</SubFmlyCd></Fmly></Domn></BkTxCd>"
    back = with_fields(entry("10", transaction(OURS), direction="DBIT", day="<Dt>2026-10-23</Dt>"), code)
    assert take(bank, tmp_path, statement(entry("10", transaction(OURS)), back)).applied == 2
    assert credit(bank) == "0.00"


def test_a_zip_has_limits(bank, tmp_path, monkeypatch):
    one = statement(entry("10", transaction(OURS)))
    assert take(bank, tmp_path, zipped(year=zipped(day=one))).applied == 1
    monkeypatch.setattr(archives, "MAX_MEMBERS", 3)
    for content, cause in [
        (zipped(a=zipped(b=zipped(c=one))), "archives"),
        (zipped(a=b" " * 2**25), "unpacks to"),
        (zipped(**dict.fromkeys("abcd", one)), "files in an archive"),
    ]:
        with pytest.raises(ugovor.BadInput, match=cause):
            take(bank, tmp_path, content)
