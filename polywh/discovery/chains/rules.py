"""The hull of one period's arcs as rules, and the queries that confirm them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import gcd

from polywh.discovery.chains.automaton import Lag, Weight
from polywh.exact import Rational, Vector, ratio
from polywh.polyhedra.algebra import IntRow
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.proofs.obligations import Query
from polywh.proofs.terms import Term, all_of, named, total


def numbered(stem: str, count: int) -> list[str]:
    return [f"{stem}.{i}" for i in range(count)]


def _sum(names: Iterable[str], weights: Iterable[Rational]) -> Term:
    return total(named(name) * weight for name, weight in zip(names, weights))


@dataclass(frozen=True)
class Rule:
    """floors·(the floors) + weight ≤ direction·(the shares). The direction may be 0."""

    floors: Vector
    weight: Weight
    direction: IntRow

    @property
    def left(self) -> Term:
        return self.weight.term + _sum(numbered("floor", len(self.floors)), self.floors)


class Hull:
    """Of points whose coordinates are some floors, the `lags`, and any shares. Each floor may also be lowered."""

    def __init__(self, points: Iterable[Vector], floors: int, lags: Sequence[Lag]) -> None:
        self.points = sorted(set(points))
        self.shares = numbered("share", len(self.points[0]) - floors - len(lags))
        self.names = [*numbered("floor", floors), *(lag.name for lag in lags), *self.shares]
        self.rays = [tuple(-int(i == j) for j in range(len(self.names))) for i in range(floors)]
        self.rules: list[Rule] = []
        for row in Polyhedron.from_points(self.names, self.points, self.rays).rows:
            for room, *rest in (half.vector(self.names) for half in row.halves()):
                direction = rest[floors + len(lags) :]
                scale = gcd(*direction) or 1
                left: list[Rational] = [ratio(-value, scale) for value in rest]
                weight = Weight.of(zip(lags, left[floors:]), ratio(-room, scale))
                self.rules.append(Rule(tuple(left[:floors]), weight, tuple(value // scale for value in direction)))

    def queries(self) -> Iterator[Query]:
        """If none can hold, whatever meets the rules lies in the hull.

        The generators of the cone over the hull are taken away one at a time. So each query has a single quantifier,
        and nothing rests on the engine that found the rules.
        """
        names, amount = ["total", *self.names], named("amount")
        generators = [*((0, *ray) for ray in self.rays), *((1, *point) for point in self.points)]
        known = (named("total") == 1) & all_of(rule.left <= _sum(self.shares, rule.direction) for rule in self.rules)
        while generators:
            last = generators.pop()
            rows = Polyhedron.from_points(names, [[0] * len(names)], generators).rows
            halves = (half.coefficients for row in rows for half in row.halves())
            rest = all_of(_sum(half, half.values()) <= 0 for half in halves)
            taken = rest.at({name: named(name) - amount * value for name, value in zip(names, last)})
            yield Query("the rules of a period describe the chain's arcs", known, (amount >= 0) & taken, names)
            known = rest
