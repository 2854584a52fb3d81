"""The steps that the vertices of a model's polytope take, from the rows alone and without listing a vertex.

Take a period's flows one at a time, and note the stock after each. With the indicators fixed, every row bounds one such
level, or the move between two neighbours. So a point is a vertex iff moves at their bounds tie each level to a level at
its bound, on its left or on its right. A backward pass finds the levels that can be tied on the right, and a forward
pass follows the state (level, whether it is tied yet).

Fixing an indicator, or setting one side of a complementary pair to 0, gives a face of the relaxation. So these points
are exactly the vertices of the hull. The relaxation's own vertices lie on faces too: each indicator is in a tight row.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

from polywh.errors import UndecidedError
from polywh.exact import Rational, Vector, ratio, rational
from polywh.model.formulations import Formulation
from polywh.reference.paths import Edge, Paths
from polywh.reference.periods import PeriodRows, by_period
from polywh.runtime.limits import checkpoint, require_size, tracked

VERTEX_FACTS = ("vertex-by-tight-rows", "slices-are-faces", "hull-of-vertices")
"""The textbook facts by which a polytope is the hull of these paths, under the names that proofs use."""

MAX_EDGES = 5_000_000
MAX_LEVELS = 300_000
_ADVICE = "use a shorter horizon or rounder bounds"


class _Range(NamedTuple):
    """A move or a level from `low` to `high`, which may be infinite. Its indicator is then offset + slope·amount."""

    low: Any
    high: Any
    offset: Rational
    slope: Rational

    def indicator(self, amount: Rational) -> Rational:
        return rational(self.offset + self.slope * amount) if self.slope else self.offset


class _Bound(NamedTuple):
    """weight·amount + switch·indicator ≤ limit."""

    weight: Rational
    switch: Rational
    limit: Rational


class _Amount(NamedTuple):
    """A move or a level, in units of stock."""

    ranges: list[_Range]
    indicator: str


def _ranges(bounds: Sequence[_Bound], relaxed: bool) -> Iterator[_Range]:
    """One for each value of the indicator or, if it is relaxed, for each row that can hold it."""
    faces = [(ratio(limit, switch), ratio(-weight, switch)) for weight, switch, limit in bounds if switch]
    for offset, slope in dict.fromkeys(faces if relaxed else [(0, 0), (1, 0)]) if faces else [(0, 0)]:
        rows = [(weight + switch * slope, limit - switch * offset) for weight, switch, limit in bounds]
        low = max((ratio(limit, weight) for weight, limit in rows if weight < 0), default=-inf)
        high = min((ratio(limit, weight) for weight, limit in rows if weight > 0), default=inf)
        if low <= high and all(limit >= 0 for weight, limit in rows if not weight):
            yield _Range(low, high, offset, slope)


def _links(period: PeriodRows, relaxed: bool) -> list[tuple[_Amount, _Amount]]:
    """For each flow, its move and the level after it. Every row must bound one of these."""
    unread = [row for row in period.rows if row is not period.balance]

    def amount(terms: dict[str, Rational], indicator: str = "", constant: Rational = 0) -> _Amount:
        """Σ terms[name]·name + constant, with the unread rows that hold only a multiple of it and its indicator."""
        bounds = []
        for row in unread.copy():
            own = {name: value for name, value in row.coefficients.items() if name != indicator}
            multiples = {ratio(own[name], terms[name]) for name in own} if own.keys() == terms.keys() else set()
            if len(multiples) == 1 or not own:
                weight = multiples.pop() if own else 0
                bounds.append(_Bound(weight, row.coefficients.get(indicator, 0), row.rhs + weight * constant))
                unread.remove(row)
        return _Amount(list(_ranges(bounds, relaxed)), indicator)

    moves = [amount({flow: gain}, period.switches.get(flow, "")) for flow, gain in period.gains.items()]
    so_far: dict[str, Rational] = {period.before: 1} if period.before in period.balance.coefficients else {}
    levels = []
    for flow, gain in list(period.gains.items())[:-1]:
        so_far[flow] = gain
        levels.append(amount(so_far, constant=period.opening))
    levels.append(amount({period.stock: 1}, period.switches.get(period.stock, "")))
    if unread:
        raise UndecidedError(f"the row {unread[0]} bounds neither one level of stock nor one flow")
    return list(zip(moves, levels))


def _ends(amount: _Amount) -> set[Rational]:
    return {end for each in amount.ranges for end in each[:2] if end not in (-inf, inf)}


def _tied_on_the_right(links: Sequence[tuple[_Amount, _Amount]], most: int | None) -> list[list[Rational]]:
    """After each link, in order: the levels at a bound, and those from which moves at their bounds lead to one."""
    found: list[list[Rational]] = []
    onward: Iterable[Rational] = ()
    total = 0
    for move, level in tracked(links[::-1], "steps, backwards"):
        allowed = [each for each in onward if any(low <= each <= high for low, high, *_ in level.ranges)]
        found.append(sorted(_ends(level).union(allowed[:most])))
        require_size(len(found[-1]), MAX_LEVELS, "a vertex may have {} levels of stock in one period", _ADVICE)
        require_size(total := total + len(found[-1]), MAX_EDGES, "the vertices may have over {} levels", _ADVICE)
        onward = sorted({after - end for end in _ends(move) for after in found[-1]})
    return found[::-1]


_State = tuple[Rational, bool]
"""A level, and whether it is tied to a bound at it or on its left."""

_Way = tuple[Rational, Vector, _State]
"""A flow, the values of its indicator and of the level's, and the next state."""


