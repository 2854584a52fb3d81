"""Separable convex pay-offs u_t(s, x, y, w, z, v), which are added to the linear objective."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import product
from math import prod
from numbers import Rational as Exact
from typing import Any, NamedTuple

from polywh.errors import InputError, located, unknown
from polywh.exact import Rational, fraction
from polywh.rows.parsing import Call, Tree, parse_tree

ARGUMENTS = ("t", "s", "x", "y", "w", "z", "v")
MAX_POWER = 16


class Payoff:
    """An expression, one expression for each period, or a function of (t, s, x, y, w, z, v).

    Only a convex pay-off is maximal at a vertex. An expression is accepted when composition rules show that it is
    convex in (s, x, y) at each setting of the indicators; a function is taken on trust.

    >>> Payoff("t*(x - y)^2 - 3w", T=2)(2, 0, 1, 3, 1, 1, 0)
    Fraction(5, 1)
    """

    def __init__(self, source: Any, T: int, vendors: int = 1) -> None:
        self.source = tuple(source) if isinstance(source, list) else source
        if callable(source):
            return
        texts = self.source if isinstance(self.source, tuple) else (source,) * T
        if not all(isinstance(text, str) for text in texts):
            raise InputError('expected an expression in quotes, such as "(x - y)^2", or one for each period')
        parsed: dict[str, Tree] = {}
        for t, text in enumerate(texts, 1):
            if text in parsed and "t" not in text:
                continue
            with located(repr(text)):
                parsed[text] = parse_tree(text)
                for w, z, v in product(range(vendors + 1), range(vendors + 1), range(2)):
                    shape = _evaluate(parsed[text], dict(zip(ARGUMENTS, (t, *[_VARIABLE] * 3, w, z, v))))
                    if isinstance(shape, _Shape) and not shape.convex:
                        raise InputError(
                            f"cannot show that this is convex in period {t}; build it from sums, "
                            "non-negative multiples, abs, max and powers such as (x - y)^2"
                        )
        self._trees = [parsed[text] for text in texts]

    def __call__(self, t: int, *values: Rational) -> Fraction:
        if not callable(self.source):
            return fraction(_evaluate(self._trees[t - 1], dict(zip(ARGUMENTS, (t, *values)))))
        value = self.source(t, *map(Fraction, values))
        if not isinstance(value, Exact):
            raise InputError(f"the pay-off returned {value!r} in period {t}; it must return an int or a Fraction")
        return fraction(value)


class _Shape(NamedTuple):
    """What is known of a subexpression that is not constant."""

    convex: bool
    concave: bool
    nonnegative: bool


_VARIABLE = _Shape(True, True, True)
_UNKNOWN = _Shape(False, False, False)
_ON_NUMBERS: dict[str, Callable[[list[Any]], Any]] = {
    "+": sum,
    "*": prod,
    "/": lambda values: 1 / Fraction(values[0]),
    "^": lambda values: values[0] ** int(values[1]),
    "abs": lambda values: abs(values[0]),
    "max": max,
    "min": min,
}


def _evaluate(tree: Tree, names: Mapping[str, Any]) -> Any:
    """A number, or a `_Shape` where a name stands for one."""
    if isinstance(tree, str):
        if tree not in names:
            raise unknown("name", tree, names)
        return names[tree]
    if not isinstance(tree, Call):
        return tree
    if tree.name not in _ON_NUMBERS:
        raise unknown("function", tree.name, ["abs", "max", "min"])
    values = [_evaluate(argument, names) for argument in tree.arguments]
    if tree.name == "^" and (values[1] not in range(MAX_POWER + 1) or _is_huge(values[0])):
        raise InputError(f"an exponent must be a whole number from 0 to {MAX_POWER}, on a base of moderate size")
    if tree.name == "abs" and len(values) != 1:
        raise InputError("abs takes one argument")
    if tree.name == "/" and values[0] == 0:
        raise InputError("division by zero")
    if any(isinstance(value, _Shape) for value in values):
        return _compose(tree.name, values)
    return _ON_NUMBERS[tree.name](values)


def _is_huge(value: Any) -> bool:
    return not isinstance(value, _Shape) and (value.numerator * value.denominator).bit_length() > 100_000


def _compose(name: str, values: list[Any]) -> _Shape | int:
    shapes = [value if isinstance(value, _Shape) else _Shape(True, True, value >= 0) for value in values]
    convex, concave, nonnegative = (all(column) for column in zip(*shapes))
    if name == "+" or (name == "^" and values[1] == 1):
        return _Shape(convex, concave, nonnegative)
    if name == "max":
        return _Shape(convex, False, any(shape.nonnegative for shape in shapes))
    if name == "min":
        return _Shape(False, concave, nonnegative)
    if name in ("abs", "^"):
        even = name == "abs" or values[1] % 2 == 0
        return _Shape(convex and (nonnegative or (concave and even)), False, even or nonnegative)
    factor = prod(value for value in values if not isinstance(value, _Shape))
    if name == "/" or sum(isinstance(value, _Shape) for value in values) > 1:
        return _UNKNOWN if factor else 0
    varying = next(value for value in values if isinstance(value, _Shape))
    return varying if factor > 0 else _Shape(varying.concave, varying.convex, False) if factor else 0
