"""polywh's models and sets S_t against the paper's definitions, written out a second time.

Both sides of the other checks start from the same rows and objective, and a set S_t that is too large refutes no
theorem. So only these claims would notice an error there.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import Any

import polywh as pw
from paper_checks.common import periods
from paper_checks.errata import claim
from polywh import Equation, Inequality, Instance, Outcome, Point, PointSet, Scope, Violation, variable

ON_ANYTHING = Scope(
    ("mixed", "general"), 3, 60, "IP4", sharp=[("no-ties", 3), ("sharp-lower-bounds", 2), ("roomy", 3), ("sparse", 6)]
)
MODELS = {  # the indicators of each, and whether it is complementary
    "LP0": ("", False),
    "IP1": ("wz", False),
    "IP2": ("wz", True),
    "IP3": ("wzv", False),
    "IP4": ("wzv", False),
    "IP4+complementary": ("wzv", True),
    "LP5": ("", False),
    "IP5": ("wz", False),
}


def traders(instance: Instance) -> list[tuple[str, Any]]:
    """Each vendor, after what follows the period in the names of its variables."""
    return [(f"_{n}" * (len(instance.vendors) > 1), each) for n, each in enumerate(instance.vendors, 1)]


def printed_rows(instance: Instance, model: str, t: int) -> Iterator[Equation | Inequality]:
    x, y = (sum(variable(f"{letter}{t}{tail}") for tail, _ in traders(instance)) for letter in "xy")
    opening, drawn = variable("s", t - 1) if t > 1 else instance.s0, y / instance.discharge_efficiency
    yield variable("s", t).equals(opening - drawn + instance.charge_efficiency * x)
    yield from [drawn <= opening] * (model != "IP2")  # type: ignore[misc]
    flows = [(a, b, tail, vendor) for tail, vendor in traders(instance) for a, b in ("xw", "yz")]
    for letter, switch, tail, owner in [*flows, ("s", "v", "", instance)]:
        amount, on = (variable(f"{each}{t}{tail}") for each in (letter, switch))
        low, high = (getattr(owner, bound + letter)[t - 1] for bound in "LU")
        if switch in MODELS[model][0]:
            yield from (amount >= low * on, amount <= high * on, on >= 0, on <= 1)
        else:
            yield from (amount >= low, amount <= high)


def is_as_printed(instance: Instance, model: str) -> Outcome:
    problem, (switches, complementary) = pw.formulation(instance, model), MODELS[model]
    printed = {half for t in periods(instance) for row in printed_rows(instance, model, t) for half in row.halves()}
    if differing := printed ^ {half for row in problem.rows.values() for half in row.halves()}:
        return Violation(f"Only one of polywh and the paper has the row {min(map(str, differing))} in {model}.")
    binaries = {name for name, each in problem.meanings.items() if each.stem in switches}
    tails = [tail for tail, _ in traders(instance)]
    pairs = [{frozenset(f"{letter}{t}{tail}" for tail in tails) for letter in "xy"} for t in periods(instance)]
    found = [set(map(frozenset, pair)) for pair in problem.complementary]
    return (set(problem.binaries) == binaries or Violation(f"{model} has other binaries.")) and (
        found == pairs * complementary or Violation(f"{model} has other complementarity constraints.")
    )


@claim("rows-as-printed", section="definitions", scope=ON_ANYTHING)
def rows_as_printed(instance: Instance) -> Outcome:
    """Each model has just the rows, binaries and complementarity constraints of its definition."""
    return pw.every(is_as_printed(instance, model) for model in MODELS)


def printed_payoff(instance: Instance, point: Point, t: int) -> Fraction:
    payoff = instance.r[t - 1] * point[f"s{t}"] + instance.f[t - 1] * point[f"v{t}"]
    totals = dict.fromkeys("xywz", Fraction(0))
    for (tail, vendor), (letter, price) in product(traders(instance), zip("xywz", "cpgh")):
        payoff += getattr(vendor, price)[t - 1] * point[f"{letter}{t}{tail}"]
        totals[letter] += point[f"{letter}{t}{tail}"]
    return payoff + (instance.payoff(t, point[f"s{t}"], *totals.values(), point[f"v{t}"]) if instance.payoff else 0)


@claim("objective-as-printed", section="definitions", scope=Scope(("mixed", "mixed-convex"), 3, 30, "IP4"))
def objective_as_printed(instance: Instance) -> Outcome:
    """The objective is Σ (p·y + c·x + r·s + h·z + g·w + f·v) plus the pay-offs; checked at a point without ties."""
    names = pw.variable_names(instance, "IP4")
    point = Point((name, 100**power) for power, name in enumerate(names))
    printed = sum(printed_payoff(instance, point, t) for t in periods(instance))
    return pw.same_value(
        pw.best_value(instance, PointSet.of(names, [point])), "The objective", printed, "as printed it"
    )


@claim("costs-as-printed", section="definitions", given=lambda i: len(i.vendors) == 1, scope=Scope(count=30))
def costs_as_printed(instance: Instance) -> Outcome:
    """Prices and costs by name give the paper's coefficients, in which a cost is negative."""
    costs = {"buy_price": "c", "holding_cost": "r", "buy_fixed_cost": "g", "sell_fixed_cost": "h"}
    named = {name: [-value for value in getattr(instance, key)] for name, key in costs.items()}
    by_name = Instance(Us=1, sell_price=instance.p, storage_fixed_cost=[-value for value in instance.f], **named)
    one_price = Instance(Us=1, price=instance.p)
    found = [*(getattr(by_name, key) for key in "pcrghf"), one_price.p, [-value for value in one_price.c]]
    return pw.every(
        list(column) == list(getattr(instance, key)) or Violation(f"The name for {key} gives other values.")
        for key, column in zip("pcrghfpp", found)
    )


def printed_levels(instance: Instance, t: int) -> set[Fraction]:
    """The paper's S_t and S″_t. With lower bounds, the repair of S′_t; with losses, in units of stock."""
    i, zero = instance, Fraction(0)
    gains = {"x": i.charge_efficiency, "y": -1 / i.discharge_efficiency}

    def moved(anchors: list[Fraction], span: range, sign: int) -> set[Fraction]:
        levels = set(anchors)
        for u, vendor, (flow, gain) in product(span, i.vendors, gains.items()):
            moves = [sign * gain * getattr(vendor, bound + flow)[u] for bound in "LU"]
            levels |= {level + move for level in levels for move in moves}
            pw.require_size(len(levels), 100_000, "S_t has {} sums", "use a shorter horizon")
        return levels

    ahead = moved([zero, i.s0, *i.Ls[:t], *i.Us[:t]], range(t), 1)
    behind = moved([zero, *i.Ls[t:], *i.Us[t:]], range(t, i.T), -1)
    return {level for level in ahead | behind if level == 0 or i.Ls[t - 1] <= level <= i.Us[t - 1]}


@claim("levels-as-printed", section="definitions", scope=ON_ANYTHING)
def levels_as_printed(instance: Instance) -> Outcome:
    """The sets S_t hold just the levels of their formula."""
    return pw.every(
        Violation(f"Only one of polywh's S_{t} and the formula's holds the level {level}.")
        for t, levels in enumerate(pw.stock_levels(instance), 1)
        for level in sorted(set(levels) ^ printed_levels(instance, t))
    )
