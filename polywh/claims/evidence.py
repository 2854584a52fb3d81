"""What a claim returns: True, or a `Violation`. The functions here compare two sides and say how they differ."""

from collections.abc import Callable, Iterable, Sized
from dataclasses import dataclass
from fractions import Fraction
from numbers import Number
from typing import Any

from polywh.claims.notebooks import markdown_text
from polywh.errors import InputError
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model
from polywh.polyhedra.points import Point, PointSet
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.linear import Inequality, Row
from polywh.solving.vertices import reference_hull, reference_vertices


@dataclass(frozen=True)
class Violation:
    """Why a claim fails on an instance. It is false in an `if`, so checks combine with `and`.

    `point` is the witness. If given, it violates `inequality` and is feasible for `model`; `recheck` confirms both.
    """

    why: str
    point: Point | None = None
    inequality: Inequality | None = None
    model: str | None = None

    def __post_init__(self) -> None:
        if self.point is not None and not isinstance(self.point, Point):
            object.__setattr__(self, "point", Point(self.point))

    def __bool__(self) -> bool:
        return False

    def to_json(self) -> dict[str, Any]:
        return {
            "why": self.why,
            "point": self.point.to_json() if self.point is not None else None,
            "inequality": self.inequality.to_json() if self.inequality is not None else None,
            "model": self.model and str(self.model),
        }


Outcome = bool | Violation


@dataclass(frozen=True)
class Counterexample:
    instance: Instance
    violation: Violation

    def to_json(self) -> dict[str, Any]:
        return {"instance": self.instance.to_json(), **self.violation.to_json()}

    def __repr__(self) -> str:
        witness = f"\nwitness: {self.violation.point}" if self.violation.point is not None else ""
        return f"{self.instance!r}{witness}\n{self.violation.why}"

    def _repr_markdown_(self) -> str:
        parts = [self.instance, self.violation.point, self.violation.inequality]
        return "\n\n".join(
            [*(part._repr_latex_() for part in parts if part is not None), markdown_text(self.violation.why)]
        )


def truth(value: object, source: str) -> bool:
    """Python would take a generator, a list, a text or a number for true. Here only a yes or a no is an answer."""
    if isinstance(value, bool) or (hasattr(value, "__bool__") and not isinstance(value, Number | Sized | None)):
        return bool(value)
    many = isinstance(value, Iterable) and not isinstance(value, str)
    advice = "; write all(...) or any(...) around it" if many else "; is `return` missing?" * (value is None)
    raise TypeError(f"{source} must give True or False, not {type(value).__name__}{advice}")


def every(outcomes: Iterable[Outcome]) -> Outcome:
    """Like `all`, but it keeps the first violation."""
    return next((outcome for outcome in outcomes if not truth(outcome, "each item of `every`")), True)


def for_all(points: Iterable[Point], test: Callable[[Point], object], why: str) -> Outcome:
    """Every point passes the test; `why` describes one that does not."""
    return every(Violation(why, point) for point in points if not truth(test(point), "the test of `for_all`"))


def among(points: PointSet, others: PointSet, why: str) -> Outcome:
    """Every point, restricted to the variables of `others`, is one of them."""
    return every(Violation(why, point) for point in points - others)


def same_points(first: PointSet, first_is: str, second: PointSet, second_is: str) -> Outcome:
    """Two sets agree. Each comes with a phrase for its members, such as "a vertex of P0"."""
    if set(first.variables) != set(second.variables):
        raise InputError("the two sets of points have different variables")
    return among(first, second, f"The point is {first_is} but not {second_is}.") and among(
        second, first, f"The point is {second_is} but not {first_is}."
    )


def same_value(first: object, first_is: str, second: object, second_is: str) -> Outcome:
    """Two values agree; None stands for an infeasible problem."""
    shown = ["infeasible" if value is None else value for value in (first, second)]
    why = f"{first_is} is {shown[0]}, but {second_is} is {shown[1]}."
    return truth(first == second, "the comparison of `same_value`") or Violation(why)


def at_most(value: Any, value_is: str, bound: Any, bound_is: str) -> Outcome:
    if isinstance(value, list | tuple | str):  # the first difference alone would decide
        raise TypeError(f"`at_most` compares two numbers, not a {type(value).__name__}; use `every` for several")
    why = f"{value_is} is {value}, but {bound_is} is {bound}."
    return truth(value <= bound, "the comparison of `at_most`") or Violation(why)


def same_polyhedra(first: Polyhedron, first_is: str, second: Polyhedron, second_is: str) -> Outcome:
    """Two polyhedra, each with its name, are equal."""
    for inner, inner_is, outer, outer_is in (
        (first, first_is, second, second_is),
        (second, second_is, first, first_is),
    ):
        if found := inner.outside(outer):
            why = f"The point lies in {inner_is} but violates {found.inequality}, which holds on {outer_is}."
            return Violation(why, found.point, found.inequality)
    return True


def valid_for(instance: Instance, model: str | Model, rows: Row | Iterable[Row]) -> Outcome:
    """The rows hold at every reference vertex of the model."""
    model = as_model(model)
    points = reference_vertices(instance, model)
    polytope = Polyhedron(points.variables, [rows] if isinstance(rows, Row) else rows)
    halves = [half for row in polytope.rows for half in row.halves()]
    return every(
        Violation(f"This vertex of {model.title} violates {half}.", point, half, str(model))
        for point in points
        for half in halves
        if not half.holds_at(point.exact)
    )


def describes(instance: Instance, model: str | Model, rows: Iterable[Row]) -> Outcome:
    """The rows alone are the model's polytope: they are valid, and include its affine hull and every facet."""
    model, rows = as_model(model), list(rows)
    if not (valid := valid_for(instance, model, rows)):
        return valid
    hull, vertices = reference_hull(instance, model), reference_vertices(instance, model)
    present = {hull.canonical(row) for row in rows if isinstance(row, Inequality)} if vertices else set(hull.facets)
    for facet in (facet for facet in hull.facets if facet not in present):
        # Go from the centre of the polytope through that of the facet, as far as the rows allow.
        tight = PointSet.of(vertices.variables, (vertex for vertex in vertices if not facet.slack(vertex.exact)))
        centre, middle = _centre(vertices), _centre(tight)
        slacks = [(row.slack(centre), row.slack(middle)) for row in rows]
        step = min([Fraction(1), *(Fraction(near) / (far - near) for far, near in slacks if far > near)])
        point = Point({name: middle[name] + step * (middle[name] - centre[name]) for name in middle})
        return Violation(f"The point satisfies the rows but violates {facet}, a facet of {model.title}.", point, facet)
    if Polyhedron(hull.variables, [row for row in rows if not isinstance(row, Inequality)]).dimension == hull.dimension:
        return True
    return same_polyhedra(Polyhedron(hull.variables, rows), "the described polytope", hull, model.title)


def _centre(points: PointSet) -> dict[str, Fraction]:
    return {name: Fraction(sum(column), len(points)) for name, column in zip(points.variables, zip(*points.rows))}
