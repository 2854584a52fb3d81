"""Section 5: bounds with structure."""

from fractions import Fraction
from math import floor, gcd, lcm, prod

import polywh as pw
from paper_checks import errata, formulas
from paper_checks.common import S, basic, equal_bounds, time_independent
from paper_checks.errata import claim
from paper_checks.fixed_costs import formulation_within
from polywh import Formula, Instance, Outcome, Period, Scope, Term, Violation, statement

ON_EQUAL = Scope("equal", max_T=5, count=200, sharp=[("sharp-equal", 5)])
ON_STEADY = Scope("time-independent", max_T=4, count=200, sharp=[("sharp-time-independent", 2)])
ON_LATTICES = Scope(("lattice", "general"), max_T=4, count=200)
ON_FEW_VALUES = Scope(("degenerate", "time-independent"), 12, 200, sharp=[("sharp-equal", 12)])


def three_levels(instance: Instance) -> Outcome:
    allowed = {0, instance.s0, instance.Us[0]}
    return pw.every(
        Violation(f"S_{t} contains {level}, which is none of 0, s0 and U.")
        for t, levels in enumerate(pw.stock_levels(instance), 1)
        for level in levels
        if level not in allowed
    )


@claim(
    "equal-bounds-levels",
    section="5",
    given=equal_bounds,
    scope=ON_EQUAL,
    counterexample=Instance(T=1, s0=3, Us=2),
    erratum=errata.START_ABOVE_EQUAL_BOUNDS,
)
def equal_bounds_levels(instance: Instance) -> Outcome:
    """If all bounds equal U, then S_t ⊆ {0, s0, U}."""
    return three_levels(instance)


@statement(bounds="equal", given="s0 <= U", feasible=False)
def sums_of_bounds_give_three_levels(t: Period) -> Formula:
    """An anchor plus or minus at most T moves of U is 0, s0 or U if it lies in [0, U]."""
    # A purchase and a sale of U cancel, so the moves that are left all go one way.
    moves, anchor = t.total("moves", pw.cases(t.choose("moves", bool), t.U, 0)), t.choose("anchor")
    level = anchor + pw.cases(t.choose("buys", bool), moves, -moves)
    t.assume_at_end(anchor.is_one_of(0, t.s0, t.U), level >= 0, level <= t.U)
    return level.is_one_of(0, t.s0, t.U)


@claim(
    "equal-bounds-levels-repaired",
    section="5",
    given=lambda i: equal_bounds(i) and i.s0 <= i.Us[0],
    scope=ON_EQUAL,
    proof=sums_of_bounds_give_three_levels,
)
def equal_bounds_levels_repaired(instance: Instance) -> Outcome:
    """If all bounds equal U and s0 ≤ U, then S_t ⊆ {0, s0, U}."""
    return three_levels(instance)


@claim("equal-bounds-size", section="5", given=equal_bounds, scope=ON_EQUAL)
def equal_bounds_size(instance: Instance) -> Outcome:
    """With equal bounds the algorithms and formulations are O(T), checked as S ≤ 3 and |A| ≤ 18T."""
    return pw.at_most(S(instance), "S", 3, "the bound") and formulation_within(instance, "IP1", 18 * instance.T)


def capping_changes_nothing(instance: Instance, first_sale: Fraction) -> Outcome:
    U = instance.Us[0]
    capped = instance.replace(Ux=min(instance.Ux[0], U), Uy=min(instance.Uy[0], first_sale))
    return pw.same_points(
        pw.reference_vertices(instance), "a vertex of P0", pw.reference_vertices(capped), "one after capping the rates"
    )


def capping_keeps_the_plans(t: Period, first_sale: Term) -> Formula:
    capped = t.satisfies("LP0", Ux=pw.minimum(t.Ux, t.Us), Uy=pw.minimum(t.Uy, first_sale))
    return formulas.in_p0(t) == t.always("capped", capped, "the plan obeys the capped rates")


@statement(bounds="steady", feasible=False)
def capping_at_the_start_keeps_the_plans(t: Period) -> Formula:
    """A plan is feasible exactly when it is with Ux capped at Us, and Uy at max(Us, s0)."""
    return capping_keeps_the_plans(t, pw.maximum(t.Us, t.s0))


@claim(
    "rates-within-capacity",
    section="5.1",
    given=time_independent,
    scope=ON_STEADY,
    counterexample=Instance(T=1, s0=8, Us=5, Ux=3, Uy=8),
    erratum=errata.START_ABOVE_CAPACITY,
)
def rates_within_capacity(instance: Instance) -> Outcome:
    """With time-independent bounds one may assume Ux, Uy ≤ Us: capping them at Us leaves P0 as it is."""
    return capping_changes_nothing(instance, instance.Us[0])


@claim(
    "rates-within-capacity-repaired",
    section="5.1",
    given=time_independent,
    scope=ON_STEADY,
    proof=capping_at_the_start_keeps_the_plans,
)
def rates_within_capacity_repaired(instance: Instance) -> Outcome:
    """Capping Ux at Us, and Uy at max(Us, s0), leaves P0 as it is."""
    return capping_changes_nothing(instance, max(instance.Us[0], instance.s0))


