"""Descriptions for special bounds, as claims: `polywh prove --claims experiments/conjectures.py`, or `falsify`."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product
from math import ceil
from typing import Any

import polywh as pw
from polywh import Formula, Inequality, Instance, Outcome, Period, Scope, Term, claim, variable

STEADY = Scope("time-independent", max_T=3, count=40)


def time_independent(instance: Instance) -> bool:
    return instance.is_basic and all(len(set(bounds)) == 1 for bounds in (instance.Us, instance.Ux, instance.Uy))


def equal_bounds(instance: Instance) -> bool:
    return time_independent(instance) and instance.Us == instance.Ux == instance.Uy and instance.s0 <= instance.Us[0]


def complementary_covers(instance: Instance) -> Iterator[Inequality]:
    """The rows that complete P2; docs/facet-study.md states them."""
    U, s0, periods = instance.Us[0], instance.s0, range(1, instance.T + 1)
    x, y = ([variable(letter, t) for t in periods] for letter in "xy")
    a = [(variable("x", t), (U - s0) * variable("w", t)) for t in periods]
    b = [(variable("y", t), s0 * variable("z", t)) for t in periods]
    for t in periods:
        X, Y, earlier = sum(x[1:t], x[0]), sum(y[1:t], y[0]), a[: t - 1] + b[: t - 1]
        yield y[t - 1] <= (variable("s", t - 1) if t > 1 else s0)
        yield y[t - 1] + variable("s", t) <= U
        yield from (sum(terms) >= X for terms in product(*earlier, a[t - 1]))
        yield from (sum(terms) >= Y for terms in product(*earlier, b[t - 1]))
        yield from (s0 * X + (U - s0) * Y <= U * sum(terms) + s0 * (U - s0) for terms in product(*earlier))


def _credits(t: Period, a: Term, b: Term) -> tuple[Term, Term, Formula]:
    """E and F, which the periods before leave for purchases and for sales, and this period's complementary covers."""
    D, E, F = t.U - t.s0, t.recall("E", 0), t.recall("F", 0)
    t.keep("E", E + a + b - t.x)
    t.keep("F", F + a + b - t.y)
    weighted = t.s0 * t.x + D * t.y <= t.s0 * E + D * F + t.s0 * D
    return E, F, pw.all_of([t.y <= t.opening, t.y + t.s <= t.U, t.x - a <= E, t.y - b <= F, weighted])


def _quotient(t: Period, name: str, top: Term, positive: Term) -> Term:
    t.assume((value := t.choose(name)) * positive == top)
    return value


@pw.statement(model="P2", bounds="equal", given="s0 <= U")
def covers_are_valid(t: Period) -> Formula:
    """Every plan meets the complementary covers."""
    E, F, covers = _credits(t, pw.minimum(t.x, (t.U - t.s0) * t.w), pw.minimum(t.y, t.s0 * t.z))
    t.suggest(E >= 0, F >= 0, t.opening + E >= t.s0, t.opening - F <= t.s0, t.opening <= t.U)
    return covers


@pw.statement(bounds="equal", given=["s0 > 0", "s0 < U"])
def flows_split(t: Period) -> Formula:
    """In the relaxation, ω = a/D, g = (x − a)/s0, ζ = b/s0 and d = (y − b)/D have 0 ≤ g ≤ ω ≤ w and 0 ≤ d ≤ ζ ≤ z."""
    bounded = []
    for name, flow, low, high in (("x", t.x, t.U - t.s0, t.s0), ("y", t.y, t.s0, t.U - t.s0)):
        t.assume(flow <= t.U * (indicator := t.choose(f"on_{name}")))
        least = pw.minimum(flow, low * indicator)
        most, rest = _quotient(t, f"most_{name}", least, low), _quotient(t, f"rest_{name}", flow - least, high)
        bounded += [rest >= 0, rest <= most, most <= indicator]
    return pw.all_of(bounded)


