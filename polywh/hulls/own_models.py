"""Separation from any polyhedron whose facets can be listed. No result of the paper is used here."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, cast

from polywh.errors import EngineError, InputError
from polywh.exact import Rational, Vector, dot, primitive, ratio
from polywh.hulls.membership import Membership, complete_point
from polywh.model.models import Model
from polywh.polyhedra.algebra import independent
from polywh.polyhedra.points import Point
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.linear import Inequality


@dataclass(frozen=True, repr=False)
class OwnMembership(Membership):
    """Without an instance. In an unbounded polyhedron the point is the combination plus `ray`."""

    ray: Point | None = None

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | ({"ray": self.ray and self.ray.to_json()} if self.inside else {})

    def evidence(self) -> dict[str, Any]:
        raise InputError("a certificate of separation needs a warehouse instance")

    def __repr__(self) -> str:
        return super().__repr__() + f"\n  plus the ray {self.ray}" * bool(self.ray)


def _decomposed(hull: Polyhedron, target: Vector) -> tuple[dict[Vector, Rational], Vector]:
    """Take as much as can be of a vertex of the point's least face; what is left lies in a smaller face."""
    facets = [row.vector(hull.variables) for row in hull.facets]
    rest: Vector = (1, *target)
    weights: dict[Vector, Rational] = {}
    while rest[0]:
        tight = [row for row in facets if not dot(row, rest)]
        vertex = next((1, *point) for point in hull.points.rows if not any(dot(row, (1, *point)) for row in tight))
        weight = min([rest[0], *(ratio(dot(row, rest), dot(row, vertex)) for row in facets if dot(row, vertex))])
        weights[vertex[1:]], rest = weight, tuple(a - weight * b for a, b in zip(rest, vertex))
    return weights, rest[1:]


def separate_polyhedron(
    hull: Polyhedron, facets: list[Inequality], point: Mapping[str, object], title: str
) -> OwnMembership:
    """`facets` are the hull's, in the form in which a cut is to be shown."""
    names, given = hull.variables, complete_point(point, hull.variables)
    known = cast(Any, None), Model(title, title), given
    halves = [Inequality({}, -1)] if hull.is_empty else [half for row in hull.equations for half in row.halves()]
    if broken := [row for row in halves if not row.holds_at(given)]:
        return OwnMembership(*known, cut=broken[0])
    if broken := [row for row in facets if not row.holds_at(given)]:
        cut = max(broken, key=lambda row: ratio(row.slack(given) ** 2, sum(a * a for a in row.coefficients.values())))
        tight = [each for each in hull.points if not cut.slack(each.exact)]
        spanning = [tight[i] for i in independent(primitive([1, *each.values()]) for each in tight)]
        return OwnMembership(*known, cut=cut, tight_vertices=spanning)
    weights, rest = _decomposed(hull, given.vector(names))
    if min(weights.values()) <= 0 or (any(rest) and hull.is_bounded):
        raise EngineError("the separation failed its own check; this is a bug in polywh")
    terms = [(Fraction(weight), Point(zip(names, vertex))) for vertex, weight in weights.items()]
    terms.sort(key=lambda term: -term[0])
    return OwnMembership(*known, terms, ray=Point(zip(names, rest)) if any(rest) else None)
