"""Exact projections of a model file to a few variables. Only the projection's vertices are listed."""

from collections.abc import Callable, Sequence
from functools import partial

from polywh.errors import UndecidedError
from polywh.exact import Vector
from polywh.model.period_model import PeriodModel
from polywh.polyhedra.algebra import IntRow
from polywh.polyhedra.points import positions
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.linear import Equation, linear_tree
from polywh.rows.printing import written
from polywh.runtime.limits import checkpoint
from polywh.solving.models import solve_model


def grown_shadow(
    variables: Sequence[str],
    best: Callable[[IntRow], Vector | None],
    rays: Sequence[IntRow] = (),
    lines: Sequence[IntRow] = (),
) -> Polyhedron:
    """Grow an inner hull by the `best` point in the direction of each of its rows, until none is violated."""
    points, waiting, asked = set[Vector](), [(0,) * len(variables)], set[IntRow]()
    while waiting:
        checkpoint()
        asked.update(waiting)
        points |= set(filter(None, map(best, waiting)))
        shadow = Polyhedron.from_points(variables, sorted(points), rays, lines)
        normals = (half.vector(variables)[1:] for row in shadow.rows for half in row.halves())
        waiting = sorted({tuple(-value for value in normal) for normal in normals} - asked)
    return shadow


def _best_plan(model: PeriodModel, variables: Sequence[str], weights: IntRow) -> Vector | None:
    def indexed(name: str) -> str:
        return f"{model.meanings[name].series}[{model.meanings[name].period}]"

    plan = solve_model(model.replace(maximize=written(linear_tree(zip(variables, weights)), indexed)))
    if not plan.confirmed:
        raise UndecidedError(
            "the exact solvers did not confirm a side of the projection; use a shorter horizon, or raise --max-size"
        )
    return None if plan.objective is None else plan.point.vector(variables)


def _best_point(polyhedron: Polyhedron, variables: Sequence[str], weights: IntRow) -> Vector | None:
    terms = dict(zip(variables, weights))
    if (most := polyhedron.system.maximum([terms.get(name, 0) for name in polyhedron.variables])) is None:
        return None
    point = Polyhedron(polyhedron.variables, [*polyhedron.rows, Equation(terms, most)]).some_point()
    return None if point is None else point.vector(variables)


def model_shadows(model: PeriodModel, variables: Sequence[str]) -> tuple[Polyhedron, Polyhedron]:
    """Those of the hull and of the LP relaxation. Binaries and what `or` joins are bounded, so both have one cone."""
    positions(list(model.meanings), variables)
    relaxation = model.formulation().relaxation()
    cone = Polyhedron(relaxation.variables, [type(row)(row.coefficients) for row in relaxation.rows]).project(variables)
    hull, relaxed = (
        grown_shadow(variables, best, cone.rays, cone.lines)
        for best in (partial(_best_plan, model, variables), partial(_best_point, relaxation, variables))
    )
    return hull, relaxed
