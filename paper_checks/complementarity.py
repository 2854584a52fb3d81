"""Section 4: IP2, the network G2 and the extended formulation P2′."""

from dataclasses import replace
from fractions import Fraction
from itertools import product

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
    is_complementary,
    longest_path_is_optimal,
    periods,
    projects_to_hull,
    stock_within,
    vertices_are_extensions,
)
from paper_checks.errata import claim
from paper_checks.extreme_points import ON_SIZES, levels_within_power
from paper_checks.fixed_costs import formulation_within, paths_are_feasible, paths_cover
from paper_checks.flow_rows import projects_to_the_hull
from paper_checks.paths import G2, is_arc_of_g2
from polywh import Formula, Instance, Outcome, Period, statement


def always_complementary(t: Period) -> Formula:
    return t.always("complementary", formulas.is_complementary(t), "no period both sells and buys")


@statement(model="IP2", feasible=False)
def vertices_extend_complementary_ones(t: Period) -> Formula:
    """A point with 0/1 indicators is a vertex of P2 exactly when it extends a complementary vertex of P0."""
    return t.is_vertex() == (t.is_vertex("LP0") & always_complementary(t) & formulas.extends(t))


def extends_a_complementary_critical_point(t: Period) -> Formula:
    return formulas.in_p0(t) & formulas.critical(t) & always_complementary(t) & formulas.extends(t)


@statement(model="IP2", feasible=False)
def vertices_extend_complementary_critical_points(t: Period) -> Formula:
    """A point with 0/1 indicators is a vertex of P2 exactly when it extends a complementary critical point."""
    return t.is_vertex() == extends_a_complementary_critical_point(t)


@claim("lemma-3", section="4", given=basic, scope=ON_HULLS, proof=vertices_extend_complementary_ones)
def lemma_3(instance: Instance) -> Outcome:
    """The vertices of P2 are exactly the extensions of the vertices of P0 that have x_t·y_t = 0."""
    points = pw.reference_vertices(instance).where(is_complementary)
    return vertices_are_extensions(instance, "IP2", points, "a complementary vertex of P0")


@claim("corollary-2", section="4", given=basic, scope=ON_HULLS, proof=vertices_extend_complementary_critical_points)
def corollary_2(instance: Instance) -> Outcome:
    """The vertices of P2 are the extensions of the critical points that have x_t·y_t = 0."""
    points = pw.critical_points(instance).where(is_complementary)
    return vertices_are_extensions(instance, "IP2", points, "a complementary critical point")


@statement(feasible=False)
def g2_path_is_feasible(t: Period) -> Formula:
    """Along arcs of G2, each period meets the rows of P0, and does not both sell and buy."""
    t.assume(is_arc_of_g2(t))
    return t.satisfies("LP0+complementary")


@statement(model="LP0+complementary", uses=["theorem-1", "theorem-2"])
def critical_point_is_a_g2_path(t: Period) -> Formula:
    """Each period of a complementary critical point is an arc of G2; its ends are nodes by Theorems 1 and 2."""
    t.assume_at_end(formulas.critical(t))
    return t.always("path", is_arc_of_g2(t), "each period is an arc")


@claim("g2-paths-feasible", section="4", given=basic, scope=ON_P0, proof=g2_path_is_feasible)
def g2_paths_feasible(instance: Instance) -> Outcome:
    """Every path from V_0 to V_T in G2 is a point of P0 with x_t·y_t = 0; checked on paths that use every arc."""
    return paths_are_feasible(instance, "IP2", "LP0+complementary")


@claim("g2-covers-critical-points", section="4", given=basic, scope=ON_P0, proof=critical_point_is_a_g2_path)
def g2_covers(instance: Instance) -> Outcome:
    """Every critical point with x_t·y_t = 0 is a path of G2; checked on the vertices of P0."""
    return paths_cover(instance, "IP2", pw.reference_vertices(instance).where(is_complementary))


@claim(
    "algorithm-2",
    section="4",
    given=fixed_costs_are_costs,
    scope=ON_PATHS,
    proof=G2.longest_path_is_optimal(uses="best-extension"),
)
def algorithm_2(instance: Instance) -> Outcome:
    """A longest path in G2 solves IP2."""
    return longest_path_is_optimal(instance, "IP2")


@claim(
    "ip2-level-count",
    section="4",
    given=basic,
    scope=replace(ON_SIZES, generators=("wide",)),
    counterexample=Instance(s0=4, Us=[22, 40], Ux=[5, 2], Uy=[1, 9]),
    erratum=errata.SUMS_FOR_IP2,
)
def ip2_level_count(instance: Instance) -> Outcome:
    """For IP2, S = O(T·3^T), checked as the explicit bound |S_t| ≤ (t+2)·3^t + (T-t+1)·3^(T-t)."""
    return levels_within_power(instance, pw.stock_levels(instance), 3)


@claim("ip2-level-count-repaired", section="4", given=basic, scope=ON_HULLS)
def ip2_level_count_repaired(instance: Instance) -> Outcome:
    """S_t without the sums that both sell and buy in a period obeys that bound, and has the levels that IP2 needs."""
    pw.require_size(3**instance.T, 100_000, "there are {} sums of bounds", "use a shorter horizon")
    zero = Fraction(0)
    moves, levels = [[zero, Ux, -Uy] for Ux, Uy in zip(instance.Ux, instance.Uy)], []
    for t in periods(instance):
        ahead = {K + sum(v) for K in [zero, instance.s0, *instance.Us[:t]] for v in product(*moves[:t])}
        behind = {K - sum(v) for K in [zero, *instance.Us[t:]] for v in product(*moves[t:])}
        levels.append(sorted(level for level in ahead | behind if 0 <= level <= instance.Us[t - 1]))
    points = pw.reference_vertices(instance).where(is_complementary)
    return levels_within_power(instance, levels, 3) and stock_within(points, levels, "S")


@claim("p2-extended-formulation", section="4", given=basic, scope=ON_PROJECTIONS, proof=projects_to_the_hull(G2))
def p2_extended_formulation(instance: Instance) -> Outcome:
    """P2′, which is P1′ without the arcs of equation (b), projects to P2."""
    return projects_to_hull(instance, "IP2")


@claim("p2-extended-size", section="4", given=basic, scope=ON_HULLS)
def p2_extended_size(instance: Instance) -> Outcome:
    """Algorithm 2 and P2′ are O(T·S²), checked as |A| ≤ T·S², |A| + 5T variables and |A| + |V| + 7T rows."""
    return formulation_within(instance, "IP2", instance.T * S(instance) ** 2)
