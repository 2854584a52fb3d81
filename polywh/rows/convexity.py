"""A pay-off's value at numbers; and whether composition rules show it to be convex in its variables."""

from collections.abc import Mapping
from math import prod
from typing import Any, NamedTuple

from polywh.errors import unknown
from polywh.rows.parsing import TextError
from polywh.rows.symbols import power, reciprocal
from polywh.rows.tree import Add, Call, Name, Negative, Number, Power, Product, Reciprocal, Tree, children

MAX_POWER = 16
_FUNCTIONS = {"abs": abs, "max": lambda *values: max(values), "min": lambda *values: min(values)}


class Shape(NamedTuple):
    """What is known of an expression that is not constant."""

    convex: bool
    concave: bool
    nonnegative: bool


VARIABLE = Shape(True, True, True)


def evaluate(tree: Tree, names: Mapping[str, Any]) -> Any:
    """A number, or a `Shape` where a name stands for one. x[t] is x."""
    if isinstance(tree, Number):
        return tree.value
    if isinstance(tree, Name) and tree.index in (None, Name("t")):
        if tree.text not in names:
            raise TextError(unknown("name", tree.text, names), tree.column)
        return names[tree.text]
    if not isinstance(tree, Add | Negative | Product | Reciprocal | Power | Call):
        raise TextError("a pay-off is a number of one period, with no sum, comparison or other index", tree.column)
    if isinstance(tree, Call) and tree.function not in _FUNCTIONS:
        raise TextError(unknown("function", tree.function, _FUNCTIONS), tree.column)
    values = [evaluate(child, names) for child in children(tree)]
    if isinstance(tree, Power) and values[1] not in range(MAX_POWER + 1):
        raise TextError(f"an exponent must be a whole number from 0 to {MAX_POWER}", tree.column)
    if isinstance(tree, Call) and tree.function == "abs" and len(values) != 1:
        raise TextError("abs takes one argument", tree.column)
    if isinstance(tree, Negative):
        return _product([-1, *values])
    if isinstance(tree, Product):
        return _product(values)
    return _compose(tree, values) if any(isinstance(value, Shape) for value in values) else _apply(tree, values)


def _apply(tree: Tree, numbers: list[Any]) -> Any:
    if isinstance(tree, Call):
        return _FUNCTIONS[tree.function](*numbers)
    if isinstance(tree, Power):
        return power(numbers[0], numbers[1], tree.column)
    return reciprocal(numbers[0], tree.column) if isinstance(tree, Reciprocal) else sum(numbers)


def _product(values: list[Any]) -> Any:
    shapes = [value for value in values if isinstance(value, Shape)]
    factor = prod(value for value in values if not isinstance(value, Shape))
    if not (shapes and factor):
        return factor
    if len(shapes) > 1:
        return Shape(False, False, False)
    return shapes[0] if factor > 0 else Shape(shapes[0].concave, shapes[0].convex, False)


def _compose(tree: Tree, values: list[Any]) -> Shape:
    shapes = [value if isinstance(value, Shape) else Shape(True, True, value >= 0) for value in values]
    convex, concave, nonnegative = (all(column) for column in zip(*shapes))
    function = tree.function if isinstance(tree, Call) else None
    if isinstance(tree, Add) or (isinstance(tree, Power) and values[1] == 1):
        return Shape(convex, concave, nonnegative)
    if function == "max":
        return Shape(convex, False, any(shape.nonnegative for shape in shapes))
    if function == "min":
        return Shape(False, concave, nonnegative)
    if isinstance(tree, Reciprocal):
        return Shape(False, False, False)
    even = function == "abs" or values[1] % 2 == 0
    return Shape(convex and (nonnegative or (concave and even)), False, even or nonnegative)
