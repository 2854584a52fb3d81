"""Two recursions over the periods that show a point to be a mean of a chain's paths.

Such a mean gives each state a share after each period. What the states remember ties some shares to the point, and the
others are free. One recursion keeps all the values that the free shares can have, and the other chooses one.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from polywh.discovery.chains.automaton import Lag, OutOfReachError
from polywh.discovery.chains.plans import Chain
from polywh.discovery.chains.rules import Hull, numbered
from polywh.exact import dot
from polywh.polyhedra.algebra import IntRow, independent
from polywh.proofs.terms import Formula, Term, any_of, named, term, total

NEXT = ".next"
"""Behind the name of a number one period later."""
MAX_FREE_SHARES = 3
MAX_DIRECTIONS = 16


class Mixing(NamedTuple):
    """Numbers `state` that meet `first` before period 1, and `step` in each period.

    If the `hulls` are right, a point is a mean of paths unless one of `in_period` is positive in some period, or one of
    `at_end` in period T + 1.
    """

    state: list[str]
    first: list[Formula]
    step: list[Formula]
    in_period: list[Term]
    at_end: list[Term]
    hulls: list[Hull]


def at_most_largest(amount: Term, options: Sequence[Term]) -> Formula:
    assert options, "a period that cannot be taken would prove anything"
    return any_of(amount <= option for option in options)


def _free_shares(chain: Chain) -> list[IntRow]:
    """Each state's own. With what the states remember, they determine all the shares."""
    states = range(len(chain.memories))
    known = [(1,) * len(states), *zip(*chain.memories)]
    units = [tuple(int(i == j) for j in states) for i in states]
    free = [i - len(known) for i in independent([*known, *units]) if i >= len(known)]
    return [tuple(int(state == each) for each in free) for state in states]


def _mixing_by_floors(shares: Sequence[IntRow], directions: Sequence[IntRow], step: Hull, end: Hull) -> Mixing:
    def lefts(hull: Hull, direction: Iterable[int]) -> list[Term]:
        return [rule.left for rule in hull.rules if rule.direction == tuple(direction)]

    floors, first, raised = numbered("floor", len(directions)), [], []
    for floor, d in zip(floors, directions):
        first.append(named(floor) <= dot(d, shares[0]))
        least = term(min(dot(d, each) for each in shares))
        raised.append(at_most_largest(named(floor + NEXT), lefts(step, d) or [least]))
    return Mixing(floors, first, raised, lefts(step, [0] * len(shares[0])), lefts(end, []), [step, end])


def all_shares(chain: Chain) -> Mixing:
    """The free shares that are possible form a polytope {r: d·r ≥ floor[d] for each direction d}.

    The facets of one period's arcs bound each floor by the floors before it and the period's values. If they bring no
    new direction, they do so at every horizon. A point that fails this recursion is no mean of paths.
    """
    shares = _free_shares(chain)
    size = len(shares[0])
    directions = [tuple(sign * (i == j) for j in range(size)) for i in range(size) for sign in (1, -1)]
    while size <= MAX_FREE_SHARES and len(directions) <= MAX_DIRECTIONS:
        tails = [(*(dot(d, own) for d in directions), *memory) for own, memory in zip(shares, chain.memories)]
        points = ((*tails[tail], *letter, *shares[head]) for tail, letter, head in chain.arcs)
        step = Hull(points, len(directions), [*chain.past, *chain.present])
        if not (new := {rule.direction for rule in step.rules if any(rule.direction)} - set(directions)):
            end = Hull((tails[state] for state in chain.ends), len(directions), chain.past)
            return _mixing_by_floors(shares, directions, step, end)
        directions += sorted(new)
    raise OutOfReachError("the possible shares of the chain's states form polytopes with too many kinds of facet")


def lingering_shares(chain: Chain) -> Mixing:
    """In each period, as large a share as possible goes to the states in which a path can stay.

    That choice may be a bad one, so a point that fails this recursion may still be a mean of paths.
    """
    shares, lasting = _free_shares(chain), {tail for tail, _, head in chain.arcs if tail == head}
    if not (shares[0] and 0 < len(lasting) < len(shares)):
        raise OutOfReachError("the chain has no states to prefer")
    before, after = ([Lag(f"share {i}", periods) for i in range(len(shares[0]))] for periods in (1, 0))
    tails = [(*own, *memory) for own, memory in zip(shares, chain.memories)]
    lags, staying = [*before, *chain.past, *chain.present], Lag("staying share", 0)
    points = [(int(head in lasting), *tails[tail], *letter, *shares[head]) for tail, letter, head in chain.arcs]
    most = Hull((point[: 1 + len(lags)] for point in points), 1, lags)
    end = Hull((tails[state] for state in chain.ends), 0, [*before, *chain.past])
    at_arcs = [dict(zip([staying, *lags, *after], point)) for point in points]
    weights = (rule.weight for rule in Hull(points, 0, [staying, *lags, *after]).rules)
    step = [weight.term <= 0 for weight in weights if all(weight.at(values) <= 0 for values in at_arcs)]
    limits = [total([named(staying.name) * r.floors[0], r.weight.term]) for r in most.rules if r.floors[0] > 0]
    step += [at_most_largest(term(0), limits), *(named(b.name + NEXT) == named(a.name) for b, a in zip(before, after))]
    first = [named(lag.name) == value for lag, value in zip(before, shares[0])]
    in_period, at_end = ([rule.left for rule in hull.rules if not any(rule.floors)] for hull in (most, end))
    return Mixing([lag.name for lag in before], first, step, in_period, at_end, [most, end])
