"""A model's hull at one horizon, and exact answers to which of its facets a row holds."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import islice, product
from math import lcm
from typing import Any

import numpy as np

from polywh.exact import INT64_SAFE, dot, primitive
from polywh.model.period_model import PeriodModel
from polywh.polyhedra.algebra import IntRow
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.reference.integer_hulls import integer_hull
from polywh.rows.expanding import AnyRow, Either, expand, without_choice
from polywh.rows.folded import FoldedRow, excess, total
from polywh.rows.linear import Equation, Inequality, Linear, Row
from polywh.runtime.limits import checkpoint

_BEYOND = 1e-7
"""How far a probe lies outside its facet, as a part of the way from the hull's centre."""


def _integers(rows: Sequence[Sequence[int]], width: int) -> Any:
    small = all(abs(value) < INT64_SAFE for row in rows for value in row)
    return np.array(rows, np.int64 if small else object).reshape(len(rows), width)


def _times(left: Any, right: Any) -> Any:
    """left · rightᵀ, in int64 only where even the sum of a whole column of it cannot overflow."""
    bound = int(abs(left).max(initial=1)) * int(abs(right).max(initial=1)) * left.size
    dtype = np.int64 if bound < INT64_SAFE else object
    return left.astype(dtype, copy=False) @ right.astype(dtype, copy=False).T


def _opposites(vectors: Iterable[IntRow]) -> list[IntRow]:
    return [tuple(-value for value in vector) for vector in vectors]


def _folded(rows: Iterable[AnyRow]) -> Iterator[FoldedRow]:
    for row in rows:
        yield from [row] if isinstance(row, FoldedRow) else (FoldedRow(excess(half)) for half in row.halves())


