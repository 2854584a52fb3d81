"""Optimal plans over long horizons."""

import random
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import cycle, islice
from typing import Any

import polywh as pw
from experiments.benchmarks.timing import Timed, beside, growing, measure, timed
from experiments.highs import loaded, optimum
from experiments.samples import battery, hourly_prices

Keys = dict[str, Any]
YEAR = 8_760


def store(prices: list[Fraction], bounds: tuple[Any, ...], efficiency: float = 1, fixed_cost: int = 500) -> Keys:
    """The keys and not the instance, so that each timed call starts from one with nothing cached."""
    hours = {"price": prices, **dict(zip(("Us", "Ux", "Uy"), bounds))}
    losses = {"charge_efficiency": efficiency, "discharge_efficiency": efficiency}
    return hours | losses | {"buy_fixed_cost": fixed_cost, "sell_fixed_cost": fixed_cost}


def three_decimals(prices: list[Fraction], efficiency: float) -> Keys:
    """Each bound is drawn anew for each hour, within a tenth of its mean."""
    rng = random.Random(0)
    bounds = ([Fraction(rng.randint(900 * mean, 1100 * mean), 1000) for _ in prices] for mean in (95, 22, 31))
    return store(prices, tuple(bounds), efficiency)


def subset_sum(items: int) -> Keys:
    """Whole lots of 40 bits each, of which about half fit; all is sold in the last period."""
    rng = random.Random(0)
    lots = [rng.randrange(2**39, 2**40) for _ in range(items)]
    capacity = sum(lots) // 2
    return {"Us": capacity, "Lx": [*lots, 0], "Ux": [*lots, 0], "Uy": [0] * items + [capacity], "sell_price": 1}


def our_optimum(keys: Keys, repeats: int = 3, gap: str | None = None) -> Timed:
    """With no repeats, the first call in a process."""
    instances = [pw.Instance(**keys) for _ in range(max(repeats, 1))]
    solve = pw.solve
    if repeats:
        solve(battery(hourly_prices(YEAR)), "IP2")
    seconds, plan = timed(lambda: solve(instances.pop(), "IP2", gap=gap), max(repeats, 1))
    earned = plan.objective or 0
    return seconds, f"{float(earned):,.2f}" + (f", within {float(plan.bound - earned):,.2f}" if plan.bound else "")


def rechecked(keys: Keys) -> Timed:
    certificate = pw.certificate(pw.solve(pw.Instance(**keys), "IP2"))
    seconds, result = timed(lambda: pw.recheck(certificate), 3)
    return seconds, result.verdict


def highs_optimum(keys: Keys) -> Timed:
    """With w + z ≤ 1, the usual formulation when fixed costs are costs."""
    instance = pw.Instance(**keys)
    problem = pw.formulation(instance, "IP2")
    one = {f"one_{t}": pw.variable("w", t) + pw.variable("z", t) <= 1 for t in range(1, instance.T + 1)}
    solver = loaded(replace(problem, rows=problem.rows | one, complementary=()))
    seconds, value = timed(lambda: optimum(solver))
    return seconds, f"{value:,.2f}"


def peers(prices: list[Fraction]) -> Iterator[list[object]]:
    month, year, home = prices[:720], prices[:YEAR], (13.5, 5, 5)
    keys = store(month, (100, 23, 31))
    highs = measure(highs_optimum, keys)
    yield beside("IP2, 720 hours", measure(our_optimum, keys, 9), "HiGHS, gap 0", highs)
    yield beside("the same, first call", measure(our_optimum, keys, 0), "HiGHS, gap 0", highs)
    for hours, efficiency, fixed_cost in ((year, 0.95, 0), (year, 0.9487, 0), (month, 0.9487, 50)):
        keys = store(hours, home, efficiency, fixed_cost)
        job = f"home battery, {len(hours):,} hours, efficiency {efficiency}, fixed costs {fixed_cost}, first call"
        yield beside(job, measure(our_optimum, keys, 0), "HiGHS, gap 0", measure(highs_optimum, keys))


def growth(prices: list[Fraction]) -> Iterator[list[object]]:
    year, decade = (list(islice(cycle(prices), hours)) for hours in (YEAR, 10 * YEAR))
    hundred, thousand, large = (100, 23, 31), (999, 230, 311), (1_000_003, 250_000, 500_000)
    slow = store(year, (1000, 7.3, 11.9), 0.92, 100) | {"discharge_efficiency": 0.97}
    pairs = {
        "IP2, S=101: T=8,760, T=87,600": (store(year, hundred), store(decade, hundred)),
        "IP2, T=8,760: S=1,000, S=10,000": (store(year, thousand), store(year, (9_999, 2_300, 3_101))),
        "IP2, S=1,000: T=8,760, T=87,600": (store(year, thousand), store(decade, thousand)),
        "IP2, Us=1,000,003, S=10: T=8,760, T=87,600": (store(year, large), store(decade, large)),
    }
    for efficiency in (0.95, 0.9487):
        label = f"IP2, bounds in three decimals, efficiency {efficiency}: T=8,760, T=87,600"
        pairs[label] = three_decimals(year, efficiency), three_decimals(decade, efficiency)
    for label, (smaller, larger) in pairs.items():
        yield growing(label, our_optimum, (smaller,), (larger,))
    yield growing("slow store, T=8,760: exact, --gap 0.2%", our_optimum, (slow,), (slow, 3, "0.2%"))
    lots = subset_sum(40)
    yield growing("subset sum of 40 lots: --gap 1%, 0.001%", our_optimum, (lots, 3, "1%"), (lots, 3, "0.001%"))
    tenth, whole = store(year[:876], hundred), store(year, hundred)
    yield growing("`recheck` of an optimum, S=101: T=876, T=8,760", rechecked, (tenth,), (whole,))