def _ways(state: _State, move: _Amount, level: _Amount, gain: Rational, right: list[Rational]) -> list[_Way]:
    """The ways along one link.

    A move strictly inside its range starts a new run of levels, so the old run must be tied by then.
    """
    before, tied = state
    ways: list[_Way] = []
    for span in move.ranges:
        first, last = bisect_left(right, before + span.low), bisect_right(right, before + span.high)
        targets = dict.fromkeys(right[first:last] if tied else (), False)
        for after in (before + span.low, before + span.high):
            if tied or (first < last and after in (right[first], right[last - 1])):
                targets[after] = tied
        for after, stays_tied in targets.items():
            for room in level.ranges:
                if room.low <= after <= room.high:
                    switches = span.indicator(after - before), room.indicator(after)
                    head = after, stays_tied or after in (room.low, room.high)
                    ways.append((ratio(after - before, gain), switches, head))
    return ways


_Partial = tuple[_State, Vector, Vector, _State]
"""A way through the first links of a period: its first state, its flows, its indicators and its last state."""


def _thinned(partial: list[_Partial], most: int) -> list[_Partial]:
    """At most so many ways to each state, evenly spread."""
    into = defaultdict(list)
    for way in partial:
        into[way[-1]].append(way)
    return [way for ways in into.values() for way in ways[:: -(-len(ways) // most)]]


def _layer(
    period: PeriodRows,
    links: Sequence[tuple[_Amount, _Amount]],
    right: Sequence[list[Rational]],
    tails: Sequence[_State],
    done: int,
    most: int | None,
) -> list[Edge]:
    """The ways through one period from some states. `done` counts the edges of earlier periods."""
    partial: list[_Partial] = [(tail, (), (), tail) for tail in tails]
    for (move, level), levels, gain in zip(links, right, period.gains.values()):
        onward, size = {}, done
        for *_, state in partial:
            if state not in onward:
                checkpoint()
                onward[state] = _ways(state, move, level, gain, levels)
                require_size(size, MAX_EDGES, "the vertices take over {} steps", _ADVICE)
            size += len(onward[state])
        require_size(size, MAX_EDGES, "the vertices take over {} steps", _ADVICE)
        partial = [
            (tail, (*flows, flow), switches + more, head)
            for tail, flows, switches, state in partial
            for flow, more, head in onward[state]
        ]
        partial = _thinned(partial, most) if most else partial
    indicators = [amount.indicator for link in links for amount in link]
    order = [indicators.index(name) for name in period.binaries]
    edges = (Edge(a, (a[0], *flows, b[0], *[switches[j] for j in order]), b) for a, flows, switches, b in partial)
    return list(dict.fromkeys(edges))


def vertex_paths(problem: Formulation, relaxed: bool = False, most: int | None = None) -> Paths:
    """The vertices of the hull of a warehouse model's feasible points, or of its relaxation.

    With `most`, only about so many levels, and ways to each, are followed, which gives some of the vertices.

    >>> from polywh import Instance, formulation
    >>> paths = vertex_paths(formulation(Instance(T=2, s0=1, Us=3)))
    >>> paths.names[0], sorted(paths.steps[0])
    (('s0', 'y1', 'x1', 's1'), [(1, 0, 0, 1), (1, 0, 2, 3), (1, 1, 0, 0), (1, 1, 3, 3)])
    """
    periods = by_period(problem)
    links = [_links(period, relaxed) for period in periods]
    right = iter(_tied_on_the_right([link for each in links for link in each], most))
    layers: list[list[Edge]] = []
    states: list[Any] = [(periods[0].opening, True)]
    size = 0
    for period, own in zip(tracked(periods, "steps, forwards"), links):
        edges = _layer(period, own, [next(right) for _ in own], states, size, most)
        layers.append([edge for edge in edges if relaxed or not period.overlap(edge.step)])
        states, size = list(dict.fromkeys(edge.head for edge in layers[-1]))[:most], size + len(edges)
    # After the last period, only a bound of its own ties a level on the right.
    layers[-1] = [edge for edge in layers[-1] if edge.head[1]]
    return Paths(problem.variables, [period.names for period in periods], layers)
