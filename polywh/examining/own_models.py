"""A single inequality on any polyhedron, in its own names. No result of the paper is used here."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, cast

from polywh.errors import InputError, located
from polywh.exact import Vector, dot, primitive, ratio
from polywh.examining.examination import Examination
from polywh.model.models import Model
from polywh.polyhedra.algebra import independent
from polywh.polyhedra.points import Point, positions
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.expanding import parse_row
from polywh.rows.linear import Inequality, Row, variable


@dataclass(frozen=True, repr=False)
class OwnExamination(Examination):
    """An inequality on a polyhedron, which has no instance and may be unbounded.

    `optimal` has points that are no vertices if its face is unbounded. If the left side has no maximum, it grows along
    `ray`, `maximum` is None, and `optimal` has one violating point.
    """

    ray: Point | None = None

    @property
    def valid(self) -> bool:
        return self.ray is None and super().valid

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"ray": self.ray and self.ray.to_json()}

    def evidence(self) -> dict[str, Any]:
        raise InputError("a certificate needs an instance")

    def _verdict(self) -> str:
        if self.ray is None:
            return super()._verdict()
        return (
            f"is not valid for {self.model.title}: it fails at the point {self.witness}.\n"
            f"No right-hand side makes it valid, since its left side grows along {self.ray}."
        )


def examine_polyhedron(polyhedron: Polyhedron, inequality: str | Row, title: str = "the hull") -> OwnExamination:
    """Whether an inequality is valid, its best right-hand side, and the dimension of its face.

    >>> x = variable("x")
    >>> print(examine_polyhedron(Polyhedron(["x"], [x >= 1]), "2x >= 1", "the ray"))
    2*x >= 1
    is valid for the ray, but never tight.
    With the best right-hand side it is 2*x >= 2, which is a facet: its face has dimension 0, and the ray has 1.
    """
    names = polyhedron.variables
    row = parse_row(inequality, dict(zip(names, map(variable, names)))) if isinstance(inequality, str) else inequality
    if not isinstance(row, Inequality):
        raise InputError(f"{row!r} is no inequality; for an equation, examine <= and >= one at a time")
    with located(row):
        positions(names, row.coefficients)
    weights = [row.coefficients.get(name, 0) for name in names]
    points, lines = polyhedron.points.rows, polyhedron.lines
    directions = [*polyhedron.rays, *lines, *(tuple(-value for value in line) for line in lines)]

    def result(maximum: Fraction | None, optimal: Sequence[Vector], ray: Vector | None = None) -> OwnExamination:
        named = [Point(zip(names, vector)) for vector in optimal]
        along = None if ray is None else Point(zip(names, ray))
        return OwnExamination(cast(Any, None), Model(title, title), row, maximum, named, polyhedron.dimension, along)

    if not points:
        return result(None, [])
    values = [dot(weights, point) for point in points]
    maximum = max(values)
    face = [point for point, value in zip(points, values) if value == maximum]
    for ray in directions:
        if (slope := dot(weights, ray)) > 0:
            steps = max(ratio(row.rhs - maximum, slope) // 1 + 1, 0)
            return result(None, [tuple(a + steps * b for a, b in zip(face[0], ray))], ray)
    face += [tuple(a + b for a, b in zip(face[0], ray)) for ray in directions if not dot(weights, ray)]
    return result(Fraction(maximum), [face[i] for i in independent(primitive([1, *point]) for point in face)])
