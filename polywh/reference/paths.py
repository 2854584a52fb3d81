"""A set of points as the paths through layers, one layer for each period. Exponentially many fit in a small graph."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

from polywh.exact import Rational, Vector
from polywh.polyhedra.points import Point

Step = Vector
"""The stock before a period, and then the values of the period's own variables."""


class Edge(NamedTuple):
    tail: tuple[Hashable, Hashable]
    step: Step
    head: tuple[Hashable, Hashable]


class Paths:
    """Layer k is period k + 1, and `names[k]` are the coordinates of its steps.

    Each edge that is given must be reachable from the one tail of the first layer. Dead ends are dropped.
    """

    def __init__(self, variables: Sequence[str], names: Sequence[Sequence[str]], layers: list[list[Edge]]) -> None:
        self.variables, self.names, self.with_dead_ends = variables, names, layers
        self.layers = list(layers)
        for k in range(len(layers) - 2, -1, -1):
            onward = {edge.tail for edge in self.layers[k + 1]}
            self.layers[k] = [edge for edge in layers[k] if edge.head in onward]
        self.steps = [{edge.step for edge in layer} for layer in self.layers]

    def values(self, k: int, step: Step) -> dict[str, Rational]:
        return dict(zip(self.names[k], step))

    def through(self, k: int, step: Step) -> Point:
        """The point of some path that takes this step in layer k."""
        path = [next(edge for edge in self.layers[k] if edge.step == step)]
        for layer in reversed(self.layers[:k]):
            path.insert(0, next(edge for edge in layer if edge.head == path[0].tail))
        for layer in self.layers[k + 1 :]:
            path.append(next(edge for edge in layer if edge.tail == path[-1].head))
        values = {name: value for names, edge in zip(self.names, path) for name, value in zip(names, edge.step)}
        return Point((name, values[name]) for name in self.variables)

    def __contains__(self, point: Point) -> bool:
        heads = {edge.tail for edge in self.layers[0]}
        for names, layer in zip(self.names, self.layers):
            own = point.vector(names[1:])
            heads = {edge.head for edge in layer if edge.tail in heads and edge.step[1:] == own}
        return bool(heads)

    def maximum(self, coefficients: Mapping[str, Rational]) -> Rational | None:
        """Of a linear function over the paths; None if there is no path."""
        best: dict[Hashable, Rational] = {edge.tail: 0 for edge in self.layers[0]}
        for names, layer in zip(self.names, self.layers):
            terms = [(j, coefficients[name]) for j, name in enumerate(names) if j and name in coefficients]
            before, best = best, {}
            for tail, step, head in layer:
                length = before[tail] + sum([weight * step[j] for j, weight in terms])
                if head not in best or length > best[head]:
                    best[head] = length
        return max(best.values(), default=None)
