"""Rows with min and max, each of which stands for many linear rows."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from polywh.exact import Rational, primitive, ratio
from polywh.rows import printing
from polywh.rows.linear import Inequality, Linear, Row, linear_tree
from polywh.rows.printing import reading_order
from polywh.rows.tree import Call, Comparison, Number, Tree, added

Values = Mapping[str, Any]
"""A point, in exact numbers or in floats."""


def combine(parts: Iterable[tuple[Rational, Linear]]) -> Linear:
    """A weighted sum."""
    terms: dict[str, Rational] = {}
    constant: Rational = 0
    for weight, part in parts:
        if weight:
            constant += weight * part.constant
            for name, value in part.coefficients.items():
                terms[name] = terms.get(name, 0) + weight * value
    return Linear(terms, constant)


def total(parts: Iterable[Linear]) -> Linear:
    return combine((1, part) for part in parts)


def value_at(expression: Linear, point: Values) -> Any:
    return sum((point[name] * value for name, value in expression.coefficients.items()), expression.constant)


def at_most_zero(expression: Linear) -> Inequality:
    """The row `expression` ≤ 0, in coprime integers."""
    names = sorted(expression.coefficients, key=reading_order)
    *whole, rhs = primitive([*(expression.coefficients[name] for name in names), -expression.constant])
    return Inequality(dict(zip(names, whole)), rhs)


def excess(row: Row) -> Linear:
    return Linear(row.coefficients, -row.rhs)


@dataclass(frozen=True, eq=False)
class FoldedRow:
    """linear + Σ max(alternatives) ≤ 0. Its members are the linear rows with one alternative from each maximum.

    >>> from polywh import variable
    >>> x, w = variable("x1"), variable("w1")
    >>> FoldedRow(-variable("y1"), ((0 * x, x - 2 * w),))
    x1 <= min(x1, 2*w1) + y1
    """

    linear: Linear
    maxima: tuple[tuple[Linear, ...], ...] = ()

    @property
    def count(self) -> int:
        return prod(map(len, self.maxima))

    def sides(self) -> Iterator[Linear]:
        """The left side of each member."""
        return (total([self.linear, *chosen]) for chosen in product(*self.maxima))

    def members(self) -> Iterator[Inequality]:
        return map(at_most_zero, self.sides())

    def excess_at(self, point: Values) -> Any:
        largest = (max(value_at(each, point) for each in alternatives) for alternatives in self.maxima)
        return value_at(self.linear, point) + sum(largest)

    def tightest(self, point: Values) -> Linear:
        """The left side of the member that is largest at the point."""
        chosen = (max(alternatives, key=lambda each: value_at(each, point)) for alternatives in self.maxima)
        return total([self.linear, *chosen])

    def _with_minima(self) -> tuple[Linear, list[list[Linear]]]:
        """The row as linear ≤ Σ min(terms), in coprime integers, where no term has a negative coefficient."""
        linear, minima = self.linear, []
        for alternatives in self.maxima:
            names = {name for each in alternatives for name in each.coefficients}
            largest = {name: max(each.coefficients.get(name, 0) for each in alternatives) for name in names}
            ceiling = Linear(largest, max(each.constant for each in alternatives))
            linear += ceiling
            if len(alternatives) > 1:
                minima.append([ceiling - each for each in alternatives])
        parts = [linear, *(term for terms in minima for term in terms)]
        numbers = [value for part in parts for value in (*part.coefficients.values(), part.constant) if value]
        scale = ratio(primitive(numbers)[0], numbers[0]) if numbers else 1
        return linear * scale, [sorted((term * scale for term in terms), key=_first_name) for terms in minima]

    def tree(self) -> Comparison:
        linear, minima = self._with_minima()
        left = Linear(
            {name: value for name, value in linear.coefficients.items() if value > 0}, max(linear.constant, 0)
        )
        groups = [Call("min", tuple(map(_ordered_tree, terms))) for terms in minima]
        right = [each for each in (*groups, _ordered_tree(left - linear)) if each != Number(0)]
        return Comparison(_ordered_tree(left), "<=", added(right))

    def __repr__(self) -> str:
        return printing.written(self.tree())

    def latex(self, aligned: bool = False) -> str:
        return printing.latex(self.tree(), aligned)

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"


def _first_name(term: Linear) -> list[tuple[int, str, int, str]]:
    return sorted(map(reading_order, term.coefficients))


def _ordered_tree(terms: Linear) -> Tree:
    return linear_tree(sorted(terms.coefficients.items(), key=lambda term: reading_order(term[0])), terms.constant)
