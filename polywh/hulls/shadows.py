"""Exact projections to a few variables, at horizons where the vertices are too many to list."""

from collections.abc import Sequence

from polywh.hulls.oracle import Oracle
from polywh.model.formulations import formulation
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.polyhedra.points import positions
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.linear import Row
from polywh.runtime.limits import checkpoint, tracked


def hull_shadow(instance: Instance, model: str | Model, variables: Sequence[str]) -> Polyhedron:
    """Grow an inner hull by the longest path in the direction of each of its rows, until none is violated."""
    oracle = Oracle(instance, model)
    columns = positions(oracle.variables, variables)
    points, waiting, asked = set(), [(0,) * len(oracle.variables)], set[tuple[int, ...]]()
    while waiting:
        checkpoint()
        asked.update(waiting)
        points |= {tuple(vertex[j] for j in columns) for vertex in map(oracle.best, waiting) if vertex}
        shadow = Polyhedron.from_points(variables, sorted(points))
        normals = (half.vector(oracle.variables)[1:] for row in shadow.rows for half in row.halves())
        waiting = sorted({tuple(-value for value in normal) for normal in normals} - asked)
    return shadow


def relaxation_shadow(instance: Instance, model: str | Model, variables: Sequence[str]) -> Polyhedron:
    """Project the LP relaxation period by period: only the stock links a period to the next."""
    problem = formulation(instance, model)
    positions(problem.variables, variables)
    rows: dict[int, list[Row]] = {t: [] for t in range(1, instance.T + 1)}
    for row in problem.rows.values():
        rows[max(problem.meanings[name].period for name in row.coefficients)].append(row)
    shadow = Polyhedron([])
    for t in tracked(rows, "projection"):
        names = [*shadow.variables, *(name for name, each in problem.meanings.items() if each.period == t)]
        shadow = Polyhedron(names, [*shadow.rows, *rows[t]]).project(
            [n for n in names if n in variables or n == f"s{t}"]
        )
    return shadow.project(variables)
