"""Staircase functions of the stock, and the exact formula for the rows that they give.

Take a staircase φ_k for each stage k of a run. The changes φ_k(s_k) − φ_{k−1}(s_{k−1}) add up to the last value less
the first. Each change is at least its convex envelope in the stage's flows and indicators, so

    vex φ_first(s_first) + Σ_k vex(least change in stage k)(x_k, w_k, y_k, z_k) ≤ cav φ_last(s_last).

All these functions are piecewise linear with known corners, so each envelope is the maximum of a few lines.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise, product
from typing import NamedTuple

from polywh.exact import Rational, ratio
from polywh.families.catalogue.stages import Room, Span, Stage
from polywh.rows.folded import FoldedRow, combine
from polywh.rows.linear import Linear

ENDLESS = 0
_ONE = Linear({}, 1)

Line = tuple[Rational, Rational]
"""Slope and intercept."""


class Stair(NamedTuple):
    """A function whose slope changes between 0 and 1 at start, start + width, start + period, start + period + width, …

    It has so many `corners`, or is ENDLESS in both directions. Its slope before `start` is `rising`.

    >>> [Stair(start=1, width=2, period=3, corners=2, rising=0).at(level) for level in range(6)]
    [0, 0, 1, 2, 2, 2]
    """

    start: int
    width: int
    period: int
    corners: int
    rising: int

    def corner(self, number: int) -> int:
        return self.start + number // 2 * self.period + number % 2 * self.width

    def at(self, level: int) -> int:
        within, beyond = level, 0
        if self.corners != ENDLESS:
            within = min(max(level, self.start), self.corner(self.corners - 1))
            beyond = max(level - within, 0) * (self.corners % 2)
        steps, rest = divmod(within - self.start, self.period)
        climbed = steps * self.width + min(rest, self.width) + beyond
        return level - self.start - climbed if self.rising else climbed

    def levels(self, span: Span) -> list[int]:
        """The ends of the span, and the corners between them."""
        numbers = range(self.corners)
        if self.corners == ENDLESS:
            first, last = ((end - self.start) // self.period for end in span)
            numbers = range(2 * first, 2 * last + 2)
        return sorted({*span, *(level for level in map(self.corner, numbers) if span.low < level < span.high)})


def _lower_lines(points: dict[int, Rational]) -> list[Line]:
    """The lines of the convex envelope of some points."""
    hull: list[tuple[int, Rational]] = []
    for x, y in sorted(points.items()):
        while len(hull) > 1 and _is_above(hull[-1], hull[-2], (x, y)):
            hull.pop()
        hull.append((x, y))
    slopes = [ratio(y2 - y1, x2 - x1) for (x1, y1), (x2, y2) in pairwise(hull)] or [0]
    return [(slope, y - slope * x) for slope, (x, y) in zip(slopes, hull)]


def _is_above(point: tuple[int, Rational], left: tuple[int, Rational], right: tuple[int, Rational]) -> bool:
    return (point[1] - left[1]) * (right[0] - left[0]) >= (right[1] - left[1]) * (point[0] - left[0])


def least_changes(old: Stair, new: Stair, room: Room, sign: int) -> dict[int, Rational]:
    """The least change of the potential by amount bought (1) or sold (-1), wherever it can have a corner."""
    capacity = room.up if sign > 0 else room.down
    sources, targets = old.levels(room.before), new.levels(room.after)
    pairs = set(product(sources, targets))
    for move in (0, sign * capacity):
        pairs |= {(level, level + move) for level in sources} | {(level - move, level) for level in targets}
    (low, high), (floor, ceiling) = room.before, room.after
    pairs = {(a, b) for a, b in pairs if 0 <= sign * (b - a) <= capacity and low <= a <= high and floor <= b <= ceiling}
    before = {level: old.at(level) for level in {source for source, _ in pairs}}
    after = {level: new.at(level) for level in {target for _, target in pairs}}
    least: dict[int, Rational] = {}
    for source, target in pairs:
        amount, change = abs(target - source), after[target] - before[source]
        least[amount] = min(change, least.get(amount, change))
    return least


@lru_cache(maxsize=50_000)
def envelope(old: Stair, new: Stair, room: Room) -> list[tuple[Rational, ...]]:
    """The linear functions under a stage's change, as (constant, purchase, its indicator, sale, its indicator).

    The constant is the change of a stage that rests. With two lanes it can pay to take less: any intercept of a lane.
    """
    lanes = [least_changes(old, new, room, sign) for sign in (1, -1)]
    resting = lanes[0].get(0, new.at(room.after.low) - old.at(room.before.low))  # any, if the stage cannot rest
    constants = {resting}
    if room.up and room.down:
        constants |= {intercept for lane in lanes for _, intercept in _lower_lines(lane | {0: resting})}
    return [
        (constant, bought, buying - constant, sold, selling - constant)
        for constant in sorted(constants, reverse=True)
        for (bought, buying), (sold, selling) in product(*(_lower_lines(lane | {0: constant}) for lane in lanes))
    ]


def _under(stair: Stair, sign: int, span: Span, stock: Linear) -> tuple[Linear, ...]:
    lines = _lower_lines({level: sign * stair.at(level) for level in stair.levels(span)})
    return tuple(combine([(slope, stock), (intercept, _ONE)]) for slope, intercept in lines)


def stair_row(stages: Sequence[Stage], stairs: Sequence[Stair]) -> FoldedRow:
    """The row of a run, with one staircase before its first stage and one after each stage."""
    maxima = [_under(stairs[0], 1, stages[0].room.before, stages[0].opening)]
    for stage, (old, new) in zip(stages, pairwise(stairs)):
        parts = (_ONE, *stage.purchase, *stage.sale)
        maxima.append(tuple(combine(zip(weights, parts)) for weights in envelope(old, new, stage.room)))
    maxima.append(_under(stairs[-1], -1, stages[-1].room.after, stages[-1].closing))
    return FoldedRow(Linear(), tuple(maxima))
