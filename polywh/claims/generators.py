"""Seeded instances. The same generator, seed and index give the same instance in any process.

Resumed sweeps depend on that in every release, so add a generator and never change one.
"""

import random
from collections.abc import Sequence
from fractions import Fraction

from polywh.claims import sharp
from polywh.claims.sharp import Generator, Keys
from polywh.errors import InputError, unknown
from polywh.model.instance import EFFICIENCIES, Instance


def _draws(rng: random.Random, T: int, low: int, high: int) -> list[int]:
    return [rng.randint(low, high) for _ in range(T)]


def _general(rng: random.Random, T: int) -> Keys:
    """Time-varying bounds, now and then zero or fractional; s0 may exceed the capacity."""
    top, below = rng.choice((3, 6, 9, 12)), rng.choice((1, 1, 1, 2, 6))

    def bounds(high: int) -> list[Fraction]:
        return [Fraction(0 if rng.random() < 0.08 else rng.randint(1, high * below), below) for _ in range(T)]

    return {
        "s0": Fraction(rng.randint(0, top * below), below),
        "Us": bounds(top + 2),
        "Ux": bounds(top),
        "Uy": bounds(top),
    }


def _equal(rng: random.Random, T: int) -> Keys:
    U = rng.randint(1, 9)
    return {"s0": rng.randint(0, U + rng.choice((0, 0, U))), "Us": U}


