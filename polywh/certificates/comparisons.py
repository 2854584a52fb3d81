"""Certificates of `compare`, but for that of an extended formulation by steps, which is in `flows`.

No list is trusted to be complete: vertices and facets are found again, by the short double description in
`polyhedra.plain`. What can be settled without them comes first, since it works at any horizon.
"""

import random
from collections.abc import Iterator, Sequence
from typing import Any

from polywh.certificates.bounds import confirm_valid
from polywh.certificates.findings import Data, InvalidError, feasible_points, point_in, problem_in, require, row_in
from polywh.certificates.flows import flow_evidence, row_to_json, rows_in
from polywh.claims.checker import RowChecker
from polywh.claims.claim import Claim
from polywh.claims.comparing.result import Comparison
from polywh.claims.comparison import compare
from polywh.errors import InputError
from polywh.exact import dot, rational
from polywh.model.formulations import formulation
from polywh.model.instance import Instance
from polywh.model.models import Model, variable_names
from polywh.polyhedra.points import Point, PointSet
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.reference.inclusions import relaxed_vertex
from polywh.reference.values import maximize
from polywh.rows.linear import Inequality
from polywh.solving.vertices import reference_hull, reference_vertices
from polywh.theory.extended import extended_formulation

PROBES = 8


def comparison_evidence(result: Comparison) -> dict[str, Any]:
    if result.instance is None or result.model is None:
        raise InputError("a certificate needs an instance; a comparison of two polyhedron files has none")
    head = {"instance": result.instance.to_json(), "model": str(result.model)}
    witness = result.witness and result.witness.to_json()
    if result.rows is not None and result.method == "steps":
        return head | {"witness": witness} | flow_evidence(result.instance, result.model, result.rows)
    if result.rows is not None and result.rows.rows != extended_formulation(result.instance, result.model).rows:
        raise InputError("changed rows have a certificate only where the method `steps` settles the comparison")
    if result.against == "extended" and result.equal:
        if result.method != "certificate":
            result = compare(result.instance, result.model, method="certificate")
        return head | {
            "kind": "projection",
            "vertices": [{"point": point.to_json(), "arcs": arcs} for point, arcs in result.preimages],
            "rows": [
                row.to_json() | {"multipliers": {label: str(value) for label, value in multipliers.items()}}
                for row, multipliers in result.multipliers
            ],
        }
    against: Any = result.against
    if isinstance(against, Polyhedron):
        against = list(map(row_to_json, against.rows))
    return head | {"kind": "comparison", "against": against, "witness": witness}


def _probe_for_missing_vertices(instance: Instance, model: Model, points: list[Point]) -> None:
    """In a few directions, no feasible point may lie beyond all the listed ones."""
    names, rng = variable_names(instance, model), random.Random(0)
    for _ in range(PROBES):
        weights = [rng.randint(-9, 9) for _ in names]
        best = maximize(instance, model, dict(zip(names, weights)))
        if best.objective is not None and all(dot(weights, point.vector(names)) < best.objective for point in points):
            raise InvalidError(f"the vertex {best.point} has no preimage")


def check_projection(data: Data, _: Sequence[Claim]) -> Iterator[str]:
    instance, model = problem_in(data)
    points = feasible_points(instance, model, [entry["point"] for entry in data["vertices"]])
    _probe_for_missing_vertices(instance, model, points)
    rows = extended_formulation(instance, model)
    checker, arcs = RowChecker(rows.rows), set(rows.variables) - set(variable_names(instance, model))
    for point, entry in zip(points, data["vertices"]):
        require(arcs.issuperset(entry["arcs"]), f"the preimage of {point} uses an arc that does not exist")
        violated = checker.violated(point.exact | dict.fromkeys(entry["arcs"], 1))
        require(violated is None, f"the preimage of {point} violates row {violated}")
    implied = set()
    for entry in data["rows"]:
        row, multipliers = Inequality.from_json(entry), {k: rational(v) for k, v in entry["multipliers"].items()}
        require(checker.implies(row, multipliers), f"the multipliers do not give {row}")
        implied.add(row.primitive())
    hull = reference_hull(instance, model)
    for vertex in reference_vertices(instance, model) - PointSet.of(hull.variables, points):
        raise InvalidError(f"the vertex {vertex} has no preimage")
    yield f"each vertex of {model.title} has a preimage that satisfies rows (i)-(vii) ({len(points):,} points)"
    for half in (half for row in hull.rows for half in row.halves()):
        require(half in implied, f"the row {half} of {model.title} has no multipliers")
    yield f"each facet and equation of {model.title} follows from rows (i)-(vii) ({len(implied):,} inequalities)"
    yield f"so the extended formulation projects to {model.title} on this instance"


def _other_polyhedron(against: Any, instance: Instance, model: Model) -> Polyhedron:
    names = variable_names(instance, model)
    if against == "relaxation":
        return formulation(instance, model).relaxation()
    if against == "extended":
        reference_hull(instance, model)  # it refuses what is too large to project
        return extended_formulation(instance, model).relaxation().project(names)
    return Polyhedron(names, rows_in(against))


def check_comparison(data: Data, _: Sequence[Claim]) -> Iterator[str]:
    instance, model = problem_in(data)
    if data["against"] == "relaxation" and data["witness"] is None:
        fault = relaxed_vertex(formulation(instance, model))
        require(fault is None, f"a vertex of the relaxation takes the infeasible step {fault}")
        yield f"each vertex of the relaxation is a plan, so the relaxation is {model.title}"
        return
    other = _other_polyhedron(data["against"], instance, model)
    if data["witness"] is None:
        for half in (half for row in other.rows for half in row.halves()):
            confirm_valid(instance, model, half)
        require(reference_hull(instance, model) == other, "the two polyhedra differ")
        yield f"{model.title} equals the other polyhedron"
        return
    point = point_in(data["witness"]["point"], other.variables)
    cut = row_in(data["witness"]["inequality"], instance, model)
    require(not cut.holds_at(point), f"the point satisfies {cut}")
    if point in other:
        confirm_valid(instance, model, cut)
    else:
        # The relaxation contains the hull, so a point outside it is in neither.
        in_hull = point in formulation(instance, model).relaxation() and point in reference_hull(instance, model)
        require(in_hull, "the point is in neither polyhedron")
        require(other.violator(cut) is None, f"{cut} is not valid for the other polyhedron")
    yield f"the point lies in one of the two polyhedra and violates {cut}, which is valid for the other"
