"""Polynomials in a model's data, and what symbolic facets need to know of nearby data."""

import random
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from polywh.exact import Rational
from polywh.rows.linear import Inequality
from polywh.runtime.limits import checkpoint

Polynomial = Any  # flint's fmpq_mpoly, which eliminates about a hundred times faster than sympy's
ONE = ""
"""The name of a generator's first coordinate, which is 1 for a vertex and 0 for a ray."""


class Neighbour(NamedTuple):
    """An instance or a model with slightly other data, the symbols' values there, and its generators as formulas."""

    subject: Any
    values: dict[str, Fraction]
    generators: list[dict[str, Polynomial]]
    is_facet: Callable[[Inequality], bool]


class Ring:
    """One symbol for each of the `values`. A subclass knows how they enter a polytope."""

    def __init__(self, values: Mapping[str, Rational]) -> None:
        from flint import fmpq_mpoly_ctx

        self.values = {name: Fraction(value) for name, value in values.items()}
        self.ring = fmpq_mpoly_ctx.get(tuple(self.values) or ("unused",), "lex")
        self.symbols, self.zero = dict(zip(self.values, self.ring.gens())), self.number(0)

    def __getstate__(self) -> dict[str, Any]:
        """flint's objects cannot be pickled, so they are made anew."""
        return {key: value for key, value in vars(self).items() if key not in ("ring", "symbols", "zero")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        Ring.__init__(self, self.values)

    def moved(self, step: Fraction, rng: random.Random) -> dict[str, Fraction]:
        return {name: value + step * rng.randint(-99, 99) for name, value in self.values.items()}

    def number(self, value: Rational) -> Polynomial:
        return self.ring.constant(value.numerator) / value.denominator

    def evaluate(self, polynomial: Polynomial, values: Mapping[str, Fraction] | None = None) -> Fraction:
        """At the instance's own parameters, unless others are given."""
        from flint import fmpq

        value = polynomial(*[fmpq(n.numerator, n.denominator) for n in (values or self.values).values()] or [0])
        return Fraction(int(value.p), int(value.q))

    def expression(self, polynomial: Polynomial) -> Any:
        """For sympy, in factors."""
        import sympy

        def expanded(factor: Polynomial) -> Any:
            monomials = ((c, zip(map(sympy.Symbol, self.values), map(int, powers))) for powers, c in factor.terms())
            return sympy.Add(*(number(c) * sympy.Mul(*(x**k for x, k in pairs if k)) for c, pairs in monomials))

        def number(value: Any) -> Any:
            return sympy.Rational(int(value.p), int(value.q))

        content, factors = polynomial.factor()
        return sympy.Mul(number(content), *(expanded(factor) ** int(power) for factor, power in factors))


def _without_common_factor(row: list[Polynomial]) -> list[Polynomial]:
    common = reduce(lambda a, b: a.gcd(b), row)
    return [entry / common for entry in row]


def hyperplane(parameters: Ring, rows: list[list[Polynomial]]) -> list[Polynomial]:
    """The kernel vector of independent rows with one more column than rows, by eliminating on the simplest entries."""
    width = len(rows) + 1
    kernel = [[parameters.number(int(i == j)) for j in range(width)] for i in range(width)]
    for row in rows:
        checkpoint()
        values: list[Polynomial] = [sum(a * b for a, b in zip(row, vector)) for vector in kernel]
        pivot = min(
            (i for i, value in enumerate(values) if value != 0),
            key=lambda i: (values[i].total_degree(), len(values[i])),
        )
        size, used = values.pop(pivot), kernel.pop(pivot)
        kernel = [
            _without_common_factor([size * a - value * b for a, b in zip(vector, used)])
            for vector, value in zip(kernel, values)
        ]
    return kernel[0]
