"""Section 1: the remarks on complementarity, and the two reductions."""

from dataclasses import replace
from fractions import Fraction
from math import lcm

import polywh as pw
from paper_checks import formulas
from paper_checks.common import ON_HULLS, ON_P0, basic, fixed_costs_are_costs, is_complementary, periods
from paper_checks.errata import claim
from paper_checks.paths import is_bounded
from polywh import Formula, Instance, Outcome, Period, Point, PointSet, Term, statement, variable


def with_one_indicator_a_period(instance: Instance, model: str) -> PointSet:
    """The vertices when w_t + z_t ≤ 1 stands in for complementarity."""
    problem = pw.formulation(instance, model)
    extra = {f"one_{t}": variable("w", t) + variable("z", t) <= 1 for t in periods(instance)}
    return pw.feasible_set_vertices(replace(problem, rows=problem.rows | extra, complementary=()))


@statement(model="IP1")
def one_indicator_is_complementary(t: Period) -> Formula:
    """Any period with w + z ≤ 1 meets the rows of IP2."""
    t.assume(t.w + t.z <= 1)
    return t.satisfies("IP2")


@statement(model="IP2")
def one_indicator_is_enough(t: Period) -> Formula:
    """For g, h ≤ 0, any period stays feasible with its least indicators. Those have w + z ≤ 1, and pay no less."""
    least = formulas.least_indicators(t)
    return t.satisfies("IP1", **least) & (least["w"] + least["z"] <= 1) & (formulas.gain_on_least(t) <= 0)


@claim(
    "complementarity-as-w-plus-z",
    section="1.1",
    given=fixed_costs_are_costs,
    scope=ON_HULLS,
    proof=[one_indicator_is_complementary, one_indicator_is_enough],
)
def linear_complementarity(instance: Instance) -> Outcome:
    """For g, h ≤ 0, IP2 keeps its optimum when w_t + z_t ≤ 1 replaces x_t·y_t = 0."""
    linear = pw.best_value(instance, with_one_indicator_a_period(instance, "IP2"))
    return pw.same_value(linear, "The optimum with w + z ≤ 1", pw.reference_optimum(instance, "IP2"), "that of IP2")


@statement
def cancelling_a_cycle_costs_nothing(t: Period) -> Formula:
    """In any period with p + c ≤ 0, lowering both flows by the lesser makes it complementary, and it pays no less."""
    p, c, cycle = t.choose("p"), t.choose("c"), pw.minimum(t.x, t.y)
    t.assume(p + c <= 0)
    x, y = t.x - cycle, t.y - cycle
    return t.satisfies("LP0+complementary", x=x, y=y) & (p * y + c * x >= p * t.y + c * t.x)


@claim("complementarity-redundant", section="1.3", given=basic, scope=ON_P0, proof=cancelling_a_cycle_costs_nothing)
def complementarity_redundant(instance: Instance) -> Outcome:
    """With p_t lowered until p_t + c_t ≤ 0, complementarity does not change the optimum of LP0."""
    points = pw.reference_vertices(instance)
    spread = instance.replace(p=[min(p, -c) for p, c in zip(instance.p, instance.c)])
    restricted = pw.best_value(spread, points.where(is_complementary))
    return pw.same_value(restricted, "The best complementary vertex", pw.best_value(spread, points), "the optimum")


@statement(model="IP1", trusts="exact-penalty")
def meeting_the_demands_sells_most(t: Period) -> Formula:
    """The plans are bounded. None sells more than Σ Uy, and just those sell as much that have y = Uy throughout."""
    unmet, meets = t.total("unmet", t.Uy - t.y), t.always("meets", t.y == t.Uy, "each period sells its demand")
    return is_bounded(t) & (unmet >= 0) & ((unmet == 0) == meets)


