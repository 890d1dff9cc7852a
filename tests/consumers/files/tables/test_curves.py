from datetime import date, datetime, time
from decimal import Decimal

import pytest

from tests.support.files import CURVE_HEADER, curve_rows, take, text, xlsx
from tests.support.world import signed

MAY_1, MAY_2, MAY_3, SPRING, AUTUMN = (date(2026, *each) for each in ((5, 1), (5, 2), (5, 3), (3, 29), (10, 25)))


def curves(world):
    events = world.service.history("C-1").events
    return {
        each.date: [Decimal(kwh) * 1000 for kwh in each.data["kwh"].split()]
        for each in events
        if each.type == "meter.curve"
    }


def typed(row, serial):
    day = datetime.strptime(row[1], "%d.%m.%Y").date()  # noqa: DTZ007
    stamp, values = time.fromisoformat(row[2]), (float(each.replace(",", ".")) for each in row[6:8])
    when = (
        [(day - date(1899, 12, 30)).days, (stamp.hour * 60 + stamp.minute) / 1440]
        if serial
        else [int(f"{day:%d%m%Y}"), stamp]
    )
    return [100000001, *when, *row[3:6], *values, 0]


FORMS = {
    "semicolons": lambda rows: text([CURVE_HEADER, *rows]),
    "tabs": lambda rows: text([CURVE_HEADER, *rows], "\t").encode("cp1250"),
    "newest first": lambda rows: text([CURVE_HEADER, *reversed(rows)]),
    "kW alone": lambda rows: text([row[:7] for row in [CURVE_HEADER, *rows]]),
    "xlsx with digit dates": lambda rows: xlsx([CURVE_HEADER, *(typed(row, False) for row in rows)]),
    "xlsx with serials": lambda rows: xlsx([CURVE_HEADER, *(typed(row, True) for row in rows)]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_whole_days_with_both_clock_changes_and_no_export(world, tmp_path, form):
    rows = [row for day in (SPRING, MAY_1, AUTUMN) for row in (*curve_rows(day), *curve_rows(day, lambda _: 9, "A-"))]
    result = take(world.given(signed()), tmp_path, FORMS[form](rows))
    assert (result.applied, result.rejected, result.skipped) == (3, 0, 92 + 96 + 100)
    assert curves(world) == {
        day: list(range(1, count + 1)) for day, count in ((SPRING, 92), (MAY_1, 96), (AUTUMN, 100))
    }
    assert take(world, tmp_path, FORMS["semicolons"](rows)).duplicate == 3


def test_the_quarter_at_a_clock_change_may_bear_the_old_time(world, tmp_path):
    spring, autumn = curve_rows(SPRING), curve_rows(AUTUMN)
    spring[7][2], autumn[11][2] = "02:00:00", "03:00:00"
    take(world.given(signed()), tmp_path, text([CURVE_HEADER, *spring, *autumn]))
    assert curves(world) == {SPRING: list(range(1, 93)), AUTUMN: list(range(1, 101))}


def test_an_incomplete_day_is_reported_and_not_stored(world, tmp_path):
    rows = [*curve_rows(MAY_1), *curve_rows(MAY_2)]
    del rows[100]
    (problem,) = take(world.given(signed()), tmp_path, text([CURVE_HEADER, *rows])).problems
    assert "2026-05-02 is incomplete: it has 95 of 96 quarter hours, and none that ends at 01:15" in problem.reason
    assert list(curves(world)) == [MAY_1]


def test_the_zeros_that_pad_a_month_are_left_out_and_earlier_zeros_are_kept(world, tmp_path):
    rows = [
        *curve_rows(MAY_1, lambda _: 0),
        *curve_rows(MAY_2, lambda index: index < 50),
        *curve_rows(MAY_3, lambda _: 0),
    ]
    result = take(world.given(signed()), tmp_path, text([CURVE_HEADER, *rows]))
    assert (list(curves(world)), result.skipped) == ([MAY_1], 96) and "2026-05-02 is incomplete" in result.problems[
        0
    ].reason
    future = curve_rows(date(2099, 1, 1), lambda _: 0)
    take(world, tmp_path, text([CURVE_HEADER, *rows, *future]), keep_zeros=True)
    assert list(curves(world)) == [MAY_1, MAY_2, MAY_3]


@pytest.mark.parametrize(("zeros", "rejected"), [(3, 0), (4, 1)])
def test_an_export_made_on_the_months_last_day_has_no_whole_day_of_padding(world, tmp_path, zeros, rejected):
    rows = curve_rows(date(2026, 5, 31), lambda index: index < 96 - zeros)
    assert take(world.given(signed()), tmp_path, text([CURVE_HEADER, *rows])).rejected == rejected
