"""The billing run's table: which contracts sleep, and what a run reports of those without looking at them."""

from datetime import date

from infra.databases.base import Tx

COLUMNS = ("readings_left_out",)


def asleep(tx: Tx, on: date, first: str, last: str) -> dict[str, int]:
    """Between two contracts: those that a run on this day need not look at, with their readings left out."""
    sql = (
        "SELECT contract_id, readings_left_out FROM billing "
        "WHERE contract_id BETWEEN ? AND ? AND checked_on <= ? AND wake_on > ?"
    )
    return dict(tx.rows(sql, first, last, str(on), str(on)))