@claim("lot-sizing-reduction", section="1.3", given=basic, scope=ON_HULLS, proof=meeting_the_demands_sells_most)
def lot_sizing_reduction(instance: Instance) -> Outcome:
    """IP1 with Uy = d and a large sale price M solves IP1 with y fixed at the demands d, when they can be met."""
    demand = sum(instance.Uy)
    problem, unpaid = pw.formulation(instance, "IP1"), instance.replace(p=0)
    fixed = {f"demand_{t}": variable("y", t) >= instance.Uy[t - 1] for t in periods(instance)}
    lot_sizing = pw.best_value(unpaid, pw.feasible_set_vertices(replace(problem, rows=problem.rows | fixed)))
    # The terms other than the sales stay below `span` in size.
    span = 1 + sum(map(abs, instance.g + instance.h)) + sum(map(abs, instance.c + instance.r)) * max(instance.Us)
    M = large_price(instance, span)
    reduced = pw.reference_optimum(instance.replace(p=M), "IP1")
    net = None if reduced is None else reduced - M * demand
    return pw.same_value(net if net is not None and net > -span else None, "IP1 less M·Σd", lot_sizing, "lot-sizing")


def large_price(instance: Instance, span: Fraction) -> Fraction:
    """A vertex that misses a demand misses it by 1/grain at least, which this price makes cost twice the span."""
    grain = lcm(*(bound.denominator for bound in (instance.s0, *instance.Us, *instance.Ux, *instance.Uy)))
    return 2 * grain * span


def split_in_two(instance: Instance) -> Instance:
    """Each period becomes one that only sells and one that only buys."""

    def weave(first: object, second: object) -> list[Fraction]:
        columns = [each if isinstance(each, tuple) else (0,) * instance.T for each in (first, second)]
        return [value for pair in zip(*columns) for value in pair]

    selling = {key: weave(getattr(instance, key), 0) for key in ("Uy", "p", "h")}
    buying = {key: weave(0, getattr(instance, key)) for key in ("Ux", "c", "g", "r")}
    return Instance(s0=instance.s0, Us=weave(instance.Us, instance.Us), **selling, **buying)


def is_split(t: Period, between: Term, idle: dict[str, Term]) -> Formula:
    """Two periods of IP2, with the stock `between` them. The first has this period's y and z, and the second its x, w
    and s; so they pay the same. `idle` has their other variables, whose bounds and prices are 0."""
    selling = t.satisfies("IP2", s=between, Ux=0, x=idle["x"], w=idle["w"])
    return selling & t.satisfies("IP2", opening=between, Uy=0, y=idle["y"], z=idle["z"])


@statement(model="IP1")
def plan_splits(t: Period) -> Formula:
    """Each period of IP1 is a selling and a buying period of IP2."""
    return is_split(t, t.opening - t.y, dict.fromkeys("xywz", 0 * t.s))


@statement(model="IP1", feasible=False)
def split_plan_joins(t: Period) -> Formula:
    """Any selling and buying period of IP2 together are a period of IP1."""
    split = is_split(t, t.choose("between"), {name: t.choose(f"idle_{name}") for name in "xywz"})
    t.assume_at_end(t.always("split", split, "each period is a selling and a buying period of IP2"))
    return t.satisfies("IP1")


@claim(
    "ip1-to-ip2-reduction",
    section="1.3",
    given=fixed_costs_are_costs,
    scope=ON_HULLS,
    proof=[plan_splits, split_plan_joins],
)
def ip1_to_ip2_reduction(instance: Instance) -> Outcome:
    """Splitting each period into a selling and a buying one turns IP1 into an IP2 with the same optimum."""
    split = split_in_two(instance)
    # IP2 on 2T periods has too many slices. With g, h ≤ 0, an indicator is best at 1 just where its flow is positive.
    points = pw.reference_vertices(split)
    flags = {f"{a}{t}": f"{b}{t}" for a, b in ("wx", "zy") for t in periods(split)}
    plans = [
        Point(point.exact | {flag: int(point.exact[flow] > 0) for flag, flow in flags.items()}) for point in points
    ]
    problem = pw.formulation(split, "IP2")
    optimum = pw.best_value(split, PointSet.of(problem.variables, plans))
    return pw.for_all(plans, lambda p: problem.violation(p.exact) is None, "The point is not feasible for IP2.") and (
        pw.same_value(optimum, "The optimum of the split IP2", pw.reference_optimum(instance, "IP1"), "that of IP1")
    )