@pw.statement(bounds="equal", given=["s0 > 0", "s0 < U"])
def covers_are_enough(t: Period) -> Formula:
    """A point that meets the covers is the mean of a random plan, which is at s0, empty or full with chance p, e or f.

    The point is in the coordinates of `flows_split`, so E and F are those of `_credits` over s0 and D.
    """
    U, s0, D = t.U, t.s0, t.U - t.s0
    w, z, om, g, ze, d = map(t.choose, ("w", "z", "om", "g", "ze", "d"))
    t.assume(t.x == D * om + s0 * g, t.y == s0 * ze + D * d, g >= 0, g <= om, om <= w, d >= 0, d <= ze, ze <= z)
    E, F = t.recall("E", 0), t.recall("F", 0)
    t.keep("E", E + ze - g)
    t.keep("F", F + om - d)
    t.assume(g <= E, d <= F, t.y + t.s <= U, s0 * t.x + D * t.y <= s0 * s0 * E + D * D * F + s0 * D)
    p, e, f = t.recall("p", 1), t.recall("e", 0), t.recall("f", 0)
    t.suggest(p >= 0, e >= 0, f >= 0, p + e + f == 1, t.opening == s0 * p + U * f, (p == 0) | ((e == E) & (f == F)))
    # The chances of filling up (al) and of selling out (be) from s0, which is left as fast as the indicators allow.
    must_sell = pw.maximum(0, _quotient(t, "b3", t.y - U * f, s0))
    al, be = t.choose("al"), t.choose("be")
    t.assume(al == pw.minimum(om - g, p - must_sell), be == pw.minimum(ze - d, p - al))
    # The rest is bought when empty (ga), and sold when full (de).
    ga, de = _quotient(t, "ga", t.x - D * al, U), _quotient(t, "de", t.y - s0 * be, U)
    t.keep("p", p - al - be)
    t.keep("e", e - ga + be + de)
    t.keep("f", f - de + al + ga)
    return pw.all_of([al >= 0, be >= 0, ga >= 0, de >= 0, al + be <= p, ga <= e, de <= f, al + ga <= w, be + de <= z])


@claim(
    "p2-equal-bounds",
    given=equal_bounds,
    scope=Scope("equal", max_T=3, count=40),
    proof=[covers_are_valid, flows_split, covers_are_enough],
)
def p2_equal_bounds(instance: Instance) -> Outcome:
    """If all bounds equal U ≥ s0, the LP relaxation and the complementary covers describe P2."""
    return pw.describes(
        instance, "IP2", [*pw.formulation(instance, "IP2").rows.values(), *complementary_covers(instance)]
    )


def equal_rates(instance: Instance) -> bool:
    return (
        time_independent(instance)
        and instance.Ux == instance.Uy
        and instance.Ux[0] > 0
        and instance.s0 <= instance.Us[0]
    )


def one_remainder(instance: Instance) -> bool:
    return equal_rates(instance) and len({level % instance.Ux[0] for level in (0, instance.s0, instance.Us[0])}) <= 2


def interval_roundings(instance: Instance) -> Iterator[Inequality]:
    """For equal rates C: the rounding, by C, of each limit on the net flow over a run of split periods."""
    C, Us, s0 = instance.Ux[0], instance.Us[0], instance.s0
    steps = [
        (flow, variable(flow, t), variable(flag, t)) for t in range(1, instance.T + 1) for flow, flag in ("yz", "xw")
    ]
    for first, end in combinations(range(len(steps) + 1), 2):
        for own, room in (("x", Us if first else Us - s0), ("y", Us if first else s0)):
            q, r = divmod(room, C)
            run = steps[first:end]
            if r and run[-1][0] == own:
                choices = [
                    (0 * flow, flow - r * flag) if letter == own else (-flow, (r - C) * flag)
                    for letter, flow, flag in run
                ]
                yield from (sum(terms[1:], terms[0]) <= (C - r) * q for terms in product(*choices))


def _rounding(own: str, q: int, from_start: bool) -> pw.Statement:
    """The roundings of all runs that end with a flow `own` in period l, where the room holds q whole trades.

    A run starts with the sale of period 1, or else anywhere: then its sales start at k, and its purchases at j.
    """
    room = "Us" if not from_start else "(Us - s0)" if own == "x" else "s0"
    r, rest = f"({room} - {q}*Ux)", f"({q + 1}*Ux - {room})"
    k, j, starts = ("1", "1", "") if from_start else ("k", "j", ", j in 1..l, k in j..j+1")
    if own == "x":
        row = f"sum(max(0, x[u] - {r}*w[u]) for u in {j}..l) - sum(min(y[u], {rest}*z[u]) for u in {k}..l)"
    else:
        row = f"sum(max(0, y[u] - {r}*z[u]) for u in {k}..l) - sum(min(x[u], {rest}*w[u]) for u in {j}..l-1)"
    text = f"{r} < 0 or {rest} < 0 or {row} <= {q}*{rest} for l in 1..T{starts}"
    return pw.statement(text, model="P1", bounds="steady", given=["Ux = Uy", "s0 <= Us <= 3*Ux"])


