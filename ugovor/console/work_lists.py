"""A list of today's work as a table: its headings, its cells in a file, and where each row leads."""

from collections.abc import Iterator

from consumers.messages.incoming import BY_REFERENCE
from projections import results
from projections.results.today import Column, ListName
from projections.today.sources import LISTS
from ugovor.console.answers import answer_link
from ugovor.console.links import contract_link, link
from ugovor.words.languages import Wording

# The columns that each list names in its own way.
_OWN_HEADINGS = ("day", "about", "amount")


def heading(name: ListName, column: Column) -> str:
    """Its code in the family `today_column`."""
    if column in _OWN_HEADINGS or (name, column) == ("parked", "name"):
        return f"{name}_{column}"
    return column


def leads_to(name: ListName, row: results.Matter, can_write: bool) -> str:
    """The page or form that deals with it. Someone who may only read gets the contract."""
    if name == "parked":
        return f"/inbox/{row.about}"
    if name == "batches" or row.batch:
        return f"/batches/{row.batch or row.about}"
    assert row.contract_id
    if row.stage == "waiting":
        return "/month"
    if not can_write or row.stage in ("gone_unpaid", "no_credit", "passed_on"):
        return contract_link(row.contract_id)
    if name == "cuts":
        return link("/suspensions/request", contract=row.contract_id)
    if name == "readings":
        return link("/correct", contract=row.contract_id, id=row.about, source=row.source)
    return answer_link(row.contract_id, row.code, row.about) or contract_link(row.contract_id)


def detail_of(row: results.Matter) -> str:
    """A payment's reference is shown without the mark that it has in a message's subject."""
    return (row.detail or "").removeprefix(BY_REFERENCE)


def file_header(found: results.WorkList, wording: Wording) -> list[str]:
    codes = [heading(found.name, column) for column in LISTS[found.name].columns]
    return [wording.word(code, "today_column") for code in (*codes, "unit", "note")]


def file_rows(found: results.WorkList, wording: Wording) -> Iterator[list[object]]:
    for row in found.rows:
        values = dict(row)
        values["code"] = wording.word(row.code, "today_code")
        if row.stage:
            values["stage"] = wording.word(row.stage, "today_stage")
        cells = [values[column] for column in LISTS[found.name].columns]
        yield [*cells, found.unit, _note(row, wording)]


def _note(row: results.Matter, wording: Wording) -> str:
    notes = [detail_of(row), row.batch]
    if row.is_former:
        notes.append(wording.word("former", "today_column"))
    return "; ".join(each for each in notes if each)
