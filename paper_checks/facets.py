"""Open problem 2, the facets of P1: the flow covers, and what is known for equal bounds."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

import polywh as pw
from paper_checks import formulas
from paper_checks.common import basic, equal_bounds, periods
from paper_checks.errata import claim
from polywh import Formula, Inequality, Instance, Outcome, Period, Scope, cases, statement, variable


def node_covers(instance: Instance) -> Iterator[Inequality]:
    """A run of split periods is a node: Σ inflows - Σ outflows ≤ b, where either purchases or sales flow in. Take a set
    C of its flows whose net capacity exceeds b by λ > 0. Then, with each flow f ≤ U·i for its indicator i,

    Σ_{inflows in C} (f + (U - λ)⁺·(1 - i)) ≤ b + Σ_{outflows in C} U + Σ_{other outflows} min(f, λ·i).
    """
    steps = [
        (sign, variable(flow, t), variable(indicator, t), bounds[t - 1], instance.Us[t - 1])
        for t in periods(instance)
        for sign, flow, indicator, bounds in ((-1, "y", "z", instance.Uy), (1, "x", "w", instance.Ux))
    ]
    pw.require_size(3 ** len(steps), 10_000, "a run has {} covers", "use a shorter horizon")
    for (first, end), direction in product(combinations(range(len(steps) + 1), 2), (1, -1)):
        low, high = (0, steps[first - 1][-1]) if first else (instance.s0, instance.s0)
        run, b = steps[first:end], steps[end - 1][-1] - low if direction > 0 else high
        for cover in product((True, False), repeat=len(run)):
            excess = sum(direction * sign * U for (sign, _, _, U, _), inside in zip(run, cover) if inside) - b
            terms = [
                [f + max(U - excess, 0) * (1 - i) if inside else 0 * f]
                if sign == direction
                else ([0 * f - U] if inside else [-f, -excess * i])
                for (sign, f, i, U, _), inside in zip(run, cover)
            ]
            yield from (sum(choice) <= b for choice in (product(*terms) if excess > 0 else ()))  # type: ignore[misc]


def cover_holds(t: Period, direction: int) -> Formula:
    """The run starts at any split period, and ends at either half of the last period. λ is guessed in period 1."""
    is_first = t.recall("is_first", True, "t is 0")
    excess = t.keep("excess", cases(is_first, t.choose("excess"), t.recall("excess", 0, "λ")))
    started = t.recall("started", False, "the run has started")
    left = t.recall("left", 0, "the cover's left side less its right, but for the last stock's part of b")
    net = t.recall("net", 0, "C's net capacity less b, but for that part")
    opening = cases(is_first, t.s0, 0) if direction > 0 else -t.recall("ceiling", t.s0, "the stock's upper bound")
    closing, verdicts = t.Us if direction > 0 else 0, []
    for half, name, indicator in zip(formulas.halves(t), "yx", (t.z, t.w)):
        ((flow, _, U),), inside = half.flows, t.choose(f"{name}_in_C", bool)
        if half.gain == direction:
            term, capacity = cases(inside, flow + pw.maximum(U - excess, 0) * (1 - indicator), 0), U
        else:
            term, capacity = -cases(inside, U, pw.minimum(flow, excess * indicator)), -U
        left, net = cases(started, left, opening) + term, cases(started, net, opening) + cases(inside, capacity, 0)
        started, opening = started | t.choose(f"starts_at_{name}", bool), 0 if direction > 0 else -t.Us
        verdicts.append((started & (excess > 0) & (excess == net - closing)).implies(left <= closing))
    kept = {"is_first": False, "started": started, "left": left, "net": net} | (
        {} if direction > 0 else {"ceiling": t.Us}
    )
    for name, value in kept.items():
        t.keep(name, value)
    return pw.all_of(verdicts)


@statement(model="IP1")
def purchase_cover_holds(t: Period) -> Formula:
    """On any run of split periods and for any set C, the flow cover holds in which purchases flow in."""
    return cover_holds(t, 1)


@statement(model="IP1")
def sale_cover_holds(t: Period) -> Formula:
    """On any run of split periods and for any set C, the flow cover holds in which sales flow in."""
    return cover_holds(t, -1)


@claim(
    "flow-covers-valid",
    section="7",
    given=basic,
    scope=Scope(max_T=2, count=30),
    proof=[purchase_cover_holds, sale_cover_holds],
)
def flow_covers_valid(instance: Instance) -> Outcome:
    """The flow covers of each run of split periods are valid for P1 (not a claim of the paper)."""
    return pw.valid_for(instance, "IP1", dict.fromkeys(node_covers(instance)))


def flow_covers(instance: Instance) -> Iterator[Inequality]:
    """With a_u = min(x_u, (U - s0)·w_u) and b_u = min(y_u, s0·z_u), and each minimum expanded:

    Σ_{u≤t} x_u ≤ Σ_{u≤t} (a_u + b_u)   and   Σ_{u≤t} y_u ≤ Σ_{u≤t} b_u + Σ_{u<t} a_u.
    """
    pw.require_size(4**instance.T, 4096, "there are {} choices of a cover", "use a shorter horizon")
    a = [(variable("x", u), (instance.Us[0] - instance.s0) * variable("w", u)) for u in periods(instance)]
    b = [(variable("y", u), instance.s0 * variable("z", u)) for u in periods(instance)]
    for t in periods(instance):
        for own, terms in ((a[:t], a[:t] + b[:t]), (b[:t], b[:t] + a[: t - 1])):
            total = sum((flow for flow, _ in own[1:]), own[0][0])
            yield from (total <= sum(choice) for choice in product(*terms))


def starts_within_equal_bounds(instance: Instance) -> bool:
    return equal_bounds(instance) and instance.s0 <= instance.Us[0]


@statement(model="IP1", bounds="equal", given="s0 <= U")
def equal_bounds_covers_hold(t: Period) -> Formula:
    """With a = min(x, (U - s0)·w) and b = min(y, s0·z): Σ x ≤ Σ (a + b), and Σ y ≤ Σ b + Σ a before the last period."""
    a, b = pw.minimum(t.x, (t.U - t.s0) * t.w), pw.minimum(t.y, t.s0 * t.z)
    return (t.total("bought", t.x - a - b) <= 0) & (t.total("sold", t.y - a - b) + a <= 0)


ON_COVERS = Scope("equal", max_T=3, count=30)


@claim(
    "equal-bounds-flow-covers-valid",
    section="7",
    given=starts_within_equal_bounds,
    scope=replace(ON_COVERS, max_T=2),
    proof=equal_bounds_covers_hold,
)
def equal_bounds_flow_covers_valid(instance: Instance) -> Outcome:
    """If all bounds equal U ≥ s0, the two families of flow covers are valid for P1 (not a claim of the paper)."""
    return pw.valid_for(instance, "IP1", dict.fromkeys(flow_covers(instance)))


@claim("equal-bounds-flow-covers", section="7", given=starts_within_equal_bounds, scope=ON_COVERS)
def equal_bounds_flow_covers(instance: Instance) -> Outcome:
    """If all bounds equal U ≥ s0, the LP relaxation and the flow covers describe P1 (not a claim of the paper)."""
    return pw.describes(instance, "IP1", [*pw.formulation(instance, "IP1").rows.values(), *flow_covers(instance)])
