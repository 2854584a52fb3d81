"""Section 3: IP1, the network G1 and the extended formulation P1′."""

from collections.abc import Callable
from fractions import Fraction
from itertools import chain

import polywh as pw
from paper_checks import errata, formulas
from paper_checks.common import (
    ON_HULLS,
    ON_P0,
    ON_PATHS,
    ON_PROJECTIONS,
    S,
    basic,
    fixed_costs_are_costs,
    longest_path_is_optimal,
    projects_to_hull,
    projects_to_p0,
    switched_amounts,
    vertices_are_extensions,
)
from paper_checks.errata import claim
from paper_checks.extreme_points import ON_SIZES
from paper_checks.flow_rows import DECOMPOSITION, corner_is_integral, projects_to_the_hull
from paper_checks.integrality import integer_variables, is_integral, layers
from paper_checks.paths import G1, is_arc_of_g1
from polywh import Formula, Instance, Outcome, Period, Point, PointSet, statement

MAX_ARCS_WHOLE = 30


@statement(model="IP1")
def star_is_best(t: Period) -> Formula:
    """For any g, h ≤ 0, no plan gains on the one whose indicators are 1 just where its flows are positive."""
    return t.total("gain", formulas.gain_on_least(t)) <= 0


@claim("best-extension", section="3", given=fixed_costs_are_costs, scope=ON_HULLS, proof=star_is_best)
def best_extension(instance: Instance) -> Outcome:
    """For g, h ≤ 0, Q*(p) has the largest objective in Q(p); checked at each vertex p of P0."""
    objective, amounts = pw.formulation(instance, "IP1").objective, switched_amounts(instance, "IP1")

    def cost(point: Point) -> Fraction:
        return Fraction(sum(objective.get(name, 0) for name in amounts if point.exact[name]))

    def star(point: Point) -> Point:
        return Point({name: int(point.exact[amount] > 0) for name, amount in amounts.items()})

    return pw.for_all(
        pw.reference_vertices(instance, "IP1"), lambda q: cost(q) <= cost(star(q)), "This extension beats Q*(p)."
    )


def vertices_extend_those_of_p0(t: Period) -> Formula:
    """A point with 0/1 indicators is a vertex exactly when it extends a vertex of the model without indicators."""
    return t.is_vertex() == (t.is_vertex("LP0") & formulas.extends(t))


def vertices_extend_critical_points(t: Period) -> Formula:
    """A point with 0/1 indicators is a vertex exactly when it extends a critical point."""
    return t.is_vertex() == (formulas.in_p0(t) & formulas.critical(t) & formulas.extends(t))


def on_all_points(model: str, *functions: Callable[[Period], Formula], vendors: int = 1) -> list[pw.Statement]:
    """Feasibility is not assumed, so these statements also say which points are feasible."""
    return [statement(each, model=model, feasible=False, vendors=vendors) for each in functions]


@claim("lemma-1", section="3", given=basic, scope=ON_HULLS, proof=on_all_points("IP1", vertices_extend_those_of_p0))
def lemma_1(instance: Instance) -> Outcome:
    """The vertices of P1 are exactly the extensions of the vertices of P0."""
    return vertices_are_extensions(instance, "IP1", pw.reference_vertices(instance), "a vertex of P0")


@claim(
    "corollary-1",
    section="3",
    given=basic,
    scope=ON_HULLS,
    proof=on_all_points("IP1", vertices_extend_critical_points, formulas.projects_to_p0),
)
def corollary_1(instance: Instance) -> Outcome:
    """The vertices of P1 are the extensions of the critical points, and P1 projects to P0."""
    critical = pw.critical_points(instance)
    return vertices_are_extensions(instance, "IP1", critical, "a critical point") and projects_to_p0(instance, "IP1")


def paths_are_feasible(instance: Instance, network_of: str, model: str) -> Outcome:
    problem, paths = pw.formulation(instance, model), pw.covering_paths(pw.network(instance, network_of))
    return pw.for_all(dict.fromkeys(paths), lambda p: problem.violation(p.exact) is None, "This path is infeasible.")


def paths_cover(instance: Instance, model: str, points: PointSet) -> Outcome:
    graph = pw.network(instance, model)
    return pw.for_all(points, lambda p: pw.find_path(graph, p) is not None, "No path of the network gives this vertex.")