@claim(
    "interval-roundings-valid",
    given=lambda instance: equal_rates(instance) and instance.Us[0] <= 3 * instance.Ux[0],
    scope=STEADY,
    proof=[_rounding(*case) for case in product("xy", range(3), (True, False))],
)
def interval_roundings_valid(instance: Instance) -> Outcome:
    """If Ux = Uy and Us is at most three times that, the interval roundings of every run are valid for P1."""
    return pw.valid_for(instance, "IP1", set(interval_roundings(instance)))


def _roundings_describe_p1(instance: Instance) -> Outcome:
    return pw.describes(
        instance, "IP1", [*pw.formulation(instance, "IP1").rows.values(), *set(interval_roundings(instance))]
    )


@claim("p1-one-remainder", given=one_remainder, scope=STEADY)
def p1_one_remainder(instance: Instance) -> Outcome:
    """If Ux = Uy and two of 0, s0 and Us agree modulo it, the relaxation and the interval roundings describe P1."""
    return _roundings_describe_p1(instance)


@claim("p1-equal-rates", given=equal_rates, scope=STEADY, counterexample=Instance(T=3, s0=4, Us=17, Ux=10, Uy=10))
def p1_equal_rates(instance: Instance) -> Outcome:
    """If Ux = Uy, the LP relaxation and the interval roundings describe P1."""
    return _roundings_describe_p1(instance)


def _subsets(items: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
    return (subset for size in range(len(items) + 1) for subset in combinations(items, size))


def mixing(instance: Instance) -> Iterator[Inequality]:
    """Mixing inequalities over the cumulative limits on sales, and on purchases; docs/facet-study.md derives them."""
    periods, (Us, Ux, Uy) = range(1, instance.T + 1), (bounds[0] for bounds in (instance.Us, instance.Ux, instance.Uy))
    # A purchase follows its own period's sale, but a sale follows only earlier purchases: hence the lag.
    for own, flag, rate, other, other_rate, room, lag in (
        ("y", "z", Uy, "x", Ux, instance.s0, 1),
        ("x", "w", Ux, "y", Uy, Us - instance.s0, 0),
    ):
        for A in filter(None, _subsets(periods) if rate else ()):
            for B in _subsets(range(1, A[-1] + 1 - lag)):
                slack = sum(rate * variable(flag, u) - variable(own, u) for u in A) + sum(variable(other, u) for u in B)
                rows = []  # (remainder, Z - ⌊b/rate⌋) of the limit rate·Z - slack ≤ b on each prefix of A
                for t in A:
                    b = room + other_rate * sum(u not in B for u in range(1, t + 1 - lag))
                    rows.append(
                        (
                            -b - rate * (ceil(-b / rate) - 1),
                            ceil(-b / rate) + sum(variable(flag, u) for u in A if u <= t),
                        )
                    )
                for chosen in filter(None, _subsets(sorted(rows, key=lambda row: row[0]))):
                    steps = zip(chosen, [0, *(remainder for remainder, _ in chosen)])
                    mixed = sum(
                        ((remainder - before) * excess for (remainder, excess), before in steps), 0 * variable(flag, 1)
                    )
                    yield mixed <= slack
                    yield mixed + (rate - chosen[-1][0]) * (chosen[0][1] - 1) <= slack


@claim("mixing-valid", given=time_independent, scope=STEADY)
def mixing_valid(instance: Instance) -> Outcome:
    """With time-independent bounds, the mixing inequalities are valid for P1."""
    return pw.valid_for(instance, "IP1", set(mixing(instance)))


def _is_explained(instance: Instance, model: str) -> Outcome:
    facets = pw.find_facets(instance, model)
    named = [facet.inequality for facet in facets if facet.family != "unexplained"]
    return pw.describes(instance, model, [*pw.formulation(instance, model).rows.values(), *facets.equations, *named])


@claim(
    given=lambda instance: instance.is_basic and instance.T <= 2 and instance.s0 <= instance.Us[0],
    scope=Scope(max_T=2),
    counterexample=Instance(T=2, s0=11, Us=[13, 12], Ux=5, Uy=3),
)
def formulas_at_two_periods(instance: Instance) -> Outcome:
    """For T ≤ 2, the facets that polywh names describe P1 and P2."""
    return _is_explained(instance, "IP1") and _is_explained(instance, "IP2")
