"""Section 6.1: fixed costs for storage."""

from dataclasses import replace

import polywh as pw
from paper_checks import formulas
from paper_checks.common import (
    ON_HULLS,
    basic,
    fixed_costs_are_costs,
    is_complementary,
    longest_path_is_optimal,
    projects_to_p0,
    vertices_are_extensions,
)
from paper_checks.complementarity import extends_a_complementary_critical_point
from paper_checks.errata import claim
from paper_checks.fixed_costs import on_all_points, vertices_extend_critical_points, vertices_extend_those_of_p0
from paper_checks.paths import G1_FOR_IP3, G2_FOR_IP3
from polywh import Formula, Instance, Outcome, Period, statement

# IP3 has 8^T slices, so few of these instances have T = 3.
ON_P3 = replace(ON_HULLS, max_T=2, sharp=[("extreme", 1), ("no-ties", 2)])


@claim("lemma-5", section="6.1", given=basic, scope=ON_P3, proof=on_all_points("IP3", vertices_extend_those_of_p0))
def lemma_5(instance: Instance) -> Outcome:
    """The vertices of P3 are exactly the extensions of the vertices of P0."""
    return vertices_are_extensions(instance, "IP3", pw.reference_vertices(instance), "a vertex of P0")


@claim(
    "corollary-4",
    section="6.1",
    given=basic,
    scope=ON_P3,
    proof=on_all_points("IP3", vertices_extend_critical_points, formulas.projects_to_p0),
)
def corollary_4(instance: Instance) -> Outcome:
    """The vertices of P3 are the extensions of the critical points, and P3 projects to P0."""
    critical = pw.critical_points(instance)
    return vertices_are_extensions(instance, "IP3", critical, "a critical point") and projects_to_p0(instance, "IP3")


@statement(model="IP3")
def least_indicators_are_best(t: Period) -> Formula:
    """For any g, h, f ≤ 0, no period gains on the one whose indicators are 1 just where its amounts are positive."""
    return formulas.gain_on_least(t) <= 0


@claim(
    "ip3-longest-path",
    section="6.1",
    given=fixed_costs_are_costs,
    scope=ON_P3,
    proof=[least_indicators_are_best, *G1_FOR_IP3.longest_path_is_optimal()],
)
def ip3_longest_path(instance: Instance) -> Outcome:
    """With f_t added to the arcs that end at positive stock, a longest path in G1 solves IP3."""
    return longest_path_is_optimal(instance, "IP3")


@statement(model="IP3+complementary", feasible=False)
def vertices_extend_complementary_ones(t: Period) -> Formula:
    """A point with 0/1 indicators is a vertex exactly when it extends a complementary critical point."""
    return t.is_vertex() == extends_a_complementary_critical_point(t)


@claim(
    "ip3-complementary",
    section="6.1",
    given=fixed_costs_are_costs,
    scope=ON_P3,
    proof=[vertices_extend_complementary_ones, least_indicators_are_best, *G2_FOR_IP3.longest_path_is_optimal()],
)
def ip3_complementary(instance: Instance) -> Outcome:
    """Section 4 carries over to IP3 with complementarity: its vertices, and the longest path in G2."""
    model, points = "IP3+complementary", pw.critical_points(instance).where(is_complementary)
    extended = vertices_are_extensions(instance, model, points, "a complementary critical point")
    return extended and longest_path_is_optimal(instance, model)
