"""When a point is a mean of a chain's paths, as a recursion over the periods.

Such a mean gives each state a share after each period. What the states remember ties some shares to the point; the
others are free, and those that are possible form a polytope {r: d·r ≥ floor[d] for each direction d}. The facets of one
period's arcs bound each floor by the floors before it and the period's values. If they bring no new direction, they do
so at every horizon.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd

from polywh.discovery.chains.automaton import Lag, OutOfReachError, Weight
from polywh.discovery.chains.plans import Chain
from polywh.exact import Rational, Vector, dot, ratio
from polywh.polyhedra.algebra import IntRow, independent
from polywh.polyhedra.polyhedron import Polyhedron

MAX_FREE_SHARES = 4
MAX_DIRECTIONS = 24


@dataclass(frozen=True)
class Rule:
    """floors·(those before the period) + weight ≤ direction·(the shares after it). The direction may be 0."""

    floors: Vector
    weight: Weight
    direction: IntRow


@dataclass(frozen=True)
class Hull:
    """`rules` describe the points' hull, in which each floor may also be lowered. The coordinates are the floors, the
    `lags`, and any shares."""

    points: list[Vector]
    lags: Sequence[Lag]
    rules: list[Rule]


@dataclass(frozen=True)
class Shares:
    """A point is a mean of paths if, from the floors `start`, it meets each rule of `step` that has no direction in
    each period, and those of `end` in period T + 1. A floor is the largest left side of its direction's rules."""

    directions: list[IntRow]
    start: Vector
    step: Hull
    end: Hull


def _hull(points: Sequence[Vector], floors: int, lags: Sequence[Lag]) -> Hull:
    names = [f"x{number}" for number in range(len(points[0]))]
    rays = [[-int(i == j) for j in range(len(names))] for i in range(floors)]
    hull, rules = Polyhedron.from_points(names, points, rays), []
    for row in (half for each in hull.rows for half in each.halves()):
        room, *rest = row.vector(names)
        direction = rest[floors + len(lags) :]
        scale = gcd(*direction) or 1
        left: list[Rational] = [ratio(-value, scale) for value in rest]
        weight = Weight.of(zip(lags, left[floors:]), ratio(-room, scale))
        rules.append(Rule(tuple(left[:floors]), weight, tuple(value // scale for value in direction)))
    return Hull(list(points), lags, rules)


def shares_of(chain: Chain) -> Shares:
    states = range(len(chain.memories))
    known = [(1,) * len(states), *zip(*chain.memories)]
    units = [tuple(int(i == j) for j in states) for i in states]
    free = [i - len(known) for i in independent([*known, *units]) if i >= len(known)]
    if len(free) > MAX_FREE_SHARES:
        raise OutOfReachError(f"a point leaves the shares of {len(free)} of the chain's states open, which is too many")
    shares = [tuple(int(state == each) for each in free) for state in states]
    directions = [tuple(sign * value for value in shares[each]) for each in free for sign in (1, -1)]
    while len(directions) <= MAX_DIRECTIONS:
        tails = [(*(dot(d, shares[state]) for d in directions), *chain.memories[state]) for state in states]
        points = [(*tails[tail], *letter, *shares[head]) for tail, letter, head in chain.arcs]
        step = _hull(points, len(directions), [*chain.past, *chain.present])
        ruled = {rule.direction for rule in step.rules if any(rule.direction)}
        if not (new := sorted(ruled - set(directions))):
            for d in sorted(set(directions) - ruled):  # a floor without a rule is the least that any state has
                step.rules.append(Rule((0,) * len(directions), Weight((), min(dot(d, each) for each in shares)), d))
            end = _hull([tails[state] for state in chain.ends], len(directions), chain.past)
            return Shares(directions, tails[0][: len(directions)], step, end)
        directions += new
    raise OutOfReachError("the possible shares of the chain's states form ever more complicated polytopes")
