"""Section 2: the vertices of P0."""

import random
from fractions import Fraction
from typing import Any

import polywh as pw
from paper_checks import errata, formulas
from paper_checks.common import BASIC, ON_P0, S, basic, periods, stock, stock_within
from paper_checks.errata import claim
from polywh import Formula, Instance, Outcome, Period, Point, PointSet, Scope, statement

ON_SIZES = Scope((*BASIC, "wide"), max_T=4, count=200)


def midpoints(points: PointSet, count: int = 20) -> list[Point]:
    """Some points that are certainly not vertices: between near neighbours in the list, and between random pairs."""
    rng, size = random.Random(0), len(points)
    pairs = [
        (i := rng.randrange(size), (i + rng.choice((1, 2, rng.randrange(size)))) % size)
        for _ in range(count * bool(size))
    ]
    halves = ([Fraction(a + b, 2) for a, b in zip(points.rows[i], points.rows[j])] for i, j in pairs if i != j)
    return [Point(zip(points.variables, row)) for row in halves]


def vertices_are_the_critical_points(instance: Instance) -> Outcome:
    """The two lists are compared whole. The test of a single point is tried on some of each kind."""
    vertices = pw.reference_vertices(instance)
    spread = PointSet(vertices.variables, vertices.rows[:: len(vertices) // 30 + 1])
    return (
        pw.for_all(spread, lambda p: pw.criticality(instance, p), "This vertex fails the test for critical points.")
        and pw.same_points(vertices, "a vertex", pw.critical_points(instance), "among the listed critical points")
        and pw.for_all(midpoints(vertices), lambda p: not pw.criticality(instance, p), "This midpoint is critical.")
    )


def vertex_is_critical(t: Period) -> Formula:
    """Every vertex is critical."""
    t.assume_at_end(t.is_vertex())
    return formulas.critical(t)


def critical_is_vertex(t: Period) -> Formula:
    """Every critical point is a vertex."""
    t.assume_at_end(formulas.critical(t))
    return t.is_vertex()


def critical_stock_is_a_level(t: Period) -> Formula:
    """At every critical point, the stock of each period lies in its S_t."""
    t.assume_at_end(formulas.critical(t))
    return formulas.stock_in_levels(t)


def both_directions(**setting: Any) -> list[pw.Statement]:
    return [statement(each, **setting) for each in (vertex_is_critical, critical_is_vertex)]


@statement
def stock_between_is_bounded(t: Period) -> Formula:
    """In any period, the stock after the sale lies in [0, Us]."""
    return (t.opening - t.y >= 0) & (t.opening - t.y <= t.Us)


@claim("split-stock-bounds", section="2", given=basic, scope=ON_P0, proof=stock_between_is_bounded)
def split_stock_bounds(instance: Instance) -> Outcome:
    """The stock between a period's sale and its purchase lies in [0, Us_t]."""
    before = [instance.s0, *(pw.variable("s", t) for t in periods(instance))]
    between = [(before[t - 1] - pw.variable("y", t), instance.Us[t - 1]) for t in periods(instance)]
    return pw.valid_for(instance, "LP0", [row for level, U in between for row in (level >= 0, level <= U)])


@claim("theorem-1", section="2", given=basic, scope=ON_P0, proof=both_directions())
def theorem_1(instance: Instance) -> Outcome:
    """The vertices of P0 are exactly its critical points (both directions)."""
    return vertices_are_the_critical_points(instance)


@claim(
    "theorem-2", section="2.1", given=basic, scope=ON_P0, proof=statement(critical_stock_is_a_level, uses="theorem-1")
)
def theorem_2(instance: Instance) -> Outcome:
    """At every vertex of P0, s_t lies in S_t."""
    return stock_within(pw.reference_vertices(instance), pw.stock_levels(instance), "S")


@claim("remark-1-exponential", section="2.1", given=basic, scope=ON_SIZES)
def remark_1_exponential(instance: Instance) -> Outcome:
    """S = O(T·4^T), checked as the explicit bound |S_t| ≤ (t+2)·4^t + (T-t+1)·4^(T-t)."""
    return levels_within_power(instance, pw.stock_levels(instance), 4)


def levels_within_power(instance: Instance, levels: list[list[Fraction]], base: int) -> Outcome:
    T = instance.T
    return pw.every(
        pw.at_most(
            len(S_t),
            f"The number of levels in period {t}",
            (t + 2) * base**t + (T - t + 1) * base ** (T - t),
            "the bound",
        )
        for t, S_t in enumerate(levels, 1)
    )


def integral(instance: Instance) -> bool:
    return basic(instance) and all(n.denominator == 1 for n in (instance.s0, *instance.Us, *instance.Ux, *instance.Uy))


@claim(
    "remark-1",
    section="2.1",
    given=integral,
    scope=ON_SIZES,
    counterexample=Instance(T=2, s0=1, Us=3, Ux=1, Uy=2),
    erratum=errata.LEVEL_ZERO,
)
def remark_1(instance: Instance) -> Outcome:
    """For integral data, S ≤ max Us_t."""
    return pw.at_most(S(instance), "S", max(instance.Us), "max Us")


@claim("remark-1-repaired", section="2.1", given=integral, scope=ON_SIZES)
def remark_1_repaired(instance: Instance) -> Outcome:
    """For integral bounds and integral s0, S ≤ max Us_t + 1."""
    return pw.at_most(S(instance), "S", max(instance.Us) + 1, "max Us + 1")


@statement
def vertex_follows_a_or_b(t: Period) -> Formula:
    """At every vertex, each period follows equation (a) or (b)."""
    t.assume_at_end(t.is_vertex())
    return t.always("follows", formulas.follows_a(t) | formulas.follows_b(t), "each period follows (a) or (b)")


@claim("equations-a-b", section="2.1", given=basic, scope=ON_P0, proof=vertex_follows_a_or_b)
def equations_a_b(instance: Instance) -> Outcome:
    """At every vertex of P0, (x_t, y_t) follows from s_{t-1} and s_t by equation (a) or (b)."""
    vertices = pw.reference_vertices(instance)
    return pw.every(
        pw.for_all(
            vertices.project([f"s{t - 1}"] * (t > 1) + [f"x{t}", f"y{t}", f"s{t}"]),
            lambda p, t=t: (
                (p[f"x{t}"], p[f"y{t}"])  # type: ignore[misc]
                in pw.sell_buy_cycles(instance, t, stock(instance, p, t - 1), p[f"s{t}"]).values()
            ),
            f"Period {t} of a vertex has these values, which follow neither (a) nor (b).",
        )
        for t in periods(instance)
    )
