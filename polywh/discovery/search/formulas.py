"""Read a number that was computed from generic data as a formula in those data, by lattice reduction."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations_with_replacement

from polywh.exact import Rational, magnitude, primitive, ratio

Formula = dict[tuple[str, int], Rational]
"""Weights by (parameter, period) and (constant, 0). "a*b" is a product of constants, and "" the number 1."""

ONE = ("", 0)
_PLAIN = 10**12
"""A number with a larger denominator has random digits in it."""
_MAX_FACTORS = 4


def _relation(numbers: Sequence[Rational], costs: Sequence[int]) -> list[int] | None:
    """Small integers that weight the numbers to 0, if some are far smaller than chance would give."""
    from flint import fmpz_mat

    whole = primitive(numbers)
    lattice = [
        [cost * (i == j) for j in range(len(whole))] + [n << 64] for i, (n, cost) in enumerate(zip(whole, costs))
    ]
    *scaled, rest = map(int, fmpz_mat(lattice).lll().tolist()[0])
    weights = [value // cost for value, cost in zip(scaled, costs)]
    bits = sum(weight.bit_length() + 1 for weight in weights)
    return None if rest or bits + 24 > max(n.bit_length() for n in whole) else weights


class Reader:
    """Formulas are linear in the data, or of degree two in the constants.

    >>> from fractions import Fraction
    >>> a, b = Fraction(3**51, 2**80), Fraction(5**35, 2**80)
    >>> read = Reader({("a", 0): a, ("b", 0): b})
    >>> read(2 * a - b + 7), read(a * b), read(a / b), read.denominator(a / (a + b)) / (a + b)
    ({('', 0): 7, ('a', 0): 2, ('b', 0): -1}, {('a*b', 0): 1}, None, Fraction(1, 1))
    """

    def __init__(self, symbols: Mapping[tuple[str, int], Rational]) -> None:
        self.linear: Formula = {ONE: 1, **symbols}
        self.constants = {name: value for (name, t), value in symbols.items() if not t}
        pairs = combinations_with_replacement(self.constants.items(), 2) if len(self.constants) <= _MAX_FACTORS else ()
        self.products = {(f"{a}*{b}", 0): x * y for (a, x), (b, y) in pairs}
        self._read, self.denominator = cache(self._formula), cache(self._denominator)

    def __call__(self, value: Rational) -> Formula | None:
        return self._read(value)

    def is_plain(self, value: Rational) -> bool:
        return value.denominator < _PLAIN or len(self.linear) == 1

    def _formula(self, value: Rational) -> Formula | None:
        if self.is_plain(value):
            return {ONE: value} if value else {}
        for basis in (self.linear, *[self.linear | self.products] * bool(self.products)):
            found = _relation([value, *basis.values()], [16, 1, *[16] * (len(basis) - 1)])
            if found and found[0] and max(map(abs, [found[0], *found[2:]])) < 2**20:
                return {key: ratio(-weight, found[0]) for key, weight in zip(basis, found[1:]) if weight}
        return None

    def _denominator(self, value: Rational) -> Rational | None:
        """The value of b, if `value` is a/b with both linear in the constants."""
        values = list(self.constants.values())
        found = _relation([*(value * each for each in values), *values], [1] * 2 * len(values)) if values else None
        if not found or max(map(abs, found)) > 50 or not any(found[: len(values)]):
            return None
        return magnitude(sum(weight * each for weight, each in zip(primitive(found[: len(values)]), values)))
