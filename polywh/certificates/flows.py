"""The certificate of a comparison by steps: the arcs of an extended formulation, and its rows.

The checker reads the flow from those rows, and finds the steps of the vertices from the instance's. It builds no
network of the paper, so what it confirms is about the formulation in the file.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from polywh.certificates.bounds import confirm_valid
from polywh.certificates.findings import Data, InvalidError, feasible_points, point_in, problem_in, require, row_in
from polywh.claims.claim import Claim
from polywh.errors import located
from polywh.exact import rational
from polywh.model.formulations import Formulation, formulation
from polywh.model.instance import Instance
from polywh.model.models import Model, variable_names
from polywh.reference.flows import FLOW_FACTS, NoFlowError, flow_paths
from polywh.reference.inclusions import missing_step, relaxed_steps, violated_row
from polywh.reference.paths import Paths
from polywh.reference.steps import VERTEX_FACTS
from polywh.rows.linear import Equation, Inequality, Row


def row_to_json(row: Row) -> dict[str, Any]:
    return row.to_json() | {"equation": isinstance(row, Equation)}


def rows_in(entries: Sequence[Data]) -> list[Row]:
    number = cache(rational)  # few numbers occur, very often
    with located("rows"):
        return [
            (Equation if row["equation"] else Inequality)(
                {name: number(value) for name, value in row["coefficients"].items()}, number(row["rhs"])
            )
            for row in entries
        ]


def flow_evidence(instance: Instance, model: Model, rows: Formulation) -> dict[str, Any]:
    own = set(variable_names(instance, model))
    arcs = [name for name in rows.variables if name not in own]
    return {"kind": "flow", "arcs": arcs, "rows": list(map(row_to_json, rows.rows.values()))}


def _equality(problem: Formulation, paths: Paths, title: str) -> Iterator[str]:
    if fault := violated_row(problem, paths) or next(relaxed_steps(problem, paths), None):
        raise InvalidError(f"a path takes the step {fault} in period {fault.period}, which is infeasible")
    yield f"each path is a plan, so the projection lies in {title} (trusting {', '.join(FLOW_FACTS)})"
    if fault := missing_step(problem, paths):
        raise InvalidError(f"a vertex takes the step {fault} in period {fault.period}, and no path does")
    yield f"each vertex of {title} is a path (trusting {', '.join(VERTEX_FACTS)})"
    yield f"so these rows project to {title} on this instance"


def _difference(instance: Instance, model: Model, paths: Paths, witness: Data) -> str:
    point, cut = point_in(witness["point"], paths.variables), row_in(witness["inequality"], instance, model)
    require(not cut.holds_at(point), f"the point satisfies {cut}")
    if point in paths:
        confirm_valid(instance, model, cut)
        return f"the point is a path, and violates {cut}, which is valid for {model.title}"
    feasible_points(instance, model, [witness["point"]])
    highest = paths.maximum(cut.coefficients)
    require(highest is None or highest <= cut.rhs, f"a path violates {cut}")
    return f"the point is a plan, and violates {cut}, which holds on each path (trusting {', '.join(FLOW_FACTS)})"


def check_flow(data: Data, _: Sequence[Claim]) -> Iterator[str]:
    instance, model = problem_in(data)
    problem, rows = formulation(instance, model), rows_in(data["rows"])
    used = {name for row in rows for name in row.coefficients} - set(problem.variables)
    for name in sorted(used.symmetric_difference(data["arcs"])):
        raise InvalidError(
            f"the rows use {name}, which is neither a listed arc nor a variable of {model}"
            if name in used
            else f"the arc {name} is in no row"
        )
    try:
        paths = flow_paths(rows, problem)
        yield f"the certificate's rows are a unit flow on its {len(used):,} arcs"
        if data["witness"] is None:
            yield from _equality(problem, paths, model.title)
        else:
            yield _difference(instance, model, paths, data["witness"])
    except NoFlowError as fault:
        raise InvalidError(str(fault)) from None
