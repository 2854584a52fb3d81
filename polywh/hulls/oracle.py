"""Optimal vertices and faces, by value functions. No vertices are listed, so long horizons work."""

from collections.abc import Sequence
from functools import cached_property
from math import ceil, lcm

from polywh.exact import Series, Vector, dot, ratio
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model, families, variable_names
from polywh.polyhedra.algebra import Span
from polywh.polyhedra.points import Point
from polywh.reference.stages import Program, Store
from polywh.reference.values import optimum
from polywh.runtime.limits import require_size, tracked

MAX_VARIABLES = 1_200


class Oracle:
    """Linear optimisation over a model's polytope. Vectors follow `variables`."""

    def __init__(self, instance: Instance, model: str | Model) -> None:
        self.instance, self.model, self.variables = instance, as_model(model), variable_names(instance, model)
        self._store, self._families = Store(instance, self.model), families(instance, self.model)
        units = [self._store.unit, *(abs(trade.flow_per_unit) for trade in self._store.trades)]
        # Every coordinate of a vertex is a multiple of 1/grain, and at most `top`.
        self._grain = lcm(*(unit.denominator for unit in units))
        self._top = max(1, ceil(self._store.top * max(units)))

    def best(self, weights: Sequence[int]) -> Vector | None:
        """A vertex that maximises the weights; None if the polytope is empty."""
        T = self.instance.T
        columns = {key: Series.over(list(weights[i * T : (i + 1) * T]), 1) for i, key in enumerate(self._families)}
        program = Program(self._store, columns)
        if isinstance(found := optimum(program), int):
            return None
        plan = program.columns(found[1])
        parts = (plan[key].integers for key in self._families)
        return tuple(value if below == 1 else ratio(value, below) for values, below in parts for value in values)

    def lexicographic(self, first: Sequence[int], then: Sequence[int]) -> list[int]:
        """Weights that maximise `then` over the face on which `first` is largest."""
        priority = self._grain * self._top * sum(map(abs, then)) + 1
        return [priority * a + b for a, b in zip(first, then)]

    def face(self, weights: Sequence[int]) -> tuple[list[Vector], Span]:
        """Affinely independent vertices that span the optimal face, and the space of its directions."""
        simplex, _ = self.whole
        if len({dot(weights, vertex) for vertex in simplex}) <= 1:
            return self.whole
        return self._spanned(weights, len(simplex) - 2)

    @cached_property
    def whole(self) -> tuple[list[Vector], Span]:
        """The face that is the polytope itself. Each period has one balance equation."""
        width = len(self.variables)
        require_size(
            width, MAX_VARIABLES, "the dimension of a face in {} variables is asked for", "use a shorter horizon"
        )
        return self._spanned([0] * width, width - self.instance.T)

    def _spanned(self, weights: Sequence[int], most: int) -> tuple[list[Vector], Span]:
        """The optimal face, whose dimension is at most `most`.

        Each coordinate in turn gives a direction orthogonal to the vertices so far. Optimising it over the face, both
        ways, finds one more vertex or shows an equation. The bare coordinate is tried first: its vertices are sparser.
        """
        width, directions = len(self.variables), Span()
        if (first := self.best(weights)) is None:
            return [], directions
        points = [first]
        for column in tracked(range(width - 1, -1, -1), "dimension"):
            if len(directions) == most:
                break
            normal = directions.normal(column, width)
            axis = tuple(int(j == column) for j in range(width))
            for direction in dict.fromkeys([axis, normal, tuple(-value for value in normal)]):
                point = self.best(self.lexicographic(weights, direction))
                assert point is not None
                if dot(normal, point) != dot(normal, first):
                    directions.add([a - b for a, b in zip(point, first)])
                    points.append(point)
                    break
        return points, directions

    def point(self, vector: Vector) -> Point:
        return Point(zip(self.variables, vector))
