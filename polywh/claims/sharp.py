"""Bounds on which a false claim can fail. Small whole numbers hide errors: their sums fill every gap, and tie."""

import random
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate
from typing import Any

Keys = dict[str, Any]
Generator = Callable[[random.Random, int], Keys]

_RATES = ("Ux", "Uy")
_FEW_RATES = ((1, 2, 3), (1, 2, 3), (1, 2, 3, 4), (3, 5, 8))


def _distinct(rng: random.Random, T: int, low: int, high: int) -> list[int]:
    return rng.sample(range(low, max(high, low + T) + 1), T)


def _with_start(rng: random.Random, keys: Keys) -> Keys:
    """Mostly below every capacity, so that long horizons stay feasible."""
    top = keys["Us"][0] if rng.random() < 0.25 else min(keys["Us"])
    return keys | {"s0": rng.choice((0, *[rng.randint(0, int(top))] * 3))}


def no_ties(rng: random.Random, T: int) -> Keys:
    return _with_start(rng, {"Us": _distinct(rng, T, 200, 999)} | {key: _distinct(rng, T, 20, 600) for key in _RATES})


def _with_bottlenecks(rng: random.Random, T: int, rates: Keys) -> Keys:
    """Capacities that no plan reaches, but for one or two that a plan can just fill."""
    s0, capacities = rng.choice((0, *[rng.randint(1, 300)] * 3)), _distinct(rng, T, 1_000 * (T + 1), 1_000 * (T + 2))
    reach = list(accumulate(rates["Ux"]))
    reachable = [t for t in range(T) if reach[t] > 1]
    for t in rng.choices(reachable, k=rng.randint(1, 2)) if reachable else ():
        capacities[t] = s0 + rng.randint(1, reach[t] - 1)
    return rates | {"s0": s0, "Us": capacities}


def roomy(rng: random.Random, T: int) -> Keys:
    """Large capacities, so that the stock levels are few among the numbers that they could be."""
    return _with_bottlenecks(rng, T, {key: _distinct(rng, T, 10, 400) for key in _RATES})


def fast(rng: random.Random, T: int) -> Keys:
    """Rates above the capacities, so that every flow can lie strictly between its bounds."""
    capacities = rng.choice(([rng.randint(2, 99)] * T, _distinct(rng, T, 10, 99)))
    return _with_start(rng, {"Us": capacities} | {key: _distinct(rng, T, 100, 300) for key in _RATES})


def sparse(rng: random.Random, T: int) -> Keys:
    """At most four flows, often far apart. The polytope stays small at any horizon."""
    rates = {key: [0] * T for key in _RATES}
    ends = [0, T - 1] if rng.random() < 0.5 else rng.choices(range(T), k=2)
    for t, rate in zip([*ends, *rng.choices(range(T), k=rng.randint(0, 2))], _distinct(rng, 4, 10, 400)):
        rates[rng.choice(("Ux", "Ux", "Uy"))][t] = rate
    return _with_bottlenecks(rng, T, rates)


def extreme(rng: random.Random, T: int) -> Keys:
    """Ratios of up to a billion, amounts below 1, and near ties."""
    powers = rng.sample((-3, -1, 0, 2, 3, 6), rng.randint(2, 3))

    def amount() -> Fraction:
        return rng.randint(1, 9) * Fraction(10) ** rng.choice(powers) + Fraction(10) ** min(powers) * rng.randint(0, 1)

    keys: Keys = {key: [amount() for _ in range(T)] for key in ("Us", *_RATES)}
    return keys | {"s0": rng.choice((0, amount(), min(amount(), *keys["Us"])))}


def coincident(rng: random.Random, T: int) -> Keys:
    """No ties but planted ones: a bound, or s0, is a sum or difference of a few others."""
    keys = no_ties(rng, T)
    columns = [[keys["s0"]], keys["Us"], *(keys[key] for key in _RATES)]
    places = [(column, t) for column in columns for t in range(len(column))]
    for _ in range(rng.randint(1, T)):
        (target, t), *sources = rng.sample(places, rng.randint(2, 4))
        target[t] = abs(sum(rng.choice((1, 1, -1)) * rng.choice((1, 1, 1, 2)) * column[u] for column, u in sources))
    return keys | {"s0": columns[0][0]}


def _unlike_neighbours(rng: random.Random, T: int) -> list[int]:
    pool, rates = rng.choice(_FEW_RATES), [0]
    for _ in range(T):
        rates.append(rng.choice([rate for rate in pool if rate != rates[-1] or rng.random() < 0.3]))
    return rates[1:]


def interlocking(rng: random.Random, T: int) -> Keys:
    """Many coincidences at once. The rates are few and small. Most stock bounds, and s0, are what full moves nearby
    bring from an empty store or from the bound before, or take back to an empty store."""
    Ux, Uy = (_unlike_neighbours(rng, T) for _ in _RATES)
    levels: list[int] = []
    for t in range(T + 1):
        filled = [sum(Ux[first:t]) for first in range(max(t - 3, 0), t)]
        emptied = [sum(Uy[t:last]) for last in range(t + 1, min(t + 3, T) + 1)]
        moved = [levels[-1] + move for move in (0, Ux[t - 1], -Uy[t - 1], Ux[t - 1] - Uy[t - 1])] if t else []
        tied = [level for level in [*filled, *filled[:-1], *emptied, *emptied[1:], *moved] if level > 0]
        levels.append(0 if not t and rng.random() < 0.5 else rng.choice([*tied, rng.randint(1, 12)]))
    return {"s0": levels[0], "Us": levels[1:], "Ux": Ux, "Uy": Uy}


STYLES: dict[str, Generator] = {
    "fast": fast,
    "sparse": sparse,
    "extreme": extreme,
    "roomy": roomy,
    "coincident": coincident,
    "no-ties": no_ties,
}
"""Those with the fewest vertices come first."""


def any_style(rng: random.Random, T: int) -> Keys:
    return rng.choice(list(STYLES.values()))(rng, T)


def time_independent(rng: random.Random, T: int) -> Keys:
    keys = rng.choice((fast, extreme, roomy, coincident, no_ties, no_ties))(rng, 1)
    return {key: value if key == "s0" else value[0] for key, value in keys.items()}


def equal(rng: random.Random, T: int) -> Keys:
    keys = time_independent(rng, T)
    return {"s0": keys["s0"], "Us": keys["Us"]}
