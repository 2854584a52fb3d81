"""Fold facets into rows with min and max.

A facet is a sum of terms, one for each slot of the layout, such as a flow with its indicator. A row starts as one
facet. Another facet that differs from a member in one term offers that term as an alternative, which is taken if the
row stays valid. The row is convex, so it is valid if it holds at the polytope's generators; that is checked exactly.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise, product
from math import gcd, prod
from typing import Any, NamedTuple, cast

import numpy as np

from polywh.exact import primitive
from polywh.families.layouts import Layout
from polywh.rows.folded import FoldedRow
from polywh.rows.linear import Inequality, Linear, Row, latex_rows
from polywh.runtime.limits import tracked

MAX_MEMBERS = 100_000

Term = tuple[int, ...]
"""The coefficients of a slot's variables, and then a constant."""


class Fold(NamedTuple):
    """A valid row, and the positions of the facets among its members."""

    row: Inequality | FoldedRow
    facets: tuple[int, ...]

    def to_json(self) -> dict[str, Any]:
        return {"text": str(self.row), "facets": list(self.facets)}


@dataclass(frozen=True)
class Folding(Sequence[Fold]):
    """Rows that contain every facet of a list. Their other members are valid too."""

    rows: list[Fold]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, position: Any) -> Any:
        return self.rows[position]

    def __repr__(self) -> str:
        count = len({position for fold in self for position in fold.facets})
        lines = [f"{count:,} facets fold into {len(self):,} rows.", "", "facets  row"]
        return "\n".join(lines + [f"{len(fold.facets):>6}  {fold.row}" for fold in self])

    def _repr_latex_(self) -> str:
        return latex_rows(cast(list[Row], [fold.row for fold in self]))


class _Index:
    """The facets as vectors (slot by slot, and then the constant) ≤ 0, and their neighbours."""

    def __init__(self, layout: Layout, rows: Sequence[Inequality]) -> None:
        self.slots, names = layout.slots, list(chain(*layout.slots))
        self.spans = [slice(*ends) for ends in pairwise(accumulate(map(len, self.slots), initial=0))]
        self.vectors = [
            (*(int(row.coefficients.get(name, 0)) for name in names), -int(row.rhs))
            for row in map(layout.reduced, rows)
        ]
        self.position = {vector: i for i, vector in enumerate(self.vectors)}
        matrix = np.array(layout.generators, object)
        self.columns = [
            [*(matrix[:, layout.variables.index(name) + 1] for name in slot), matrix[:, 0]] for slot in self.slots
        ]
        self.ones = matrix[:, 0]
        self.groups: list[list[list[int]]] = [[[] for _ in self.slots] for _ in rows]
        alike = defaultdict[object, list[int]](list)
        for i, (row, vector) in enumerate(zip(rows, self.vectors)):
            if any(row.coefficients.get(axis, 0) > 0 for axis in layout.axes):
                continue  # w ≤ 1, which the generators cannot vouch for
            for k in range(len(self.slots)):
                if any(rest := self.without(vector, k)):
                    self.groups[i][k] = alike[k, primitive(rest)]
                    self.groups[i][k].append(i)

    def values(self, k: int, term: Term) -> Any:
        return sum(weight * column for weight, column in zip(term, self.columns[k]))

    def without(self, vector: tuple[int, ...], k: int) -> tuple[int, ...]:
        return vector[: self.spans[k].start] + vector[self.spans[k].stop : -1]


