"""Comparisons that list the vertices and facets of the hull, and so suit small instances."""

from typing import TYPE_CHECKING

from polywh.claims.checker import RowChecker
from polywh.claims.comparing.result import PROJECTION, Comparison, Lists
from polywh.model.formulations import Formulation
from polywh.polyhedra.points import Point
from polywh.polyhedra.polyhedron import Polyhedron, Separation
from polywh.rows.linear import Linear
from polywh.runtime.limits import require_size, tracked
from polywh.solving.vertices import reference_hull, reference_vertices
from polywh.theory.extended import arc_name, multipliers_for
from polywh.theory.networks import find_path

if TYPE_CHECKING:
    from networkx import MultiDiGraph

MAX_ELIMINATED = 80


def compare_polyhedra(
    first: Polyhedron, second: Polyhedron, names: tuple[str, str] = ("the first", "the second")
) -> Comparison:
    if (witness := first.outside(second)) is not None:
        return Comparison(*names, witness, names[0])
    witness = second.outside(first)
    return Comparison(*names, witness, None if witness is None else names[1])


def _projected(rows: Formulation, hull: Polyhedron, method: str, advice: str) -> Polyhedron:
    require_size(len(rows.variables) - len(hull.variables), MAX_ELIMINATED, "there are {} arcs to eliminate", advice)
    return rows.relaxation().project(hull.variables, method)


def by_elimination(graph: "MultiDiGraph", rows: Formulation) -> Comparison:
    model = graph.graph["model"]
    hull = reference_hull(graph.graph["instance"], model)
    shadow = _projected(rows, hull, "elimination", "use --method steps")
    result = compare_polyhedra(hull, shadow, (model.title, PROJECTION))
    result.method = "elimination"
    return result


def by_certificate(graph: "MultiDiGraph", rows: Formulation) -> Comparison:
    """The network only proposes evidence: multipliers for each row of conv(Q), and a preimage of each vertex.

    Each piece is checked against the rows. If one fails and gives no witness either, the projection is computed.
    """
    instance, model = graph.graph["instance"], graph.graph["model"]
    hull, checker, lists = reference_hull(instance, model), RowChecker(rows.rows), Lists([], [])

    def differ(witness: Separation | None, point_of: str) -> Comparison:
        if witness is None:
            advice = "the network's evidence failed on these rows; use a shorter horizon"
            return compare_polyhedra(hull, _projected(rows, hull, "generators", advice), (model.title, PROJECTION))
        return Comparison(model.title, PROJECTION, witness, point_of)

    for row in tracked([half for each in hull.rows for half in each.halves()], "multipliers"):
        multipliers, best = multipliers_for(graph, row)
        if not checker.implies(row, multipliers):
            cuts = best and not row.holds_at(best) and checker.violated(best) is None
            return differ(Separation(Point((n, best[n]) for n in hull.variables), row) if cuts else None, PROJECTION)
        lists.multipliers.append((row, multipliers))
    for vertex in tracked(reference_vertices(instance, model), "preimages"):
        arcs = [arc_name(arc) for arc in find_path(graph, vertex) or ()]
        if checker.violated(vertex.exact | dict.fromkeys(arcs, 1)) is not None:
            # The sum of the vertex's facets is largest there alone, so it is smaller on a projection that misses it.
            normal = sum((Linear(row.coefficients) for row in hull.facets if row.slack(vertex.exact) == 0), Linear())
            bound = checker.bound(normal.coefficients, multipliers_for(graph, normal <= 0)[0])
            cut = None if bound is None or (normal <= bound).holds_at(vertex) else Separation(vertex, normal <= bound)
            return differ(cut, model.title)
        lists.preimages.append((vertex, arcs))
    counts = f"{len(lists.preimages):,} vertices have preimages, and {len(lists.multipliers):,} rows have multipliers."
    return Comparison(model.title, PROJECTION, method="certificate", reason=counts, lists=lists)
