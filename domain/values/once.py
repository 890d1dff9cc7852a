"""An attribute that is worked out when it is first asked for."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class once(Generic[T]):
    """In place of `functools.cached_property`, which in Python 3.11 makes all threads and instances share one lock."""

    def __init__(self, work_out: Callable[[Any], T]) -> None:
        self._work_out = work_out
        self._name = work_out.__name__
        self.__doc__ = work_out.__doc__

    def __get__(self, instance: object, _: object = None) -> T:
        value = self._work_out(instance)
        setattr(instance, self._name, value)
        return value
