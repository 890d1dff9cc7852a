"""The mutants, and the switch that puts one of them in force."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field


@dataclass(eq=False)
class Mutant:
    path: str
    line: int
    name: str  # The function, the source text and the change. It outlasts edits elsewhere in the file.
    operation: Callable
    tests: list = field(default_factory=list)  # Only these can fail: in the others it changes no value.


class Switch:
    """Every operation that can be changed goes through `work_out`."""

    def __init__(self):
        self.mutants = []
        self.in_force = None
        self.watched_test = None
        self._places = []

    def add(self, operation, mutants):
        """Returns the number by which the rewritten code names this place."""
        self.mutants += mutants
        self._places.append((operation, mutants))
        return len(self._places) - 1

    def work_out(self, place, /, *operands, **named):
        operation, mutants = self._places[place]
        if self.in_force in mutants:
            return self.in_force.operation(*operands, **named)
        if self.watched_test is None:
            return operation(*operands, **named)
        operands = [_reusable(each) for each in operands]
        value = operation(*operands, **named)
        for mutant in mutants:
            is_noted = mutant.tests and mutant.tests[-1] is self.watched_test
            if not is_noted and _differs(value, mutant, operands, named):
                mutant.tests.append(self.watched_test)
        return value


def _reusable(operand):
    return list(operand) if isinstance(operand, Iterator) else operand


def _differs(value, mutant, operands, named):
    try:
        return mutant.operation(*operands, **named) != value
    except (OverflowError, ValueError):  # It went off the calendar.
        return True