class _Growing:
    """constant + Σ max(terms of a slot) ≤ 0, with each maximum's values at the generators."""

    def __init__(self, index: _Index, seed: int) -> None:
        vector = index.vectors[seed]
        self.index, self.constant = index, vector[-1]
        self.terms: list[list[Term]] = [[(*vector[span], 0)] for span in index.spans]
        self.facets = [(seed, (0,) * len(self.terms))]  # each with its choice of terms
        self.largest: list[Any] = []
        self.excess: Any = None

    def _member(self, choice: Sequence[int]) -> tuple[int, ...]:
        chosen = [terms[j] for terms, j in zip(self.terms, choice)]
        return (*(value for term in chosen for value in term[:-1]), self.constant + sum(term[-1] for term in chosen))

    def grow(self, uncovered: set[int]) -> None:
        for facet, choice in self.facets:  # the list grows meanwhile
            for k, group in enumerate(self.index.groups[facet]):
                for other in group:
                    if other in uncovered:
                        uncovered.difference_update(self._offer(k, choice, self.index.vectors[other]))

    def _offer(self, k: int, choice: Sequence[int], other: tuple[int, ...]) -> list[int]:
        """Take slot k's term from a facet that otherwise equals the chosen member. Returns the facets gained."""
        if prod(map(len, self.terms)) * 2 > MAX_MEMBERS:
            return []
        if self.excess is None:
            self.largest = [self.index.values(j, terms[0]) for j, terms in enumerate(self.terms)]
            self.excess = sum(self.largest, self.constant * self.index.ones)
        member = self._member(choice)
        theirs, ours = gcd(*self.index.without(member, k)), gcd(*self.index.without(other, k))
        theirs, ours = primitive([theirs, ours])  # the factors that bring both to one scale
        elsewhere = member[-1] - self.terms[k][choice[k]][-1]
        term = (*(theirs * value for value in other[self.index.spans[k]]), theirs * other[-1] - ours * elsewhere)
        rest, values = ours * (self.excess - self.largest[k]), self.index.values(k, term)
        if (rest + values).max() > 0:
            return []
        self.constant *= ours
        self.terms = [[tuple(value * ours for value in term) for term in terms] for terms in self.terms]
        self.largest = [each * ours for each in self.largest] if ours > 1 else self.largest
        self.terms[k].append(term)
        self.largest[k] = np.maximum(self.largest[k], values)
        self.excess = rest + self.largest[k]
        gained = list(self._facets_with_last_term(k))
        self.facets += gained
        return [facet for facet, _ in gained]

    def _facets_with_last_term(self, k: int) -> Iterator[tuple[int, tuple[int, ...]]]:
        options = [range(len(terms) - 1 if j == k else 0, len(terms)) for j, terms in enumerate(self.terms)]
        for choice in product(*options):
            if (facet := self.index.position.get(primitive(self._member(choice)))) is not None:
                yield facet, choice

    def row(self) -> FoldedRow:
        maxima = (
            tuple(Linear(dict(zip(slot, term)), term[-1]) for term in terms)
            for slot, terms in zip(self.index.slots, self.terms)
        )
        return FoldedRow(Linear({}, self.constant), tuple(maxima))


def fold(layout: Layout, rows: Sequence[Inequality]) -> Folding:
    """Greedy, from the facets with the fewest neighbours. A facet that folds with no other keeps its form."""
    if not rows:
        return Folding([])
    index, uncovered, grown = _Index(layout, rows), set(range(len(rows))), []
    for seed in tracked(sorted(uncovered, key=lambda i: sum(len(group) > 1 for group in index.groups[i])), "folding"):
        if seed in uncovered:
            uncovered.remove(seed)
            growing = _Growing(index, seed)
            growing.grow(uncovered)
            facets = tuple(sorted({facet for facet, _ in growing.facets}))
            grown.append(Fold(growing.row() if len(facets) > 1 else rows[seed], facets))
    return Folding(sorted(_irredundant(grown, len(rows)), key=lambda each: each.facets[-1]))


def _irredundant(folds: list[Fold], count: int) -> Iterator[Fold]:
    holders = np.bincount([facet for each in folds for facet in each.facets], minlength=count)
    for each in sorted(folds, key=lambda each: len(each.facets)):
        if holders[list(each.facets)].min() > 1:
            holders[list(each.facets)] -= 1
        else:
            yield each
