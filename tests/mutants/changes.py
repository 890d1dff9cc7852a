"""The changes that are tried. Each is a function that takes the place of one operation, and gets its operands."""

import ast
import math
import operator
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, ROUND_UP, Decimal
from fractions import Fraction
from functools import partial

OPERATIONS = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
}
COMPARISONS = {
    ast.Lt: {"<=": operator.le},
    ast.LtE: {"<": operator.lt},
    ast.Gt: {">=": operator.ge},
    ast.GtE: {">": operator.gt},
    ast.Eq: {"!=": operator.ne},
    ast.NotEq: {"==": operator.eq},
}


def changes_of_sum(node):
    """For `± DAY` and `± 1`."""
    if not isinstance(node.op, ast.Add | ast.Sub) or ast.unparse(node.right) not in ("DAY", "1"):
        return {}
    operation = OPERATIONS[type(node.op)]
    return {
        "one less": lambda value, one: operation(value, one) - one,
        "one more": lambda value, one: operation(value, one) + one,
    }


def changes_of_call(node):
    """These get the function that was called, and then its arguments."""
    name = ast.unparse(node.func)
    if name == "days_after":
        return {
            "one less": lambda days_after, day, days: days_after(day, days - 1),
            "one more": lambda days_after, day, days: days_after(day, days + 1),
        }
    if name == "min":
        return {"max": partial(_call_instead, max), **_without_each_argument(node)}
    if name == "max":
        return {"min": partial(_call_instead, min), **_without_each_argument(node)}
    if name == "cents":
        return {"down": partial(_cents, ROUND_DOWN), "up": partial(_cents, ROUND_UP)}
    if name in ("whole", "divide_half_up"):
        return {"down": partial(_whole, math.floor), "up": partial(_whole, math.ceil)}
    if name.endswith(".quantize"):
        return _other_roundings(_quantize)
    if name.endswith(".to_integral_value") and node.args:
        return _other_roundings(_to_integral_value)
    return {}


def _call_instead(function, _called, *arguments, **named):
    return function(*arguments, **named)


def _without_each_argument(node):
    changes = {}
    if len(node.args) > 1:
        for place, argument in enumerate(node.args):
            if isinstance(argument, ast.Starred):
                break
            changes[f"without {ast.unparse(argument)}"] = partial(_call_without, place)
    return changes


def _call_without(place, function, *arguments, **named):
    return function(arguments[:place] + arguments[place + 1 :], **named)


def _cents(rounding, _called, amount):
    return amount.quantize(Decimal("0.01"), rounding) or Decimal("0.00")


def _whole(to_integer, _called, numerator, denominator=1):
    return to_integer(Fraction(numerator) / denominator)


def _other_roundings(change):
    return {
        "down": partial(change, ROUND_DOWN),
        "up": partial(change, ROUND_UP),
        "half even": partial(change, ROUND_HALF_EVEN),
    }


def _quantize(rounding, quantize, unit, _written=None):
    return quantize(unit, rounding)


def _to_integral_value(rounding, to_integral_value, _written):
    return to_integral_value(rounding)
