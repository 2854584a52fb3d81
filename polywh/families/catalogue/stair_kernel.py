"""The envelopes of `stairs`, in floats and at one point. They only guess which member to build.

A staircase is a row (start, width, period, corners, rising), and a room is (low, high, low, high, up, down).
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable

MAX_LEVELS = 40
_MAX_POINTS = MAX_LEVELS * (MAX_LEVELS + 4) + 1


@register_jitable
def _at(stair: Any, level: float) -> float:
    start, width, period, corners, rising = stair
    within, beyond = level, 0.0
    if corners:
        within = min(max(level, start), start + (corners - 1) // 2 * period + (corners - 1) % 2 * width)
        beyond = max(level - within, 0.0) * (corners % 2)
    steps = np.floor((within - start) / period)
    climbed = steps * width + min(within - start - steps * period, width) + beyond
    return level - start - climbed if rising else climbed


@register_jitable
def _levels(stair: Any, low: float, high: float, out: Any) -> int:
    """Fill `out` with (level, value) at the ends and the corners between them, and return their number."""
    start, width, period, corners, _ = stair
    first, end = 0, corners
    if not corners:
        first, end = 2 * int(np.floor((low - start) / period)), 2 * int(np.floor((high - start) / period)) + 2
    out[0, 0], count = low, 1
    for number in range(first, end):
        level = start + number // 2 * period + number % 2 * width
        if low < level < high and count < MAX_LEVELS - 1:
            out[count, 0] = level
            count += 1
    out[count, 0] = high
    for i in range(count + 1):
        out[i, 1] = _at(stair, out[i, 0])
    return count + 1


@register_jitable
def _edge(points: Any, count: int, x: float, y: float) -> tuple[float, float, float]:
    """The slope and the other end of the lower hull's edge that leaves (x, y) to the right."""
    rise, run = 0.0, 0.0
    for i in range(count):
        ahead, above = points[i, 0] - x, points[i, 1] - y
        if ahead > 0 and (run == 0 or above * run < rise * ahead):
            rise, run = above, ahead
    return rise / run if run else 0.0, x + run, y + rise


@register_jitable
def _hull_at(points: Any, count: int, x: float, y: float, target: float) -> float:
    """The convex envelope of the points and of (x, y), which is left of them; the last edge runs on."""
    slope = 0.0
    while x < target:
        step, next_x, next_y = _edge(points, count, x, y)
        if next_x == x:
            break
        slope, x, y = step, next_x, next_y
    return y + slope * (target - x)


@register_jitable
def _changes(old: Any, new: Any, room: Any, ends: Any, sizes: Any, move: float, out: Any) -> int:
    """Fill `out` with (amount, change) for the moves of one lane, whose full move is `move`."""
    count = 0
    for i in range(sizes[0]):
        source, value = ends[0][i, 0], ends[0][i, 1]
        if room[2] <= source + move <= room[3]:
            out[count, 0], out[count, 1] = abs(move), _at(new, source + move) - value
            count += 1
        for j in range(sizes[1]):
            step = ends[1][j, 0] - source
            if step * move > 0 and abs(step) < abs(move):
                out[count, 0], out[count, 1] = abs(step), ends[1][j, 1] - value
                count += 1
    for j in range(sizes[1]):
        if room[0] <= ends[1][j, 0] - move <= room[1]:
            out[count, 0], out[count, 1] = abs(move), ends[1][j, 1] - _at(old, ends[1][j, 0] - move)
            count += 1
    return count


@register_jitable
def _with_constant(moves: Any, counts: Any, lanes: Any, constant: float) -> float:
    value = constant
    for lane in range(2):
        if counts[lane]:
            switch = max(lanes[2 * lane + 1], 1e-12)
            value += switch * (_hull_at(moves[lane], counts[lane], 0.0, constant, lanes[2 * lane] / switch) - constant)
    return value


@register_jitable
def _least_change(old: Any, new: Any, room: Any, lanes: Any, ends: Any, sizes: Any, moves: Any) -> float:
    resting = _at(new, room[2]) - _at(old, room[0])
    rests = _changes(old, new, room, ends, sizes, 0.0, moves[0])
    for i in range(rests):
        resting = min(resting, moves[0][i, 1]) if i else moves[0][0, 1]
    purchases = sales = 0  # a lane that is off adds nothing
    if room[4] > 0 and lanes[0] > 1e-12:
        purchases = _changes(old, new, room, ends, sizes, room[4], moves[0])
    if room[5] > 0 and lanes[2] > 1e-12:
        sales = _changes(old, new, room, ends, sizes, -room[5], moves[1])
    counts = purchases, sales
    best = _with_constant(moves, counts, lanes, resting)
    for lane in range(2 * min(purchases, sales, 1)):
        _, x, y = _edge(moves[lane], counts[lane], 0.0, resting)
        while True:
            slope, next_x, next_y = _edge(moves[lane], counts[lane], x, y)
            if next_x == x:
                break
            best = max(best, _with_constant(moves, counts, lanes, y - slope * x))
            x, y = next_x, next_y
    return best


@register_jitable
def _stair(stairs: Any, i: int) -> tuple[float, float, float, int, int]:
    return stairs[i, 0], stairs[i, 1], stairs[i, 2], int(stairs[i, 3]), int(stairs[i, 4])


def advance(olds: Any, news: Any, room: Any, lanes: Any, stocks: Any) -> Any:
    """For each pair of staircases: vex old before, the envelope of the change, and vex new and cav new after."""
    found = np.empty((4, len(olds)))
    ends = np.empty((MAX_LEVELS, 2)), np.empty((MAX_LEVELS, 2))
    moves = np.empty((_MAX_POINTS, 2)), np.empty((_MAX_POINTS, 2))
    for i in range(len(olds)):
        old, new = _stair(olds, i), _stair(news, i)
        sizes = _levels(old, room[0], room[1], ends[0]), _levels(new, room[2], room[3], ends[1])
        found[0, i] = _hull_at(ends[0], sizes[0], room[0], ends[0][0, 1], stocks[0])
        found[1, i] = _least_change(old, new, room, lanes, ends, sizes, moves)
        found[2, i] = _hull_at(ends[1], sizes[1], room[2], ends[1][0, 1], stocks[1])
        for j in range(sizes[1]):
            ends[1][j, 1] = -ends[1][j, 1]
        found[3, i] = -_hull_at(ends[1], sizes[1], room[2], ends[1][0, 1], stocks[1])
    return found


def heights(stairs: Any, levels: Any) -> Any:
    """Each staircase at each level."""
    found = np.empty((len(stairs), len(levels)))
    for i in range(len(stairs)):
        for j in range(len(levels)):
            found[i, j] = _at(_stair(stairs, i), levels[j])
    return found
