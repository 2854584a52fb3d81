"""Comparisons at any horizon, by the steps that paths and vertices take. They know the rows, and nothing else."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from itertools import islice

from polywh.claims.comparing.result import PROJECTION, RELAXATION, Comparison
from polywh.errors import EngineError, UndecidedError
from polywh.exact import Rational
from polywh.hulls.separation import separate
from polywh.model.formulations import Formulation, formulation
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.polyhedra.polyhedron import Separation
from polywh.reference.flows import FLOW_FACTS, flow_paths
from polywh.reference.inclusions import Fault, missing_step, relaxed_steps, relaxed_vertex, violated_row
from polywh.reference.periods import by_period
from polywh.reference.steps import VERTEX_FACTS
from polywh.reference.values import maximize
from polywh.rows.linear import Inequality

MOST_SEPARATED = 4
"""Paths that are no plans, and that are tested for membership of the hull before the search gives up."""

Maximum = Callable[[Mapping[str, Rational]], Rational | None]


class OpenStepError(UndecidedError):
    """A path is no plan, and no path was found outside the hull."""


def _cut(problem: Formulation, fault: Fault, maximum: Maximum) -> Separation:
    """For a vertex of the relaxation that a polytope within the relaxation lacks.

    The sum of the rows that are tight at a vertex is largest there alone. Those near the fault often suffice.
    """
    point, periods, k = fault.point, by_period(problem), fault.period - 1
    for radius in (0, *(2**power for power in range(len(periods).bit_length() + 1))):
        normal: dict[str, Rational] = defaultdict(int)
        for row in (row for period in periods[max(0, k - radius) : k + radius + 1] for row in period.rows):
            if isinstance(row, Inequality) and row.slack(point.exact) == 0:
                for name, value in row.coefficients.items():
                    normal[name] += value
        bound = maximum(normal)
        cut = Inequality({}, -1) if bound is None else Inequality(normal, bound).primitive()
        if not cut.holds_at(point.exact):
            return Separation(point, cut)
    raise EngineError("a vertex was not cut off; this is a bug in polywh")


def _hull_maximum(instance: Instance, model: Model, coefficients: Mapping[str, Rational]) -> Rational | None:
    return maximize(instance, model, coefficients).objective


def projection_by_steps(instance: Instance, model: Model, rows: Formulation) -> Comparison:
    """Each path of the rows must be a plan, and each vertex of the hull a path."""
    problem = formulation(instance, model)
    paths = flow_paths(rows.rows.values(), problem)
    result = partial(Comparison, model.title, PROJECTION, method="steps")
    if (fault := violated_row(problem, paths)) and fault.row is not None:
        reason = f"A path takes the step {fault} in period {fault.period}, which is infeasible."
        return result(Separation(fault.point, fault.row), PROJECTION, reason=reason)
    # The projection lies in the relaxation now, so it holds a vertex of the relaxation only as a path.
    if fault := missing_step(problem, paths):
        reason = f"A vertex takes the step {fault} in period {fault.period}, and no path does."
        return result(_cut(problem, fault, paths.maximum), model.title, reason=reason, trusts=FLOW_FACTS)
    doubts = list(islice(relaxed_steps(problem, paths), MOST_SEPARATED))
    for fault in doubts:
        if (cut := separate(instance, fault.point, model).cut) is not None:
            reason = f"A path takes the step {fault} in period {fault.period}, which is infeasible."
            return result(Separation(fault.point, cut), PROJECTION, reason=reason)
    for fault in doubts:
        raise OpenStepError(
            f"the projection contains {model.title}, and a path takes the infeasible step {fault}; "
            f"but the paths that were tried lie in {model.title}"
        )
    arcs = len(rows.variables) - len(problem.variables)
    reason = f"The rows are a unit flow on {arcs:,} arcs. Each path is a plan, and each vertex is a path."
    return result(reason=reason, trusts=FLOW_FACTS + VERTEX_FACTS)


def relaxation_by_steps(instance: Instance, model: Model) -> Comparison:
    """Each vertex of the relaxation must be a plan."""
    problem = formulation(instance, model)
    result = partial(Comparison, model.title, RELAXATION, method="steps")
    if (fault := relaxed_vertex(problem)) is None:
        return result(reason="Each vertex of the relaxation is a plan.", trusts=VERTEX_FACTS)
    reason = f"A vertex of the relaxation takes the step {fault} in period {fault.period}, which is infeasible."
    return result(_cut(problem, fault, partial(_hull_maximum, instance, model)), RELAXATION, reason=reason)