class Sample:
    """Points are vectors (1, x), rays are (0, r), and the row a·x ≤ b is (b, -a), each up to a positive factor."""

    def __init__(self, model: PeriodModel) -> None:
        self.model, self.T, self.symbols, self.binary = model, model.T, model.symbols, set(model.binary)
        self.variables = tuple(model.meanings)
        self.hull = integer_hull(model.formulation())
        self.rows = cache(lambda text: list(without_choice(model.expand(text))))
        self.held_by = cache(lambda text: self.held(self.rows(text)))

    @cached_property
    def generators(self) -> Any:
        """The vertices over one denominator, and the rays."""
        hull = self.hull
        unit = lcm(*{value.denominator for row in hull.points.rows for value in row})
        points = [(unit, *[value.numerator * (unit // value.denominator) for value in row]) for row in hull.points.rows]
        rays = [*hull.rays, *hull.lines, *_opposites(hull.lines)]
        return _integers(points + [(0, *[unit * value for value in ray]) for ray in rays], len(self.variables) + 1)

    @cached_property
    def floats(self) -> Any:
        return (self.generators / self.generators[0, 0]).astype(float)

    @cached_property
    def facets(self) -> list[IntRow]:
        return [row.vector(self.variables) for row in self.hull.facets]

    @cached_property
    def equations(self) -> list[IntRow]:
        return [row.vector(self.variables) for row in self.hull.equations]

    @cached_property
    def _centres(self) -> Any:
        """A point in the relative interior of each facet, and last one in that of the hull."""
        rows = _integers([*self.facets, (0,) * (len(self.variables) + 1)], len(self.variables) + 1)
        parts = []
        for first in range(0, len(rows), 100):
            checkpoint()
            tight = _times(rows[first : first + 100], self.generators) == 0
            parts.append(_times(tight.astype(np.int64), self.generators.T))
        return np.concatenate(parts)

    def probe(self, number: int) -> Any:
        """In floats, a point just beyond one facet. It is scaled so that the facet's row is 1 there."""
        centre, inside = ((each / each[0]).astype(float) for each in self._centres[[number, -1]])
        row = self.facets[number]
        amounts = [a for a, each in zip(row[1:], self.model.meanings.values()) if a and not each.is_indicator]
        unit = min(abs(value) for value in amounts or row[1:] if value)
        slack = np.dot([value / unit for value in row], inside)
        return (centre + _BEYOND * (centre - inside)) / (_BEYOND * slack)

    @cached_property
    def stated(self) -> list[AnyRow]:
        """The model's convex rows, and its variables' bounds."""
        rows = [row for each in self.model.rows for _, row in expand(each, self.symbols) if not isinstance(row, Either)]
        for name, each in self.model.meanings.items():
            rows += [Inequality({name: -1})] * (each.series not in self.model.free)
            rows += [Inequality({name: 1}, 1)] * each.is_indicator
        return rows

    def _periods(self, kind: type = object) -> Iterator[list[tuple[int, str]]]:
        """The periods and series of each linear piece of the model's rows, in order."""
        for row in _folded(row for row in self.stated if isinstance(row, kind)):
            for piece in (row.linear, *(each for alternatives in row.maxima for each in alternatives)):
                yield sorted(
                    (each.period, each.series) for each in map(self.model.meanings.get, piece.coefficients) if each
                )

    def lagged(self, kind: type = object) -> set[str]:
        """The series that rows of this kind tie to a later period."""
        return {series for piece in self._periods(kind) for t, series in piece if t < piece[-1][0]}

    @property
    def reach(self) -> int:
        """The most periods that a piece of a row spans."""
        return max((piece[-1][0] - piece[0][0] + 1 for piece in self._periods() if piece), default=1)

    def _groups(self, row: FoldedRow, points: Any) -> list[Any]:
        """The values of the linear part, and of the alternatives of each max, all times one positive number."""
        groups = [(row.linear,), *row.maxima]
        pieces = [piece for group in groups for piece in group]
        used = [0, *(j for j, name in enumerate(self.variables, 1) if any(name in p.coefficients for p in pieces))]
        numbers = [p.coefficients.get(self.variables[j - 1], 0) if j else p.constant for p in pieces for j in used]
        matrix = _integers([primitive(numbers)], len(numbers)).reshape(len(pieces), len(used))
        return np.split(_times(matrix, points[:, used]), np.cumsum([len(group) for group in groups])[:-1])

    def violator(self, rows: Iterable[AnyRow]) -> int | None:
        """The number of a generator at which one of the rows fails."""
        for row in _folded(rows):
            checkpoint()
            worst = sum(group.max(axis=0) for group in self._groups(row, self.generators))
            if len(violated := np.flatnonzero(worst > 0)):
                return int(violated[0])
        return None

    def held(self, rows: Iterable[AnyRow]) -> set[int]:
        """The facets that are members of valid rows: a member is tight at the facet's centre, and not at the hull's."""
        found: set[int] = set()
        for row in _folded(rows):
            checkpoint()
            groups = self._groups(row, self._centres)
            at_centre = sum(group.max(axis=0) for group in groups)
            inside = sum(
                np.where(g == g.max(axis=0), g[:, -1:], g[:, -1:].max(axis=0, keepdims=True)).min(axis=0)
                for g in groups
            )
            found.update(np.flatnonzero((at_centre == 0) & (inside < 0)).tolist())
        return found

    @cached_property
    def unstated(self) -> set[int]:
        """The facets that are no rows of the model."""
        return set(range(len(self.facets))) - self.held(self.stated)

    def left_by(self, texts: Iterable[str]) -> set[int]:
        """The facets that neither the model nor these valid rows hold."""
        return self.unstated.difference(*map(self.held_by, texts))

    def _escapes(self, texts: Iterable[str]) -> Iterator[tuple[IntRow, IntRow]]:
        """Directions in which the model and these valid rows let the hull's centre break half an equation."""
        tight: list[Row] = []
        for row in _folded([*self.stated, *(row for text in texts for row in self.rows(text))]):
            values = [group[:, 0] for group in self._groups(row, self._centres[-1:])]
            if sum(each.max() for each in values) == 0:
                groups: list[Sequence[Linear]] = [(row.linear,), *row.maxima]
                best = [[p for p, value in zip(group, v) if value == v.max()] for group, v in zip(groups, values)]
                tight += [total(chosen) <= 0 for chosen in islice(product(*best), 256)]
        cone = Polyhedron(self.variables, dict.fromkeys(tight))
        halves = sorted(self.equations + _opposites(self.equations), key=np.count_nonzero)
        for direction in cone.rays + cone.lines + _opposites(cone.lines) if halves else ():
            if half := next((each for each in halves if dot(each[1:], direction) < 0), None):
                yield half, direction

    def missing_equations(self, texts: Iterable[str]) -> list[Equation]:
        """Equations of the hull that do not follow from the model and these valid rows; none if all do."""
        broken = {half for half, _ in self._escapes(texts)}
        pairs = zip(self.hull.equations, self.equations, _opposites(self.equations))
        return [equation for equation, *halves in pairs if not broken.isdisjoint(halves)]

    def equation_probes(self, texts: Iterable[str]) -> Iterator[tuple[IntRow, Any]]:
        """Halves of the missing equations, each with a point as `probe` has it."""
        inside = (self._centres[-1] / self._centres[-1, 0]).astype(float)
        for half, direction in self._escapes(texts):
            size, unit = max(map(abs, direction)), min(abs(value) for value in half[1:] if value)
            step = _BEYOND * np.array([0, *(value / size for value in direction)])
            yield half, (inside + step) / -np.dot([value / unit for value in half], step)
