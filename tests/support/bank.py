"""The same money as a row of a table and as an entry of a statement."""

from datetime import date
from typing import NamedTuple

from domain.values.references import check_digit
from tests.support.files import entry, statement, text


def reference(*parts):
    return "-".join([*parts, check_digit("".join(parts))])


class Money(NamedTuple):
    reference: str = ""
    bank_reference: str = ""
    payer: str = ""
    amount: str = "10.00"
    day: str = "2026-10-21"


def as_table(*payments):
    header = ["Poziv na broj", "Referenca banke", "Platitelj", "Iznos", "Datum"]
    return text([header, *payments])


def as_entry(money, more="", **options):
    details = (
        f"<TxDtls><Refs><AcctSvcrRef>{money.bank_reference}</AcctSvcrRef></Refs>"
        f"<RltdPties><Dbtr><Nm>{money.payer}</Nm></Dbtr></RltdPties>"
        f"<RmtInf><Strd><CdtrRefInf><Ref>{money.reference}</Ref></CdtrRefInf></Strd></RmtInf>{more}</TxDtls>"
    )
    return entry(money.amount, details, day=f"<Dt>{money.day}</Dt>", **options)


def as_statement(*payments, number=1):
    return statement(*map(as_entry, payments), number=number)


def credit(service, contract="C-1"):
    return service.show(contract, date(2026, 10, 31)).balance.credit


def outcome(result):
    return {state: count for state, count in result.model_dump().items() if count}
