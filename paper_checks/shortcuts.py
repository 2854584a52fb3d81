"""What polywh computes from the theory for other commands, against the reference side. No theorem's check calls it."""

from collections.abc import Iterator

import polywh as pw
from paper_checks.common import periods, stock
from paper_checks.errata import claim
from paper_checks.extreme_points import midpoints
from polywh import Instance, Outcome, Point, PointSet, Scope, Violation

ON_SMALL = Scope(("mixed", "general", "lower-bounds"), 2, 30, "IP4")


def _vertex_tools(instance: Instance, model: str) -> Iterator[Outcome]:
    vertices = pw.reference_vertices(instance, model)
    yield pw.same_value(pw.count_vertices(instance, model), f"The count for {model}", len(vertices), "the true one")
    numerators, denominator = pw.vertex_array(instance, model)
    scaled = PointSet(vertices.variables, (tuple(value * denominator for value in row) for row in vertices.rows))
    yield pw.same_points(scaled, "a scaled vertex", PointSet(vertices.variables, numerators.tolist()), "in the array")
    drawn = pw.random_vertices(instance, model, 3) if len(vertices) else []
    yield pw.for_all(drawn, lambda point: point in vertices, "This random vertex is none.")
    for t, levels in enumerate(pw.stock_levels(instance, model, tight=True), 1):
        taken = {level for (level,) in vertices.project([f"s{t}"]).rows}
        yield set(levels) == taken or Violation(f"The tight S_{t} of {model} is not the set that the vertices take.")
    plan = pw.solve(instance, model, "network")
    yield pw.same_value(plan.objective, f"The plan for {model}", pw.best_value(instance, vertices), "the best vertex")


@claim("vertex-tools", section="shortcuts", scope=ON_SMALL)
def vertex_tools(instance: Instance) -> Outcome:
    """The count, the array, the random draws, the tight levels and the best plan are those of the true vertices."""
    return pw.every(each for model in ("LP0", "IP4+complementary") for each in _vertex_tools(instance, model))


@claim("perturbations", section="shortcuts", scope=Scope(("general", "mixed"), 3, 30))
def perturbations(instance: Instance) -> Outcome:
    """A plan that is not critical comes with a direction in which it can move both ways."""
    problem = pw.formulation(instance)

    def can_move(point: Point) -> bool:
        step = pw.criticality(instance, point).perturbation
        if step is None or not any(step.values()):
            return False
        return not any(problem.violation({n: point[n] + sign * step[n] for n in point}) for sign in (1, -1))

    return pw.for_all(midpoints(pw.reference_vertices(instance), 5), can_move, "This midpoint has no such direction.")


@claim("covering-paths", section="shortcuts", scope=Scope("small", 3, 30))
def covering_paths(instance: Instance) -> Outcome:
    """The paths on which the networks are checked take each step that a vertex of P0 takes."""

    def steps(point: Point) -> set[tuple[object, ...]]:
        return {(t, stock(instance, point, t - 1), point[f"s{t}"]) for t in periods(instance)}

    taken = set().union(*map(steps, pw.covering_paths(pw.network(instance, "LP0"))))
    return pw.for_all(pw.reference_vertices(instance), lambda p: steps(p) <= taken, "No path takes one of its steps.")