def gamma(instance: Instance) -> Fraction:
    rate = max(instance.Ux[0], instance.Uy[0])
    return min(Fraction(instance.T), instance.Us[0] / rate) if rate else Fraction(instance.T)


def rates_fit(instance: Instance) -> bool:
    return time_independent(instance) and instance.Us[0] >= max(instance.Ux[0], instance.Uy[0])


@claim(
    "lemma-4",
    section="5.1",
    given=rates_fit,
    scope=ON_STEADY,
    counterexample=Instance(T=1, s0=4, Us=8, Ux=1, Uy=2),
    erratum=errata.SHORT_HORIZONS,
)
def lemma_4(instance: Instance) -> Outcome:
    """With time-independent bounds, S ≤ 4T(γ+1), where γ = min(T, Us / max(Ux, Uy))."""
    return pw.at_most(S(instance), "S", 4 * instance.T * (gamma(instance) + 1), "4T(γ+1)")


def repaired_bound(instance: Instance) -> int:
    """Five anchors: three with t+1 values of one count of moves, two with T-t+1, and each with ⌊γ⌋+1 of the other."""
    return (3 * instance.T + 5) * (floor(gamma(instance)) + 1)


@claim("lemma-4-repaired", section="5.1", given=time_independent, scope=ON_STEADY)
def lemma_4_repaired(instance: Instance) -> Outcome:
    """With time-independent bounds, S ≤ (3T+5)(⌊γ⌋+1)."""
    return pw.at_most(S(instance), "S", repaired_bound(instance), "(3T+5)(⌊γ⌋+1)")


@claim("corollary-3", section="5.1", given=rates_fit, scope=ON_STEADY)
def corollary_3(instance: Instance) -> Outcome:
    """The algorithms and formulations are O(T³γ²), checked as S ≤ B = (3T+5)(⌊γ⌋+1) and |A| ≤ 2T·B²."""
    return lemma_4_repaired(instance) and formulation_within(
        instance, "IP1", 2 * instance.T * repaired_bound(instance) ** 2
    )


def data_of(instance: Instance) -> set[Fraction]:
    return {instance.s0, *instance.Us, *instance.Ux, *instance.Uy} - {Fraction(0)}


def lattices(instance: Instance) -> list[tuple[list[Fraction], list[int]]]:
    """Two ways to put the data on a lattice, as (d, r): their common divisor, and the distinct values themselves."""
    values = sorted(data_of(instance)) or [Fraction(1)]
    d = Fraction(gcd(*(v.numerator for v in values)), lcm(*(v.denominator for v in values)))
    return [([d], [int(values[-1] / d)]), (values, [1] * len(values))]


def on_lattice(level: Fraction, d: list[Fraction], r: list[int], T: int) -> bool:
    """Whether the level is Σ β_i·d_i with -T·r_i ≤ β_i ≤ (T+1)·r_i; a bit set holds the sums above the least."""
    scale = lcm(level.denominator, *(each.denominator for each in d))
    sums, least = 1, -T * sum(a * b for a, b in zip(d, r))
    pw.require_size(int(-3 * least * scale), 10**8, "the lattice spans {} points", "use smaller numbers")
    for step, count in zip(d, r):
        width, done = (2 * T + 1) * count, 0
        while done < width:
            more = min(done + 1, width - done)
            sums, done = sums | sums << int(more * step * scale), done + more
    return bool(sums >> int((level - least) * scale) & 1)


@claim("lattice-bound", section="5.2", given=basic, scope=ON_LATTICES)
def lattice_bound(instance: Instance) -> Outcome:
    """On a lattice, each level is Σ β_i·d_i with -T·r_i ≤ β_i ≤ (T+1)·r_i, so S ≤ Π((2T+1)·r_i + 1)."""
    T, levels = instance.T, sorted({level for S_t in pw.stock_levels(instance) for level in S_t})
    return pw.every(
        pw.every(on_lattice(level, d, r, T) or Violation(f"The level {level} is off the lattice.") for level in levels)
        and pw.at_most(S(instance), "S", prod((2 * T + 1) * r_i + 1 for r_i in r), "the lattice bound")
        for d, r in lattices(instance)
    )


@claim(
    "lattice-dimension",
    section="5.2",
    given=basic,
    scope=ON_LATTICES,
    counterexample=Instance(Us=31, Ux=[1, 2, 4, 8, 16], Uy=0),
    erratum=errata.LATTICE_COEFFICIENTS,
)
def lattice_dimension(instance: Instance) -> Outcome:
    """A fixed lattice dimension k alone gives S = O(T^k), checked as S ≤ (2T+2)^k for the lattice with k = 1."""
    return pw.at_most(S(instance), "S", 2 * instance.T + 2, "(2T+2)^k for k = 1")


@claim("few-distinct-bounds", section="5.2", given=basic, scope=ON_FEW_VALUES)
def few_distinct_bounds(instance: Instance) -> Outcome:
    """With k distinct values among s0 and the bounds, S = O(T^k), checked as S ≤ (2T+2)^k."""
    return pw.at_most(S(instance), "S", (2 * instance.T + 2) ** len(data_of(instance)), "(2T+2)^k")
