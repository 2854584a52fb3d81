"""Exact projections to a few variables, at horizons where the vertices are too many to list."""

from collections.abc import Sequence

from polywh.exact import Vector
from polywh.hulls.model_shadows import grown_shadow
from polywh.hulls.oracle import Oracle
from polywh.model.formulations import formulation
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.polyhedra.algebra import IntRow
from polywh.polyhedra.points import positions
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.linear import Row
from polywh.runtime.limits import tracked


def hull_shadow(instance: Instance, model: str | Model, variables: Sequence[str]) -> Polyhedron:
    """The best point in a direction is a longest path."""
    oracle = Oracle(instance, model)
    columns = positions(oracle.variables, variables)

    def best(weights: IntRow) -> Vector | None:
        terms = dict(zip(variables, weights))
        vertex = oracle.best(tuple(terms.get(name, 0) for name in oracle.variables))
        return tuple(vertex[j] for j in columns) if vertex else None

    return grown_shadow(variables, best)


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
