"""Section 6.3: separable convex pay-offs."""

import polywh as pw
from paper_checks.common import longest_path_is_optimal, longest_path_solves
from paper_checks.errata import claim
from paper_checks.extreme_points import midpoints
from paper_checks.flow_rows import projects_to_the_hull
from paper_checks.losses import EFFICIENCIES
from paper_checks.paths import G1_FOR_IP3, G2_FOR_IP3, repaired_network
from polywh import Instance, Outcome, PointSet, Scope

ON_PAYOFFS = Scope("convex", max_T=2, count=30)


def has_payoff(instance: Instance) -> bool:
    return instance.is_basic and instance.payoff is not None


@claim("convex-optimum-at-vertex", section="6.3", given=has_payoff, scope=ON_PAYOFFS)
def convex_optimum_at_vertex(instance: Instance) -> Outcome:
    """A convex pay-off is largest at a vertex of P3; checked against feasible midpoints of vertices."""
    vertices, problem = pw.reference_vertices(instance, "IP3"), pw.formulation(instance, "IP3")
    inner = PointSet.of(vertices.variables, (p for p in midpoints(vertices, 200) if problem.violation(p) is None))
    best = pw.best_value(instance, inner)
    return best is None or pw.at_most(best, "The best midpoint", pw.best_value(instance, vertices), "the best vertex")


@claim(
    "convex-longest-path", section="6.3", given=has_payoff, scope=ON_PAYOFFS, proof=G1_FOR_IP3.longest_path_is_optimal()
)
def convex_longest_path(instance: Instance) -> Outcome:
    """With each arc weighted by its best (w, z, v), a longest path in G1 solves IP3 with convex pay-offs."""
    return longest_path_is_optimal(instance, "IP3")


@claim(
    "convex-complementary",
    section="6.3",
    given=has_payoff,
    scope=ON_PAYOFFS,
    proof=G2_FOR_IP3.longest_path_is_optimal(),
)
def convex_complementary(instance: Instance) -> Outcome:
    """The same holds in G2 under complementarity."""
    return longest_path_is_optimal(instance, "IP3+complementary")


ON_EVERYTHING = Scope("mixed", 2, 30, "IP4", sharp=[("mixed-convex", 2)])

WITH_EVERYTHING = [repaired_network(model, vendors=2, **EFFICIENCIES) for model in ("IP4", "IP4+complementary")]


@claim(
    "extensions-combine",
    section="6",
    given=lambda i: not i.is_basic,
    scope=ON_EVERYTHING,
    proof=[each for net in WITH_EVERYTHING for each in [*net.longest_path_is_optimal(), *projects_to_the_hull(net)]],
)
def extensions_combine(instance: Instance) -> Outcome:
    """With vendors, lower bounds, storage costs, losses and convex pay-offs together, and with or without
    complementarity, the repaired network's longest path is optimal and its formulation projects to the hull."""
    graphs = ((model, pw.network(instance, model)) for model in ("IP4", "IP4+complementary"))
    return pw.every(
        pw.compare_projection(graph).outcome() and longest_path_solves(graph, instance, model)
        for model, graph in graphs
    )