def _time_independent(rng: random.Random, T: int) -> Keys:
    U = rng.randint(2, 16)
    rate = rng.choice((U // 2, U // 2, U, 2 * U))
    return {"s0": rng.randint(0, U + 1), "Us": U, "Ux": rng.randint(1, rate), "Uy": rng.randint(1, rate)}


def _lattice(rng: random.Random, T: int) -> Keys:
    basis = rng.sample(range(2, 40), rng.randint(1, 2))

    def points(count: int) -> list[int]:
        return [sum(rng.randint(0, 2) * d for d in basis) for _ in range(count)]

    return {"s0": points(1)[0], "Us": points(T), "Ux": points(T), "Uy": points(T)}


def _degenerate(rng: random.Random, T: int) -> Keys:
    """Many zeros and ties."""
    return {"s0": rng.randint(0, 2)} | {key: _draws(rng, T, 0, 2) for key in ("Us", "Ux", "Uy")}


def _small(rng: random.Random, T: int) -> Keys:
    """Feasible, with few stock levels at any horizon."""
    top = rng.randint(4, 7)
    return {"s0": rng.randint(0, 2), "Us": _draws(rng, T, 2, top)} | {k: _draws(rng, T, 1, top) for k in ("Ux", "Uy")}


def _wide(rng: random.Random, T: int) -> Keys:
    """Large bounds without coincidences, where S is greatest."""
    return {"s0": rng.randint(300, 700), "Us": _draws(rng, T, 900, 1000)} | {
        k: _draws(rng, T, 1, 150) for k in ("Ux", "Uy")
    }


def _with_lower_bounds(rng: random.Random, T: int, keys: Keys) -> Keys:
    density = rng.choice((0.3, 0.6, 1.0))
    for letter in "sxy":
        if (upper := keys.get(f"U{letter}")) is not None:
            upper = upper if isinstance(upper, list) else [upper] * T
            keys[f"L{letter}"] = [rng.randint(min(1, int(U)), int(U)) * (rng.random() < density) for U in upper]
    return keys


def _lower_bounds(rng: random.Random, T: int) -> Keys:
    top = rng.choice((2, 4, 7))
    keys = {"s0": rng.randint(0, top), "Us": _draws(rng, T, 1, top + 2)}
    return _with_lower_bounds(rng, T, keys | {key: _draws(rng, T, 0, top) for key in ("Ux", "Uy")})


def _with_steady_lower_bounds(rng: random.Random, steady: Keys) -> Keys:
    keys = _with_lower_bounds(rng, 1, steady)
    return {key: value[0] if isinstance(value, list) else value for key, value in keys.items()}


def _vendors(rng: random.Random, T: int) -> Keys:
    count = 3 if T == 1 and rng.random() < 0.2 else 2
    tables = [{"Ux": _draws(rng, T, 0, 4), "Uy": _draws(rng, T, 0, 4)} | _trade(rng, T) for _ in range(count)]
    return {"s0": rng.randint(0, 6), "Us": _draws(rng, T, 1, 7), "vendors": tables}


def _sharp_vendors(rng: random.Random, T: int) -> Keys:
    """Beyond T = 2, each vendor has a few flows only."""
    first, second = ((sharp.any_style if T <= 2 else sharp.sparse)(rng, T) for _ in range(2))
    tables = [{"Ux": each["Ux"], "Uy": each["Uy"]} | _trade(rng, T) for each in (first, second)]
    return {"s0": first["s0"], "Us": first["Us"], "vendors": tables}


def _with_payoff(rng: random.Random, T: int, keys: Keys) -> Keys:
    def term() -> str:
        form = rng.choice(
            ("{a}*(x - {b})^2", "abs({a}*y - {b}*s)", "max({a}*x - 4w, {b}*y + v)", "(s + {a}*z - {b})^2/2")
        )
        return form.format(a=rng.randint(1, 3), b=rng.randint(0, 4))

    return keys | {"payoff": [f"{term()} + {term()}" for _ in range(T)]}


def _mixed(rng: random.Random, T: int) -> Keys:
    """Everything at once: vendors, lower bounds, losses, and fixed costs of either sign."""
    several = T == 1 or (T == 2 and rng.random() < 0.2)  # each vendor multiplies the 0/1 slices by 4^T
    keys = rng.choice((_general, _degenerate, _lower_bounds, _vendors if several else _lower_bounds))(rng, T)
    if "vendors" in keys and rng.random() < 0.5:
        for table in [keys, *keys["vendors"]]:
            _with_lower_bounds(rng, T, table)
    for table in keys.get("vendors", [keys]):
        table |= {key: _draws(rng, T, -4, 4) for key in "gh"}
    losses = {key: rng.choice((1, 1, "1/2", "3/4")) for key in ("charge_efficiency", "discharge_efficiency")}
    return keys | losses | {"f": _draws(rng, T, -4, 4)}


def _losses(rng: random.Random, T: int) -> Keys:
    losses = rng.choice((("9/10", "4/5"), ("1/2", 1), (1, "2/3"), ("3/4", "1/2")))
    return rng.choice((_general, _degenerate))(rng, T) | dict(zip(EFFICIENCIES, losses))


def _trade(rng: random.Random, T: int) -> Keys:
    return {
        "p": _draws(rng, T, -2, 9),
        "c": _draws(rng, T, -9, 2),
        "g": _draws(rng, T, -6, 0),
        "h": _draws(rng, T, -6, 0),
    }


RANDOM: dict[str, Generator] = {
    "general": _general,
    "equal": _equal,
    "time-independent": _time_independent,
    "lattice": _lattice,
    "degenerate": _degenerate,
    "wide": _wide,
    "lower-bounds": _lower_bounds,
    "time-independent-lower-bounds": lambda rng, T: _with_steady_lower_bounds(rng, _time_independent(rng, 1)),
    "vendors": _vendors,
    "convex": lambda rng, T: _with_payoff(rng, T, _general(rng, T)),
    "mixed": _mixed,
    "mixed-convex": lambda rng, T: _with_payoff(rng, T, _mixed(rng, T)),
    **sharp.STYLES,
    "sharp-equal": sharp.equal,
    "sharp-time-independent": sharp.time_independent,
    "sharp-lower-bounds": lambda rng, T: _with_lower_bounds(rng, T, sharp.any_style(rng, T)),
    "sharp-time-independent-lower-bounds": lambda rng, T: _with_steady_lower_bounds(
        rng, sharp.time_independent(rng, 1)
    ),
    "sharp-vendors": _sharp_vendors,
    "small": _small,
    "losses": _losses,
    "interlocking": sharp.interlocking,
    "interlocking-lower-bounds": lambda rng, T: _with_lower_bounds(rng, T, sharp.interlocking(rng, T)),
}
BOXES = {"box": ("Us", "Ux", "Uy"), "box-lower-bounds": ("Us", "Ux", "Uy", "Ls", "Lx", "Ly")}
BOX_VALUES = 3
GENERATORS = (*RANDOM, *BOXES)


def generator_named(name: str) -> str:
    if name not in GENERATORS:
        raise unknown("generator", name, GENERATORS)
    return name


def _in_box(names: Sequence[str], index: int, horizons: range) -> Keys | None:
    for T in horizons:
        size = BOX_VALUES ** (1 + len(names) * T)
        if index < size:
            digits = [index // BOX_VALUES**place % BOX_VALUES for place in range(1 + len(names) * T)]
            return {"T": T, "s0": digits[0]} | {name: digits[1 + i :: len(names)] for i, name in enumerate(names)}
        index -= size
    return None


def sharper(generators: Sequence[str]) -> list[str]:
    """Generators of sharp bounds with the same structure, so that no instance leaves a claim's subject."""
    counterparts = (sharp.STYLES if name == "general" else [f"sharp-{name}"] for name in generators)
    return list(dict.fromkeys(name for names in counterparts for name in names if name in RANDOM))


def interlocking(generators: Sequence[str]) -> list[str]:
    """The same for bounds with many coincidences at once."""
    counterparts = ("interlocking" if name == "general" else f"interlocking-{name}" for name in generators)
    return list(dict.fromkeys(name for name in counterparts if name in RANDOM))


def generate(generator: str, index: int, seed: int = 0, max_T: int = 3, min_T: int = 1) -> Instance | None:
    """Instance number `index` of a generator, with min_T ≤ T ≤ max_T and a random objective.

    A box runs through all bounds in {0, 1, 2}, for T = 1, then T = 2 and so on, and gives None once it is exhausted.
    """
    rng, horizons = random.Random(f"{generator_named(generator)}/{seed}/{index}"), range(min_T, max_T + 1)
    if min_T < 1 or not horizons:
        raise InputError(f"no horizon lies between min_T = {min_T} and max_T = {max_T}, or one is below 1")
    if generator in BOXES:
        if (keys := _in_box(BOXES[generator], index, horizons)) is None:
            return None
    else:
        T = rng.choices(horizons, [2] * (len(horizons) - 1) + [1])[0]  # the longest horizon costs the most
        keys = {"T": T} | RANDOM[generator](rng, T)
    T = keys["T"]
    return Instance(**_trade(rng, T) | {"r": _draws(rng, T, -2, 1), "f": _draws(rng, T, -4, 0)} | keys)


def interleaved(generators: Sequence[str], index: int, seed: int, max_T: int, min_T: int = 1) -> Instance | None:
    """Instance number `index` when the generators take turns."""
    return generate(generators[index % len(generators)], index // len(generators), seed, max_T, min_T)
