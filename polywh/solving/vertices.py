"""Vertices and hulls from either side. The theory's count only decides whether the reference side starts a job."""

from fractions import Fraction
from functools import lru_cache

from polywh.errors import unknown
from polywh.model.formulations import Formulation
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model, variable_names
from polywh.model.period_model import PeriodModel
from polywh.polyhedra.points import PointSet
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.reference.hulls import best_value, model_hull, model_vertices
from polywh.reference.integer_hulls import feasible_set_vertices
from polywh.reference.values import maximize
from polywh.runtime.limits import current, require_size
from polywh.theory.automaton import count_vertices
from polywh.theory.enumeration import critical_points

MAX_CONTINUOUS = 120
MAX_VERTICES = {"cdd": 60_000, "normaliz": 500_000, "plain": 60_000, "fastest": 60_000}
MAX_HULL_POINTS = 4_000

_expected_vertices = lru_cache(maxsize=32)(count_vertices)


def vertices(
    instance: Instance | PeriodModel | Formulation, model: str | Model = "LP0", method: str = "critical"
) -> PointSet:
    """The vertices of a model's polytope: from `critical` points, or from the rows by `cdd` or `normaliz`.

    >>> vertices(Instance(T=1, s0=1, Us=3)).rows
    ((0, 0, 1), (0, 1, 0), (2, 0, 3), (3, 1, 3))
    """
    if method not in ("critical", "cdd", "normaliz"):
        raise unknown("method", method, ["critical", "cdd", "normaliz"])
    instance = instance.formulation() if isinstance(instance, PeriodModel) else instance
    if isinstance(instance, Formulation):
        return feasible_set_vertices(instance, "fastest" if method == "critical" else method).project(
            [name for name in instance.variables if name not in instance.auxiliary]
        )
    return critical_points(instance, model) if method == "critical" else reference_vertices(instance, model, method)


def reference_vertices(instance: Instance, model: str | Model = "LP0", engine: str = "fastest") -> PointSet:
    """The vertices of a model's polytope, found without any result of the paper."""
    model, engine = as_model(model), current().engine or engine
    advice = "use a shorter horizon, or `vertices` with --count or --method critical"
    count = _expected_vertices(instance, model)
    side = "the reference side" if engine == "fastest" else engine
    require_size(count, MAX_VERTICES.get(engine, count), f"{model.title} has {{}} vertices for {side}", advice)
    require_size(len(variable_names(instance)), MAX_CONTINUOUS, f"there are {{}} variables for {side}", advice)
    return model_vertices(instance, model, model.problem, engine)


def reference_hull(instance: Instance, model: str | Model = "LP0") -> Polyhedron:
    """A model's polytope, as the hull of its reference vertices."""
    model = as_model(model)
    advice = "use a shorter horizon, or `facets` and `inequality`, which rely on the theory"
    require_size(_expected_vertices(instance, model), MAX_HULL_POINTS, f"{model.title} has {{}} vertices", advice)
    return model_hull(instance, model, reference_vertices(instance, model))


def reference_optimum(instance: Instance, model: str | Model = "LP0") -> Fraction | None:
    """The optimum without any result of the paper; None if the instance is infeasible.

    A linear objective goes by value functions, at any horizon. A convex pay-off needs the reference vertices.
    """
    if instance.payoff:
        return best_value(instance, reference_vertices(instance, model))
    return maximize(instance, model).objective
