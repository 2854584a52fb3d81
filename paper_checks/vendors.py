"""The subsection on several vendors, which the paper's source holds but does not print."""

from fractions import Fraction

import polywh as pw
from paper_checks.common import longest_path_is_optimal, periods, stock_within, vertices_are_extensions
from paper_checks.errata import claim
from paper_checks.extreme_points import both_directions, critical_stock_is_a_level
from paper_checks.fixed_costs import on_all_points, vertices_extend_those_of_p0
from paper_checks.paths import repaired_network
from polywh import Instance, Outcome, Point, Scope, statement

ON_P5 = Scope("vendors", max_T=2, count=200, sharp=[("sharp-vendors", 1), ("sharp-vendors", 3)])
ON_Q5 = Scope("vendors", max_T=2, count=30)


def several(instance: Instance) -> bool:
    return len(instance.vendors) > 1 and not instance.has_lower_bounds and not instance.has_losses


def one_loose_vendor(instance: Instance, point: Point) -> bool:
    """The stock is looked at after all of a period's sales, and after all of its purchases."""
    level: Fraction = instance.s0
    loose = 0
    for t in periods(instance):
        for letter, sign in (("y", -1), ("x", 1)):
            for number, vendor in enumerate(instance.vendors, 1):
                flow = point[f"{letter}{t}_{number}"]
                level, loose = level + sign * flow, loose + (0 < flow < getattr(vendor, f"U{letter}")[t - 1])
            if loose > 1:
                return False
            if level in (0, instance.Us[t - 1]):
                loose = 0
    return not loose


@claim("vendors-critical", section="vendors", given=several, scope=ON_P5, proof=both_directions(model="LP5", vendors=2))
def vendors_critical(instance: Instance) -> Outcome:
    """The vertices of P5 are its critical points: between stock-extreme times, at most one flow is off its bounds."""
    vertices = pw.reference_vertices(instance, "LP5")
    return pw.for_all(vertices, lambda p: one_loose_vendor(instance, p), "This vertex is not critical.") and (
        pw.same_points(vertices, "a vertex of P5", pw.critical_points(instance, "LP5"), "a listed critical point")
    )


@claim(
    "vendors-levels",
    section="vendors",
    given=several,
    scope=ON_P5,
    proof=statement(critical_stock_is_a_level, model="LP5", vendors=2, uses="vendors-critical"),
)
def vendors_levels(instance: Instance) -> Outcome:
    """At every vertex of P5, s_t lies in S″_t."""
    return stock_within(pw.reference_vertices(instance, "LP5"), pw.stock_levels(instance, "LP5"), "S″")


@claim(
    "vendors-extensions",
    section="vendors",
    given=several,
    scope=ON_Q5,
    proof=on_all_points("IP5", vertices_extend_those_of_p0, vendors=2),
)
def vendors_extensions(instance: Instance) -> Outcome:
    """The vertices of the hull of IP5 are the extensions of the vertices of P5."""
    return vertices_are_extensions(instance, "IP5", pw.reference_vertices(instance, "LP5"), "a vertex of P5")


@claim(
    "vendors-longest-path",
    section="vendors",
    given=several,
    scope=ON_Q5,
    proof=repaired_network("IP5", vendors=2).longest_path_is_optimal(),
)
def vendors_longest_path(instance: Instance) -> Outcome:
    """A longest path through the sets S″_t, with the best trades between two levels on each arc, solves IP5."""
    return longest_path_is_optimal(instance, "IP5")
