"""The two inclusions between the hull of a model and that of some paths, checked one period at a time."""

from collections.abc import Iterator
from typing import NamedTuple

from polywh.model.formulations import Formulation
from polywh.polyhedra.points import Point
from polywh.reference.flows import NoFlowError
from polywh.reference.paths import Paths, Step
from polywh.reference.periods import by_period
from polywh.reference.steps import vertex_paths
from polywh.rows.linear import Inequality
from polywh.runtime.limits import tracked


class Fault(NamedTuple):
    """A step of some paths that stands in the way of an inclusion, and the linear row that it violates, if any."""

    paths: Paths
    period: int
    step: Step
    row: Inequality | None = None

    @property
    def point(self) -> Point:
        return self.paths.through(self.period - 1, self.step)

    def __str__(self) -> str:
        values = zip(self.paths.names[self.period - 1], self.step)
        return f"({', '.join(f'{name}={value}' for name, value in values)})"


def violated_row(problem: Formulation, paths: Paths) -> Fault | None:
    """The first step that violates a linear row. Without one, all the paths lie in the relaxation."""
    for t, (period, steps) in enumerate(zip(tracked(by_period(problem), "rows"), paths.steps), 1):
        for step, row in period.violations(steps):
            return Fault(paths, t, step, row)
    return None


def relaxed_steps(problem: Formulation, paths: Paths) -> Iterator[Fault]:
    """Steps within the relaxation that are fractional, and then those that violate complementarity.

    Each period gives its worst. Such a path is no plan, but it may still be a mean of plans.
    """
    periods = by_period(problem)
    for measures in ([each.fractionality for each in periods], [each.overlap for each in periods]):
        for t, (measure, steps) in enumerate(zip(measures, paths.steps), 1):
            if infeasible := [(amount, step) for step in steps if (amount := measure(step))]:
                yield Fault(paths, t, max(infeasible)[1])


def missing_step(problem: Formulation, paths: Paths) -> Fault | None:
    """A step of a vertex that none of a flow's paths takes. Without one, each vertex is one of the paths."""
    vertices = vertex_paths(problem)
    # One arc less can leave earlier ones on no path. The one to name is that at which the vertex gets stuck.
    for taken in (({edge.step for edge in layer} for layer in paths.with_dead_ends), paths.steps):
        for t, (needed, steps) in enumerate(zip(vertices.steps, taken), 1):
            if not needed <= steps:
                return Fault(vertices, t, min(needed - steps))
    for t, layer in enumerate(paths.layers, 1):
        if len({edge.head for edge in layer}) > len({edge.head[1] for edge in layer}):
            raise NoFlowError(f"two nodes of period {t} have the same stock, so steps need not join to a path")
    return None


def relaxed_vertex(problem: Formulation) -> Fault | None:
    """A step of a vertex of the relaxation that is no plan. A few levels usually show one.

    The hull lies in the relaxation, so it lacks that vertex; and without one the two are equal.
    """
    if not problem.binaries and not problem.complementary:
        return None
    few = next(relaxed_steps(problem, vertex_paths(problem, relaxed=True, most=8)), None)
    return few or next(relaxed_steps(problem, vertex_paths(problem, relaxed=True)), None)
