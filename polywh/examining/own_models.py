"""A single inequality on any polyhedron, in its own names. No result of the paper is used here."""

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import Any, cast

from polywh.exact import Vector, dot, primitive, ratio
from polywh.examining.results import OwnExamination
from polywh.model.models import Model
from polywh.polyhedra.algebra import independent
from polywh.polyhedra.points import Point
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.folded import FoldedRow, total, value_at
from polywh.rows.linear import Inequality, Linear


def _directions(polyhedron: Polyhedron) -> list[Vector]:
    return [*polyhedron.rays, *polyhedron.lines, *(tuple(-value for value in line) for line in polyhedron.lines)]


def worst_member(polyhedron: Polyhedron, row: FoldedRow) -> tuple[Any, Linear]:
    """The row's largest excess on the polyhedron, and the left side of a member that has it."""
    points = [point.exact for point in polyhedron.points]
    slopes = FoldedRow(
        Linear(row.linear.coefficients), tuple(tuple(Linear(each.coefficients) for each in some) for some in row.maxima)
    )
    for direction in _directions(polyhedron):
        if slopes.excess_at(ray := dict(zip(polyhedron.variables, direction))) > 0:
            chosen = (max(some, key=lambda each: value_at(each, ray) - each.constant) for some in row.maxima)
            return inf, total([row.linear, *chosen])
    if not points:
        return 0, next(row.sides())
    worst = max(points, key=row.excess_at)
    return row.excess_at(worst), row.tightest(worst)


def examine_polyhedron(polyhedron: Polyhedron, title: str, row: Inequality) -> OwnExamination:
    """Whether an inequality is valid, its best right-hand side, and the dimension of its face.

    >>> from polywh import variable
    >>> x = variable("x")
    >>> print(examine_polyhedron(Polyhedron(["x"], [x >= 1]), "the ray", 2 * x >= 1))
    2*x >= 1
    is valid for the ray, but never tight.
    With the best right-hand side it is 2*x >= 2, which is a facet: its face has dimension 0, and the ray has 1.
    """
    names = polyhedron.variables
    weights = [row.coefficients.get(name, 0) for name in names]
    points, directions = polyhedron.points.rows, _directions(polyhedron)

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