@statement(feasible=False)
def g1_path_is_feasible(t: Period) -> Formula:
    """Along arcs of G1, each period meets the rows of P0."""
    t.assume(is_arc_of_g1(t))
    return t.satisfies("LP0")


@statement(uses=["theorem-1", "theorem-2"])
def critical_point_is_a_g1_path(t: Period) -> Formula:
    """Each period of a critical point is an arc of G1; its ends are nodes by Theorems 1 and 2."""
    t.assume_at_end(formulas.critical(t))
    return t.always("path", is_arc_of_g1(t), "each period is an arc")


@claim("g1-paths-feasible", section="3.1", given=basic, scope=ON_P0, proof=g1_path_is_feasible)
def g1_paths_feasible(instance: Instance) -> Outcome:
    """Every path from V_0 to V_T in G1 is a point of P0; checked on paths that use every arc."""
    return paths_are_feasible(instance, "IP1", "LP0")


@claim("g1-covers-critical-points", section="3.1", given=basic, scope=ON_P0, proof=critical_point_is_a_g1_path)
def g1_covers(instance: Instance) -> Outcome:
    """Every critical point is a path of G1; checked on the vertices of P0."""
    return paths_cover(instance, "IP1", pw.reference_vertices(instance))


@claim(
    "algorithm-1",
    section="3.1",
    given=fixed_costs_are_costs,
    scope=ON_PATHS,
    proof=G1.longest_path_is_optimal(uses="best-extension"),
)
def algorithm_1(instance: Instance) -> Outcome:
    """A longest path in G1 solves IP1."""
    return longest_path_is_optimal(instance, "IP1")


@claim(
    "g1-node-count",
    section="3.1",
    given=basic,
    scope=ON_SIZES,
    counterexample=Instance(T=2, s0=1, Us=3),
    erratum=errata.SOURCE_NODE,
)
def g1_node_count(instance: Instance) -> Outcome:
    """G1 has at most T·S nodes."""
    return pw.at_most(len(pw.network(instance, "IP1")), "|V|", instance.T * S(instance), "T·S")


@claim("g1-node-count-repaired", section="3.1", given=basic, scope=ON_HULLS)
def g1_node_count_repaired(instance: Instance) -> Outcome:
    """G1 has at most T·S + 1 nodes."""
    return pw.at_most(len(pw.network(instance, "IP1")), "|V|", instance.T * S(instance) + 1, "T·S + 1")


def formulation_within(instance: Instance, model: str, arcs: object) -> Outcome:
    """At most `arcs` arcs; then one variable for each, 5T more, and a row for each arc and inner node and 7T more."""
    graph = pw.network(instance, model)
    rows, size = pw.formulation_on(graph), graph.number_of_edges()
    return (
        pw.at_most(size, f"The number of arcs for {model}", arcs, "the bound")
        and pw.at_most(len(rows.variables), "The number of variables", size + 5 * instance.T, "|A| + 5T")
        and pw.at_most(len(rows.rows), "The number of rows", size + len(graph) + 7 * instance.T, "|A| + |V| + 7T")
    )


@claim("p1-extended-size", section="3.2", given=basic, scope=ON_HULLS)
def p1_extended_size(instance: Instance) -> Outcome:
    """Algorithm 1 and P1′ are O(T·S²), checked as |A| ≤ 2T·S², |A| + 5T variables and |A| + |V| + 7T rows."""
    return formulation_within(instance, "IP1", 2 * instance.T * S(instance) ** 2)


@claim(
    "lemma-2", section="3.2", given=basic, scope=ON_HULLS, proof=G1.on_paths(corner_is_integral, trusts=DECOMPOSITION)
)
def lemma_2(instance: Instance) -> Outcome:
    """At every vertex of P1′, the variables α, w and z are integers; checked layer by layer, and whole if small."""
    rows = pw.formulation_on(graph := pw.network(instance, "IP1"))
    integers = integer_variables(graph, rows)
    whole = [rows.relaxation()] if len(rows.variables) - 5 * instance.T <= MAX_ARCS_WHOLE else []
    return pw.every(is_integral(each, integers) for each in chain(whole, layers(graph, rows)))


@claim("theorem-3", section="3.2", given=basic, scope=ON_PROJECTIONS, proof=projects_to_the_hull(G1, uses="lemma-2"))
def theorem_3(instance: Instance) -> Outcome:
    """P1′ projects to P1."""
    return projects_to_hull(instance, "IP1")
