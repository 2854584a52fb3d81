"""Hulls with switches: 0/1 variables that can be turned on at any point, as set-up variables can.

Such a hull is D ∩ {switches ≤ 1}, where D is the hull plus the switches' axes. D needs only the points at which no
switch is on for nothing, which are far fewer than all.
"""

from collections.abc import Sequence
from functools import cached_property

from polywh.polyhedra.engines import Generators
from polywh.polyhedra.incidence import irredundant
from polywh.polyhedra.points import positions
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.linear import Inequality


class SwitchedHull(Polyhedron):
    """A polyhedron from `from_points`, whose maker names its `switches`."""

    switches: Sequence[str] = ()

    @cached_property
    def _dual(self) -> Generators:
        if not self.switches or not self._given_generators or self.is_empty:
            return super()._dual
        generators, lines = self._given_generators
        columns, listed = [j + 1 for j in positions(self.variables, self.switches)], set(generators)
        needed = [g for g in generators if not any(g[j] and (*g[:j], 0, *g[j + 1 :]) in listed for j in columns)]
        axes = [tuple(int(i == j) for i in range(self._width)) for j in columns]
        # With the switches in front, the sorted points keep the intermediate hulls small.
        order = [0, *columns, *(j for j in range(1, self._width) if j not in columns)]
        back = sorted(range(self._width), key=order.__getitem__)

        def permuted(vectors: Sequence[Sequence[int]], by: Sequence[int]) -> list[tuple[int, ...]]:
            return [tuple([vector[j] for j in by]) for vector in vectors]

        facets, equations = self._convert(permuted(axes + needed, order), permuted(lines, order))
        ceilings = [Inequality({name: 1}, 1).vector(self.variables) for name in self.switches]
        in_front = (1,) + (0,) * len(self.variables)
        return irredundant([in_front, *permuted(facets, back), *ceilings], permuted(equations, back), generators)
