"""The list of cuts as a table."""

from collections.abc import Iterable, Iterator, Sequence

from projections import results

HEADER = tuple(results.Suspension.model_fields)


def rows(suspensions: Iterable[results.Suspension], header: Sequence[str] = HEADER) -> Iterator[list[object]]:
    for each in suspensions:
        cells = dict(each)
        cells["obstacles"] = " ".join(obstacle.code for obstacle in each.obstacles)
        yield [cells[name] for name in header]
