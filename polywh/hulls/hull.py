"""The facets of a model's polytope, from one point for each critical point.

Call an indicator free if its variable has no positive lower bound. With D = conv(vertices whose free indicators are 1
only where they must be) + cone(the free indicators' axes), the polytope is D ∩ {free indicators ≤ 1}.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from polywh.exact import INT64_SAFE, Rational, primitive
from polywh.model.instance import Instance
from polywh.model.models import Model, meanings
from polywh.model.period_model import PeriodModel
from polywh.polyhedra import plain
from polywh.polyhedra.algebra import IntRow, Span
from polywh.polyhedra.bitset import bitset_rays
from polywh.polyhedra.engines import hull_engine, normaliz_rays, through_pointed_cone
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.reference.integer_hulls import integer_hull
from polywh.rows.linear import Equation, Inequality
from polywh.runtime.isolation import isolated
from polywh.runtime.limits import checkpoint, require_size
from polywh.theory.automaton import Automaton, State
from polywh.theory.networks import switched_variables

MAX_POINTS = 2_000
COMPILE_FROM = 150
"""Below this many points Normaliz is done before numba has loaded."""


def _extreme_rays(rows: list[IntRow]) -> list[IntRow]:
    has_normaliz = hull_engine() == "normaliz"
    if (len(rows) >= COMPILE_FROM or not has_normaliz) and (rays := bitset_rays(rows)) is not None:
        return rays
    return normaliz_rays(rows) if has_normaliz else plain.cone_generators(rows, [], len(rows[0]))[0]


def products(left: Sequence[IntRow], right: Any) -> Any:
    """left · rightᵀ: in int64 where that cannot overflow, and in Python integers otherwise."""
    weight = max(sum(map(abs, row)) for row in left)
    dtype = np.int64 if (weight + 1) * (int(abs(right).max()) + 1) < INT64_SAFE else object
    return np.array(left, dtype) @ right.astype(dtype, copy=False).T


class Skeleton:
    """The generators of D, and the facets and equations of the polytope that follow from them."""

    def __init__(self, instance: Instance, model: str | Model) -> None:
        automaton = Automaton(instance, model)
        self.instance, self.chain, self.variables = instance, automaton.chain, automaton.variables
        self.model = self.chain.model
        switches = [switched_variables(instance, self.model, t) for t in range(1, instance.T + 1)]
        free = {name: switched for table in switches for name, (switched, is_free) in table.items() if is_free}
        paths: list[tuple[State, dict[str, Rational]]] = [(automaton.start, {})]
        advice = "`inequality` and `separate` work at any horizon"
        for layer in automaton.layers:
            needed = {
                state: [
                    w for w in ways if not any(v and k in free and not w.values[free[k]] for k, v in w.values.items())
                ]
                for state, ways in layer.items()
            }
            size = sum(len(needed.get(state, ())) for state, _ in paths)
            require_size(size, MAX_POINTS, f"the hull of {self.model.title} needs at least {{}} points", advice)
            paths = [(way.target, values | way.values) for state, values in paths for way in needed.get(state, ())]
        # This order keeps the intermediate hulls small: indicators (z1, w1, z2, ...) rising, then flows falling.
        variables = meanings(instance, self.model).values()
        indicators = (each for each in variables if each.is_indicator)
        flags = [each.name for each in sorted(indicators, key=lambda each: (each.period, "zwv".index(each.stem)))]
        flows = [each.name for each in variables if each.is_flow]
        self.points = sorted((p for _, p in paths), key=lambda p: ([p[n] for n in flags], [-p[n] for n in flows]))
        self.axes = [name for name in self.variables if name in free and not all(p[name] for p in self.points)]
        self.vectors = [primitive([1, *(point[name] for name in self.variables)]) for point in self.points]
        self.rays = [(0, *(int(name == axis) for name in self.variables)) for axis in self.axes]

    @cached_property
    def matrix(self) -> Any:
        small = all(abs(value) < INT64_SAFE for vector in self.vectors for value in vector)
        return np.array(self.vectors, np.int64 if small else object)

    @cached_property
    def _axis_is_off(self) -> Any:
        return (self.matrix[:, [self.variables.index(axis) + 1 for axis in self.axes]] == 0).astype(np.int64)

    @cached_property
    def _dual(self) -> tuple[list[IntRow], Span]:
        rays, lines = isolated(
            through_pointed_cone, self.rays + self.vectors, [], len(self.variables) + 1, _extreme_rays
        )
        return rays, Span(lines)

    @cached_property
    def dimension(self) -> int:
        return _rank(self.rays + self.vectors) - 1

    def _meet_the_box(self, tight: Any) -> Any:
        """A facet of D is one of the polytope when it reaches w < 1 for each free indicator w."""
        return tight.any(axis=1) & (tight.astype(np.int64) @ self._axis_is_off).all(axis=1)

    @cached_property
    def facets(self) -> list[Inequality]:
        """In the canonical form of `Polyhedron.facets`."""
        if not self.points:
            return [Inequality({}, -1)]
        rays, equations = self._dual
        kept = [(1, *(-value for value in ray[1:])) for ray in self.rays]
        for first in range(0, len(rays), 2_000):
            checkpoint()
            some = rays[first : first + 2_000]
            kept += [ray for ray, meets in zip(some, self._meet_the_box(products(some, self.matrix) == 0)) if meets]
        rows = sorted({equations.reduce(row) for row in kept})
        return [Inequality.from_vector(self.variables, row) for row in rows if any(row[1:])]

    @cached_property
    def equations(self) -> list[Equation]:
        rows = self._dual[1].rows if self.points else []
        return [Equation.from_vector(self.variables, [-value for value in row]) for row in rows]

    def canonical(self, row: Inequality) -> Inequality:
        return Inequality.from_vector(self.variables, self._dual[1].reduce(row.vector(self.variables)))

    def is_facet(self, row: Inequality) -> bool:
        """Whether the row is valid and a facet, without computing the hull."""
        if any(row.coefficients.get(axis, 0) > 0 for axis in self.axes):
            return any(row.primitive() == Inequality({axis: 1}, 1) for axis in self.axes)
        if not self.points:
            return False
        slacks = products([row.vector(self.variables)], self.matrix)
        if (slacks < 0).any() or not self._meet_the_box(slacks == 0)[0]:
            return False
        along = [ray for axis, ray in zip(self.axes, self.rays) if axis not in row.coefficients]
        return _rank(along + self.matrix[slacks[0] == 0].tolist()) == self.dimension


def _rank(vectors: Sequence[Sequence[int]]) -> int:
    from flint import fmpz_mat

    return fmpz_mat(list(vectors)).rank() if vectors else 0


def hull(instance: Instance | PeriodModel, model: str | Model = "IP1") -> Polyhedron:
    """A model's polytope by the theory: its `rows` are the canonical equations and facets, without their families.

    >>> len(hull(Instance(T=2, s0=1, Us=3)).rows)
    23
    """
    if isinstance(instance, PeriodModel):
        return integer_hull(instance)
    skeleton = Skeleton(instance, model)
    return Polyhedron(skeleton.variables, [*skeleton.equations, *skeleton.facets])
