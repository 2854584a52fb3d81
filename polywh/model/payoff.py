"""Separable convex pay-offs u_t(s, x, y, w, z, v), which are added to the linear objective."""

from fractions import Fraction
from itertools import product
from numbers import Rational as Exact
from typing import Any

from polywh.errors import InputError
from polywh.exact import Rational, fraction
from polywh.rows.convexity import VARIABLE, Shape, evaluate
from polywh.rows.parsing import parse_expression, reading
from polywh.rows.tree import Tree

ARGUMENTS = ("t", "s", "x", "y", "w", "z", "v")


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
            parsed[text] = parse_expression(text)
            with reading(text):
                for w, z, v in product(range(vendors + 1), range(vendors + 1), range(2)):
                    shape = evaluate(parsed[text], dict(zip(ARGUMENTS, (t, *[VARIABLE] * 3, w, z, v))))
                    if isinstance(shape, Shape) and not shape.convex:
                        raise InputError(
                            f"cannot show that this is convex in period {t}; build it from sums, "
                            "non-negative multiples, abs, max and powers such as (x - y)^2"
                        )
        self._trees = [parsed[text] for text in texts]

    def __call__(self, t: int, *values: Rational) -> Fraction:
        if not callable(self.source):
            return fraction(evaluate(self._trees[t - 1], dict(zip(ARGUMENTS, (t, *values)))))
        value = self.source(t, *map(Fraction, values))
        if not isinstance(value, Exact):
            raise InputError(f"the pay-off returned {value!r} in period {t}; it must return an int or a Fraction")
        return fraction(value)
