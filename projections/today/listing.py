"""Counting, sorting and paging a list. No contract is replayed for it."""

from collections.abc import Sequence
from datetime import date
from operator import attrgetter, itemgetter
from typing import Any

from domain.values.money import currency_on
from domain.values.phones import significant_digits
from domain.values.text import in_croatian_order
from infra.databases.base import Tx
from infra.tables import matters
from infra.tables.matters import MatterRow
from projections import results
from projections.results.today import Column, ListName
from projections.today.describing import described, details, holding_batches, in_units, stage_of
from projections.today.sources import LISTS, rows_of


def work_list(
    tx: Tx,
    name: ListName,
    today: date,
    behind: results.Behind,
    *,
    sort: Column = "day",
    descending: bool = False,
    offset: int = 0,
    limit: int | None,
) -> results.WorkList:
    description = LISTS[name]
    if description.source is None and sort in matters.ORDERS:  # Then only the rows that are shown are read.
        count, total = matters.count_and_total(tx, name)
        shown = matters.page(tx, name, sort, offset, count if limit is None else limit, descending=descending)
    else:
        rows = _sorted(tx, rows_of(tx, name, today), sort, descending=descending)
        count = len(rows)
        total = sum(row.hundredths or 0 for row in rows)
        shown = rows[offset:][:limit]
    return results.WorkList(
        name=name,
        on=today,
        count=count,
        total=in_units(description, total),
        unit=description.unit or currency_on(today),
        sort=sort,
        descending=descending,
        offset=offset,
        rows=described(tx, description, shown),
        behind=behind,
    )


def _sorted(tx: Tx, rows: list[MatterRow], sort: Column, *, descending: bool) -> list[MatterRow]:
    """Rows that lack the value come last either way. Equal ones keep one order, so that pages do not overlap."""
    rows.sort(key=attrgetter("contract_id", "about", "source", "code"))
    with_value = []
    without_value = []
    for row, value in zip(rows, _values(tx, rows, sort), strict=True):
        if value is None:
            without_value.append(row)
        else:
            with_value.append((value, row))
    with_value.sort(key=itemgetter(0), reverse=descending)
    return [row for _, row in with_value] + without_value


def _values(tx: Tx, rows: list[MatterRow], column: Column) -> Sequence[Any]:
    match column:
        case "name":
            return [name and in_croatian_order(name) for name in details(tx, rows, "name")]
        case "phone":
            return [phone and (significant_digits(phone) or phone) for phone in details(tx, rows, "phone")]
        case "stage":
            return [stage_of(row, batch) for row, batch in zip(rows, holding_batches(tx, rows), strict=True)]
        case "amount":
            return [row.hundredths for row in rows]
        case "about":  # So that entry 9 comes before entry 10.
            return [(row.about.rstrip("0123456789"), len(row.about), row.about) for row in rows]
    return [getattr(row, column) for row in rows]
