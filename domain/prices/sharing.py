"""Most contracts pay the same prices, so what follows from prices alone is worked out once for all of them."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar, cast

from domain.prices.price_lists import Tariff

P = ParamSpec("P")
T = TypeVar("T")
_MOST_KEPT = 15_000


def same_for_equal_tariffs(work_out: Callable[Concatenate[Tariff, P], T]) -> Callable[Concatenate[Tariff, P], T]:
    """For a pure function of a tariff and of other values. Its result is kept with the tariff's catalogue."""

    @wraps(work_out)
    def kept(tariff: Tariff, /, *values: P.args, **named: P.kwargs) -> T:
        results = tariff.catalogue.shared_results
        key = (work_out, tariff.identity, values, *named.items())
        result = results.get(key)
        if result is None:
            result = work_out(tariff, *values, **named)
            if len(results) >= _MOST_KEPT:
                results.clear()
            results[key] = result
        return cast(T, result)

    return kept
