"""Section 6.2: lower bounds. The printed definitions live here alone; polywh itself uses the repaired ones."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import comb

import polywh as pw
from paper_checks import errata, formulas
from paper_checks.common import S, longest_path_is_optimal, periods, stock, stock_within
from paper_checks.errata import claim
from paper_checks.extreme_points import both_directions, critical_stock_is_a_level, vertices_are_the_critical_points
from paper_checks.introduction import with_one_indicator_a_period
from paper_checks.paths import repaired_network
from polywh import Formula, Instance, Outcome, Period, Point, Scope, statement, variable

ON_P0_PRIME = Scope("lower-bounds", max_T=3, count=200, sharp=[("sharp-lower-bounds", 2), ("sparse", 4)])
ON_P4 = Scope("lower-bounds", max_T=2, count=30, model="IP4", sharp=[("sharp-lower-bounds", 2)])
WITH_AND_WITHOUT = ("IP4", "IP4+complementary")
MAX_CANDIDATES = 200_000


def one_vendor(instance: Instance) -> bool:
    return len(instance.vendors) == 1 and not instance.has_losses and instance.payoff is None


def split_bounds(instance: Instance) -> list[tuple[int, Fraction, Fraction]]:
    """For each split period: its period, and the least and greatest signed move."""
    i = instance
    return [each for t in range(i.T) for each in ((t, -i.Uy[t], -i.Ly[t]), (t, i.Lx[t], i.Ux[t]))]


def printed_critical(instance: Instance, point: Point) -> bool:
    """As printed, any split period of period t is stock-extreme when its stock is Ls_t or Us_t."""
    moves = [move for t in periods(instance) for move in (-point[f"y{t}"], point[f"x{t}"])]
    level, loose = instance.s0, 0
    for move, (t, low, high) in zip(moves, split_bounds(instance)):
        level, loose = level + move, loose + (low < move < high)
        if loose > 1:
            return False
        if level in (instance.Ls[t], instance.Us[t]):
            loose = 0
    return not loose


def printed_critical_points(instance: Instance) -> Iterator[Point]:
    """Every feasible point that is critical as printed: each move is at a bound, or one to the next stock bound."""
    steps, problem = split_bounds(instance), pw.formulation(instance)
    pw.require_size(4 ** len(steps), MAX_CANDIDATES, "there are {} candidates", "use a shorter horizon")
    landing = [set[Fraction]()] * (len(steps) + 1)
    for k, (t, _, _) in reversed(list(enumerate(steps))):
        onward = {level - move for level in landing[k + 1] for move in steps[k + 1][1:]} if landing[k + 1] else set()
        landing[k] = {level for level in onward | {instance.Ls[t], instance.Us[t]} if 0 <= level <= instance.Us[t]}
    plans: list[tuple[Fraction, ...]] = [(instance.s0,)]
    for (t, low, high), targets in zip(steps, landing):
        options = ((plan, {plan[-1] + low, plan[-1] + high, *targets}) for plan in plans)
        plans = [
            (*p, s)
            for p, ends in options
            for s in sorted(ends)
            if low <= s - p[-1] <= high and 0 <= s <= instance.Us[t]
        ]
    for levels in plans:
        ends, middles = levels[::2], levels[1::2]
        row = [b - a for a, b in zip(middles, ends[1:])] + [a - b for a, b in zip(ends, middles)] + list(ends[1:])
        point = Point(zip(problem.variables, row))
        if printed_critical(instance, point) and problem.violation(point.exact) is None:
            yield point


@claim(
    "lower-bounds-vertices-critical",
    section="6.2",
    given=one_vendor,
    scope=ON_P0_PRIME,
    counterexample=Instance(T=1, s0=5, Ls=3, Us=8, Ux=6, Uy=6),
    erratum=errata.STOCK_EXTREME_SALES,
)
def vertices_critical(instance: Instance) -> Outcome:
    """Every vertex of P0′ is critical, where a split period is stock-extreme at stock Ls_t or Us_t."""
    why = "This vertex of P0′ is not critical by the printed definition."
    return pw.for_all(pw.reference_vertices(instance), lambda p: printed_critical(instance, p), why)


@claim(
    "lower-bounds-critical-vertices",
    section="6.2",
    given=one_vendor,
    scope=ON_P0_PRIME,
    counterexample=Instance(T=1, s0=5, Ls=3, Us=8, Ux=6, Uy=6),
    erratum=errata.STOCK_EXTREME_SALES,
)
def critical_vertices(instance: Instance) -> Outcome:
    """Every point of P0′ that is critical in that sense is a vertex."""
    vertices, why = pw.reference_vertices(instance), "This point is critical by the printed definition, and no vertex."
    return pw.for_all(printed_critical_points(instance), lambda p: p in vertices, why)


@claim(
    "lower-bounds-critical-repaired",
    section="6.2",
    given=one_vendor,
    scope=ON_P0_PRIME,
    proof=both_directions(lower_bounds=True),
)
def critical_repaired(instance: Instance) -> Outcome:
    """Theorem 1 holds for P0′ when a sale is stock-extreme at stock 0 or Us_t, and a purchase at Ls_t or Us_t."""
    return vertices_are_the_critical_points(instance)


def printed_levels(instance: Instance) -> list[list[Fraction]]:
    """S′_t as printed: every split period before t, or every one after it, moves by one of its two bounds."""
    pw.require_size(4**instance.T, MAX_CANDIDATES, "S′_t has {} sums", "use a shorter horizon")
    moves, levels = [step[1:] for step in split_bounds(instance)], []
    for t in periods(instance):
        ahead = {
            K + sum(v) for K in (instance.s0, *instance.Ls[:t], *instance.Us[:t]) for v in product(*moves[: 2 * t])
        }
        behind = {K - sum(v) for K in (*instance.Ls[t:], *instance.Us[t:]) for v in product(*moves[2 * t :])}
        levels.append(sorted(level for level in ahead | behind if instance.Ls[t - 1] <= level <= instance.Us[t - 1]))
    return levels


@claim(
    "lower-bounds-levels",
    section="6.2",
    given=one_vendor,
    scope=ON_P0_PRIME,
    counterexample=Instance(T=1, s0=3, Us=10, Lx=2, Ux=5, Ly=1, Uy=4),
    erratum=errata.LEVELS_WITH_LOWER_BOUNDS,
)
def levels(instance: Instance) -> Outcome:
    """At every vertex of P0′, s_t lies in S′_t."""
    return stock_within(pw.reference_vertices(instance), printed_levels(instance), "S′")


@claim(
    "lower-bounds-levels-repaired",
    section="6.2",
    given=one_vendor,
    scope=ON_P0_PRIME,
    proof=statement(critical_stock_is_a_level, lower_bounds=True, uses=critical_repaired),
)
def levels_repaired(instance: Instance) -> Outcome:
    """That holds once 0 joins the anchors of S′_t and the moves of each split period."""
    return stock_within(pw.reference_vertices(instance), pw.stock_levels(instance, "LP0"), "S′")


@statement(lower_bounds=True)
def vertex_has_extreme_cycles(t: Period) -> Formula:
    """At every vertex, each period sells the least or the most that its two stocks allow."""
    t.assume_at_end(t.is_vertex())
    rise = t.s - t.opening
    least, most = pw.maximum(t.Ly, t.Lx - rise), pw.minimum(t.opening, t.Uy, t.Ux - rise)
    return t.always("extreme", t.y.is_one_of(least, most), "each period has the least or the greatest cycle")


@claim("lower-bounds-two-cycles", section="6.2", given=one_vendor, scope=ON_P0_PRIME, proof=vertex_has_extreme_cycles)
def two_cycles(instance: Instance) -> Outcome:
    """At every vertex of P0′, each period has the least or the greatest sell-buy cycle that its two stocks allow."""

    def extreme(point: Point, t: int) -> bool:
        before, i = stock(instance, point, t - 1), t - 1
        rise = point[f"s{t}"] - before
        least, most = max(instance.Ly[i], instance.Lx[i] - rise), min(before, instance.Uy[i], instance.Ux[i] - rise)
        return point[f"y{t}"] in (least, most)

    why = "This vertex has a cycle strictly between the least and the greatest."
    return pw.for_all(pw.reference_vertices(instance), lambda p: all(extreme(p, t) for t in periods(instance)), why)


@claim(
    "p4-extends-p0",
    section="6.2",
    given=one_vendor,
    scope=ON_P4,
    counterexample=Instance(T=1, s0=4, Us=10, Lx=2, Ux=5, Ly=2, Uy=5),
    erratum=errata.INDICATORS_SWITCH_LOWER_BOUNDS,
)
def p4_extends_p0(instance: Instance) -> Outcome:
    """Every vertex of P4 extends a vertex of P0′."""
    why = "This vertex of P4 extends no vertex of P0′."
    return pw.among(pw.reference_vertices(instance, "IP4"), pw.reference_vertices(instance), why)


@statement(model="IP4")
def vertices_are_critical_when_switched(t: Period) -> Formula:
    """A plan is a vertex of P4 exactly when it is critical for the bounds that its indicators switch on."""
    return t.is_vertex() == formulas.critical(t, formulas.halves(t, switched=True))


@claim(
    "p4-extends-p0-repaired", section="6.2", given=one_vendor, scope=ON_P4, proof=vertices_are_critical_when_switched
)
def p4_extends_p0_repaired(instance: Instance) -> Outcome:
    """The vertices of P4 are the critical points of the sets P0′ whose bounds are multiplied by the indicators."""
    found, critical = pw.reference_vertices(instance, "IP4"), pw.critical_points(instance, "IP4")
    return pw.same_points(found, "a vertex of P4", critical, "critical for the bounds that it switches on")


@claim(
    "ip4-network",
    section="6.2",
    given=one_vendor,
    scope=ON_P4,
    counterexample=Instance(s0=0, Us=10, Lx=2, Ly=2, Ux=5, Uy=5, price=[1, 3]),
    erratum=errata.NETWORK_WITH_LOWER_BOUNDS,
)
def ip4_network(instance: Instance) -> Outcome:
    """A longest path through the sets S′_t solves IP4; checked with arcs for every setting of the indicators."""
    return longest_path_is_optimal(instance, "IP4", printed_levels(instance))


@claim(
    "ip4-network-repaired",
    section="6.2",
    given=one_vendor,
    scope=ON_P4,
    proof=[each for model in WITH_AND_WITHOUT for each in repaired_network(model).longest_path_is_optimal()],
)
def ip4_network_repaired(instance: Instance) -> Outcome:
    """With the repaired levels and those arcs, a longest path solves IP4, with or without complementarity."""
    return pw.every(longest_path_is_optimal(instance, model) for model in WITH_AND_WITHOUT)


def all_time_independent(instance: Instance) -> bool:
    keys = ("Us", "Ux", "Uy", "Ls", "Lx", "Ly")
    return one_vendor(instance) and all(len(set(getattr(instance, key))) == 1 for key in keys)


@claim(
    "ip4-time-independent-size",
    section="6.2",
    given=all_time_independent,
    scope=Scope("time-independent-lower-bounds", 6, 200, "IP4", sharp=[("sharp-time-independent-lower-bounds", 3)]),
)
def ip4_time_independent_size(instance: Instance) -> Outcome:
    """Time-independent bounds keep IP4 polynomial, checked as S ≤ 7·C(T+2, 2)² for the repaired levels."""
    return pw.at_most(S(instance), "S", 7 * comb(instance.T + 2, 2) ** 2, "the bound")


def pinned(instance: Instance) -> list[int]:
    return [t for t in periods(instance) if instance.Ls[t - 1] == instance.Us[t - 1]]


@claim(
    "equal-stock-bounds-fix-stock",
    section="6.2",
    given=lambda i: one_vendor(i) and bool(pinned(i)),
    scope=ON_P4,
    counterexample=Instance(T=1, s0=2, Ls=5, Us=5),
    erratum=errata.EMPTY_STORE,
)
def fix_stock(instance: Instance) -> Outcome:
    """In IP4, Ls_t = Us_t fixes s_t at that value."""
    return pw.valid_for(instance, "IP4", [variable("s", t).equals(instance.Us[t - 1]) for t in pinned(instance)])


def pinned_stock_is_fixed(t: Period) -> Formula:
    """In any period with Ls = Us, the stock is Us, times v if the model has it."""
    t.assume_at_end(t.Ls == t.Us)
    return t.s == t.Us * (t.v if t.setting.model.stock_indicators else 1)


@claim(
    "equal-stock-bounds-fix-stock-repaired",
    section="6.2",
    given=lambda i: one_vendor(i) and bool(pinned(i)),
    scope=ON_P4,
    proof=[statement(pinned_stock_is_fixed, model=model, lower_bounds=True) for model in ("IP4", "IP1")],
)
def fix_stock_repaired(instance: Instance) -> Outcome:
    """In IP4, Ls_t = Us_t gives s_t = Us_t·v_t; it fixes s_t in the model without v."""
    with_v = [variable("s", t).equals(instance.Us[t - 1] * variable("v", t)) for t in pinned(instance)]
    without = [variable("s", t).equals(instance.Us[t - 1]) for t in pinned(instance)]
    return pw.valid_for(instance, "IP4", with_v) and pw.valid_for(instance, "IP1", without)


@statement(model="IP4", given=["Lx > 0", "Ly > 0"])
def complementary_is_one_indicator(t: Period) -> Formula:
    """Any period is complementary exactly when w + z ≤ 1."""
    return formulas.is_complementary(t) == (t.w + t.z <= 1)


@claim(
    "lower-bounds-complementarity",
    section="6.2",
    given=lambda i: one_vendor(i) and min(*i.Lx, *i.Ly) > 0,
    scope=ON_P4,
    proof=complementary_is_one_indicator,
)
def lower_bounds_complementarity(instance: Instance) -> Outcome:
    """If Lx and Ly are positive, then in IP4 complementarity is the same as w_t + z_t ≤ 1."""
    quadratic = pw.reference_vertices(instance, "IP4+complementary")
    linear = with_one_indicator_a_period(instance, "IP4")
    return pw.same_points(quadratic, "a vertex under complementarity", linear, "one under w + z ≤ 1")
