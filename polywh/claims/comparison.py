"""Compare a model's polytope, from the reference side, with its extended formulation or another polyhedron."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from polywh.claims.comparing.by_hull import by_certificate, by_elimination, compare_polyhedra
from polywh.claims.comparing.by_steps import OpenStepError, projection_by_steps, relaxation_by_steps
from polywh.claims.comparing.result import RELAXATION, Comparison
from polywh.errors import InputError, SizeLimitError, unknown
from polywh.families.own_models import Own
from polywh.model.formulations import Formulation, formulation
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.reference.flows import NoFlowError
from polywh.reference.integer_hulls import hull_of
from polywh.solving.vertices import reference_hull
from polywh.theory.extended import formulation_on
from polywh.theory.networks import network

if TYPE_CHECKING:
    from networkx import MultiDiGraph

METHODS = ("auto", "steps", "certificate", "elimination")
LISTED_TO = 3
"""Up to this horizon `auto` lists the hull for the relaxation, since that is quick and gives a facet as the cut."""


def _require_known(method: str) -> None:
    if method not in METHODS:
        raise unknown("method", method, METHODS)


def _compare_own(own: Own, against: str | Own) -> Comparison:
    if not isinstance(against, str):
        return compare_polyhedra(hull_of(own), hull_of(against))
    if against != "relaxation" or isinstance(own, Polyhedron):
        raise InputError(
            "pass `against` a model, a formulation or a polyhedron, or 'relaxation' for one of the first two; "
            "the extended formulation needs a warehouse instance"
        )
    return compare_polyhedra(hull_of(own), hull_of(own, relaxation=True), ("the hull", RELAXATION))


def _compare_relaxation(instance: Instance, model: Model, method: str) -> Comparison:
    def by_hull() -> Comparison:
        relaxation = formulation(instance, model).relaxation()
        return compare_polyhedra(reference_hull(instance, model), relaxation, (model.title, RELAXATION))

    if method == "auto" and instance.T <= LISTED_TO:
        with suppress(SizeLimitError):
            return by_hull()
    return relaxation_by_steps(instance, model) if method in ("auto", "steps") else by_hull()


def compare(
    instance: Instance | Own,
    model: str | Model = "IP1",
    against: str | Own = "extended",
    method: str = "auto",
) -> Comparison:
    """Compare conv(Q) with the `extended` formulation's projection, the `relaxation`, or a polyhedron.

    The method `steps` works at any horizon. `certificate` lists the hull's vertices and facets, and `elimination` also
    computes the projection with cddlib.

    >>> compare(Instance(T=12, s0=1, Us=3), "IP2").equal
    True
    """
    _require_known(method)
    if not isinstance(instance, Instance):
        return _compare_own(instance, against)
    model, against = as_model(model), against if isinstance(against, str) else hull_of(against)
    if isinstance(against, Polyhedron):
        if method == "steps":
            raise InputError("the method `steps` compares with `extended` or `relaxation`, not with a polyhedron")
        result = compare_polyhedra(reference_hull(instance, model), against, (model.title, "the given polyhedron"))
    elif against == "relaxation":
        result = _compare_relaxation(instance, model, method)
    elif against == "extended":
        return compare_projection(network(instance, model), method=method)
    else:
        raise unknown("polyhedron to compare against", against, ["extended", "relaxation"])
    result.instance, result.model, result.against = instance, model, against
    return result


def _by_steps_or_hull(graph: "MultiDiGraph", rows: Formulation, method: str) -> Comparison:
    try:
        result = projection_by_steps(graph.graph["instance"], graph.graph["model"], rows)
    except (NoFlowError, OpenStepError) as doubt:
        if method == "steps":
            raise
        try:
            return by_certificate(graph, rows)
        except SizeLimitError as limit:
            raise SizeLimitError(f"{doubt}. Listing the hull would settle it, but {limit}") from None
    if result.equal:
        result.lists = partial(by_certificate, graph, rows)
    return result


def compare_projection(graph: "MultiDiGraph", rows: Formulation | None = None, method: str = "auto") -> Comparison:
    """Compare conv(Q) with the projection of `rows`, by default those of the network, which you may have changed.

    `auto` goes by steps, and lists the hull if they settle nothing.
    """
    _require_known(method)
    rows = rows or formulation_on(graph)
    if method in ("auto", "steps"):
        result = _by_steps_or_hull(graph, rows, method)
    else:
        result = (by_certificate if method == "certificate" else by_elimination)(graph, rows)
    result.instance, result.model, result.rows = graph.graph["instance"], graph.graph["model"], rows
    return result
