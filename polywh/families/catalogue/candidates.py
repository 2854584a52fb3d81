"""Rows that a search proposes, in floats. A row is built exactly only when it is asked for."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import accumulate
from math import gcd, lcm
from typing import Any, NamedTuple

import numpy as np

from polywh.families.catalogue.space import Space, as_float
from polywh.rows.folded import FoldedRow
from polywh.rows.linear import Inequality, Linear

NOISE = 1e-9


class Sparse(NamedTuple):
    """Row i has `values` in `columns`, both from starts[i] to starts[i + 1]."""

    starts: Any
    columns: Any
    values: Any

    @classmethod
    def of_runs(cls, firsts: Any, ends: Any, values: Any) -> "Sparse":
        """Each row has consecutive columns from its first, and its values up to its end."""
        starts = np.concatenate(([0], ends))
        return cls(starts, np.arange(len(values)) + np.repeat(firsts - starts[:-1], ends - starts[:-1]), values)

    def part(self, i: int) -> slice:
        return slice(self.starts[i], self.starts[i + 1])


class Terms:
    """The affine expressions in which a family writes its rows."""

    def __init__(self, expressions: Sequence[Linear], space: Space) -> None:
        self.expressions, self.space = expressions, space
        lengths = [len(each.coefficients) for each in expressions]
        self.matrix = Sparse(
            np.array([*accumulate(lengths, initial=0)]),
            np.array([space.columns[name] for each in expressions for name in each.coefficients], np.int64),
            np.array([value for each in expressions for value in space.scaled(each.coefficients)], float),
        )
        self._owners = np.repeat(np.arange(len(expressions)), lengths)
        self._constants = np.array([as_float(each.constant) for each in expressions], float)
        self.sizes = np.bincount(self._owners, abs(self.matrix.values), len(expressions))
        self._whole = cache(self._over_one_denominator)

    def at(self, vector: Any) -> Any:
        products = self.matrix.values * vector[self.matrix.columns]
        return np.bincount(self._owners, products, len(self._constants)) + self._constants

    def _over_one_denominator(self, term: int) -> tuple[int, list[tuple[int, int]]]:
        """The constant is in column -1."""
        expression, columns = self.expressions[term], self.space.columns
        entries = [(-1, expression.constant), *((columns[name], v) for name, v in expression.coefficients.items())]
        common = lcm(*(value.denominator for _, value in entries))
        return common, [(j, value.numerator * (common // value.denominator)) for j, value in entries if value]

    def row(self, weights: Iterable[tuple[int, int]], rhs: int) -> Inequality:
        """Σ weight·term ≤ rhs, in coprime integers."""
        parts = [(weight, *self._whole(term)) for term, weight in weights if weight]
        common = lcm(*{denominator for _, denominator, _ in parts})
        sums = {-1: -rhs * common}
        for weight, denominator, entries in parts:
            for column, value in entries:
                sums[column] = sums.get(column, 0) + weight * value * (common // denominator)
        divisor, constant, names = gcd(*sums.values()) or 1, sums.pop(-1), self.space.names
        return Inequality({names[j]: sums[j] // divisor for j in sorted(sums)}, -constant // divisor)


class Candidates(NamedTuple):
    """Rows as `weights` of `terms`, each with its `excess` at the point, and the way to the exact row i."""

    terms: Terms
    weights: Sparse
    excess: Any
    exact: Callable[[int], Inequality]


class Listing:
    """Folded rows, all evaluated at once. The terms are their alternatives; a linear part is a maximum of one."""

    def __init__(self, rows: Sequence[FoldedRow], space: Space) -> None:
        maxima = [alternatives for row in rows for alternatives in ((row.linear,), *row.maxima)]
        self.terms = Terms([each for alternatives in maxima for each in alternatives], space)
        self._counts = np.array([len(each) for each in maxima], np.int64)
        self._lengths = np.array([1 + len(row.maxima) for row in rows], np.int64)

    def violated(self, vector: Any) -> Candidates | None:
        if not len(self._lengths):
            return None
        values, firsts = self.terms.at(vector), self._counts.cumsum() - self._counts
        best = np.maximum.reduceat(values, firsts)
        excess = np.add.reduceat(best, self._lengths.cumsum() - self._lengths)
        # The first alternative that is as good as the best, so that rounding does not decide a tie.
        good = values >= np.repeat(best - NOISE * np.maximum.reduceat(self.terms.sizes, firsts), self._counts)
        chosen = np.minimum.reduceat(np.where(good, np.arange(len(values)), len(values)), firsts)
        kept = excess > 0
        chosen = chosen[np.repeat(kept, self._lengths)]
        weights = Sparse(np.append(0, self._lengths[kept].cumsum()), chosen, np.ones(len(chosen)))

        def exact(i: int) -> Inequality:
            return self.terms.row(((term, 1) for term in chosen[weights.part(i)].tolist()), 0)

        return Candidates(self.terms, weights, excess[kept], exact)
