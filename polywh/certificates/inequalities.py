"""Certificates of an examined inequality and of a separation."""

from collections.abc import Iterator, Sequence
from typing import Any

from polywh.certificates.bounds import checked_bound, confirm_valid, stored_functions
from polywh.certificates.findings import Data, feasible_points, flag_in, point_in, problem_in, require, row_in
from polywh.claims.claim import Claim
from polywh.exact import dot, fraction, primitive
from polywh.examining.results import Examination
from polywh.hulls.membership import Membership
from polywh.hulls.oracle import Oracle
from polywh.model.formulations import balance
from polywh.model.instance import Instance
from polywh.model.models import Model, variable_names
from polywh.polyhedra.algebra import Span
from polywh.polyhedra.points import Point
from polywh.rows.linear import Inequality
from polywh.runtime.limits import tracked

_EVERYWHERE = Inequality({}, 0)


def examination_evidence(result: Examination) -> dict[str, Any]:
    shape = {"facet": result.facet, "dimension": result.dimension} if result.tight_vertices else {}
    best = {
        "maximum": None if result.maximum is None else str(result.maximum),
        "maximizer": result.optimal[0].to_json() if result.optimal else None,
        "value_functions": stored_functions(result.instance, result.model, result.inequality.coefficients),
    }
    return result.evidence() | shape | best


def membership_evidence(result: Membership) -> dict[str, Any]:
    if result.cut is None:
        return result.evidence()
    functions = stored_functions(result.instance, result.model, result.cut.coefficients)
    return result.evidence() | ({"facet": True} if result.facet else {}) | {"value_functions": functions}


def _confirm_span(oracle: Oracle, row: Inequality, points: list[Point], dimension: object, what: str) -> None:
    """The feasible points are a simplex of that dimension, and the face of the valid row has no larger one.

    Each further equation e of the points must hold on the face. It does if M·row + e is valid for some M, for each e
    and for minus their sum.
    """
    instance, names = oracle.instance, oracle.variables
    require(all(row.slack(point.exact) == 0 for point in points), f"a point is not tight for {row}")
    first, *others = (point.vector(names) for point in points)
    directions = Span([a - b for a, b in zip(other, first)] for other in others)
    require(len(directions) == len(others) == dimension, f"the points do not span {what} in {dimension} dimensions")
    given = [*(balance(instance, t) for t in range(1, instance.T + 1)), row]
    normals = [primitive([each.coefficients.get(name, 0) for name in names]) for each in given]
    known = Span(normals)
    equations = [normal for normal in directions.complement(len(names)) if known.add(normal)]
    opposite = [tuple(-sum(column) for column in zip(*equations))] if equations else []
    for equation in tracked(equations + opposite, "equations"):
        weights = oracle.lexicographic(normals[-1], equation)
        highest = checked_bound(instance, oracle.model, dict(zip(names, weights)), None).value
        require(highest == dot(weights, first), f"{what} has a higher dimension than {dimension}")


def _confirm_dimension(oracle: Oracle, dimension: object) -> None:
    corners = [oracle.point(vector).exact for vector in oracle.whole[0]]
    points, title = feasible_points(oracle.instance, oracle.model, corners), oracle.model.title
    require(len(points) - 1 == dimension, f"{title} does not have dimension {dimension}")
    _confirm_span(oracle, _EVERYWHERE, points, dimension, title)


def _valid_row(data: Data, instance: Instance, model: Model, row: Inequality, claims_face: bool) -> Iterator[str]:
    """Validity; then, if they are asserted, the dimension of the face and whether it is a facet."""
    highest = confirm_valid(instance, model, row, data.get("value_functions"))
    because = "it is empty" if highest is None else "the value functions of the left side bound it"
    yield f"{row} is valid for {model.title}: {because}"
    oracle, points = Oracle(instance, model), feasible_points(instance, model, data["points"])
    dimension = data["face_dimension"]
    if not points:
        require(dimension == -1 and not data.get("facet"), "there are no tight points to span the face")
        if claims_face:
            require(highest != row.rhs, f"the value functions do not show that {row} is never tight")
            yield "no feasible point is tight for it"
        return
    _confirm_span(oracle, row, points, dimension, "the face")
    yield f"its face has dimension {dimension}, and {len(points)} affinely independent feasible points span it"
    if "facet" in data:
        whole = data.get("dimension", dimension + 1)
        require(data["facet"] == (whole == dimension + 1), "the dimensions contradict the field `facet`")
        _confirm_dimension(oracle, whole)
        yield f"{model.title} has dimension {whole}, so this is {'a' if data['facet'] else 'not a'} facet"


def _best_right_side(data: Data, instance: Instance, model: Model, row: Inequality) -> Iterator[str]:
    if data["maximum"] is None:
        highest = checked_bound(instance, model, row.coefficients, data.get("value_functions")).value
        require(highest is None, f"the value functions do not show that {model.title} is empty")
        return
    best = Inequality(row.coefficients, fraction(data["maximum"]))
    (point,) = feasible_points(instance, model, [data["maximizer"]])
    require(best.slack(point.exact) == 0, f"the maximizer is not tight for {best}")
    confirm_valid(instance, model, best, data.get("value_functions"))
    yield f"the best right-hand side gives {best}, which is valid and tight at a feasible point"


def check_face(data: Data, _: Sequence[Claim]) -> Iterator[str]:
    """Of an examined inequality: a violating point, or validity and the face."""
    instance, model = problem_in(data)
    row = row_in(data["inequality"], instance, model)
    if flag_in(data, "valid"):
        yield from _valid_row(data, instance, model, row, claims_face=True)
    else:
        points = feasible_points(instance, model, data["points"])
        require(points and not any(row.holds_at(point) for point in points), f"the point satisfies {row}")
        require(not data.get("facet"), "an inequality that is not valid is no facet")
        yield f"a feasible point of {model} violates {row}"
    if "maximum" in data:
        yield from _best_right_side(data, instance, model, row)


def check_separation(data: Data, _: Sequence[Claim]) -> Iterator[str]:
    instance, model = problem_in(data)
    point = point_in(data["point"], variable_names(instance, model))
    if not flag_in(data, "inside"):
        cut = row_in(data["inequality"], instance, model)
        require(not cut.holds_at(point), "the point satisfies the cut")
        yield "the point violates the cut"
        yield from _valid_row(data, instance, model, cut, claims_face=False)
        return
    weights = [fraction(term["weight"]) for term in data["combination"]]
    corners = feasible_points(instance, model, [term["vertex"] for term in data["combination"]])
    require(sum(weights) == 1 and min(weights) >= 0, "the weights are not those of a convex combination")
    mixed = {name: dot((corner.exact[name] for corner in corners), weights) for name in point}
    require(mixed == point.exact, "the combination is not the point")
    yield f"the point is a convex combination of {len(corners)} feasible points of {model}"
