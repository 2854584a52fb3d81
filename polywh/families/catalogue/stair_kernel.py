"""A staircase's values and changes, for numba; and `certify`, which makes a valid row of any guess, in integers.

A staircase is (start, width, period, corners, rising), and a room is (low, high, low, high, up, down).
"""

import math
from typing import Any

import numpy as np
from numba.extending import register_jitable

MAX_STEPS = 16
"""A period that fits more often into the range of the stock is not tried."""
MAX_LEVELS = 2 * MAX_STEPS + 6
WORK = (4, MAX_LEVELS * (MAX_LEVELS + 4), 2)
"""The shape of the tables of points: (level, value) before and after a stage, and (amount, change) for each lane."""
BEFORE, AFTER, LANE = 0, 1, 2

inner = register_jitable(_nrt=False)  # allocates nothing, so numba need not count references to its arrays


@inner
def stair_at(stairs: Any, i: int) -> tuple[Any, Any, Any, int, int]:
    return stairs[i, 0], stairs[i, 1], stairs[i, 2], int(stairs[i, 3]), int(stairs[i, 4])


@inner
def room_at(rooms: Any, k: int) -> tuple[Any, Any, Any, Any, Any, Any]:
    return rooms[k, 0], rooms[k, 1], rooms[k, 2], rooms[k, 3], rooms[k, 4], rooms[k, 5]


@inner
def divided(amount: Any, period: Any) -> tuple[int, Any]:
    """divmod, which is slow on floats. The quotient is small, so a float finds it to within one."""
    steps = math.floor(amount / period)
    rest = amount - steps * period
    return (steps - 1, rest + period) if rest < 0 else (steps + 1, rest - period) if rest >= period else (steps, rest)


@inner
def height(stair: Any, level: Any) -> Any:
    start, width, period, corners, rising = stair
    above = level - start
    if corners == 0:
        steps, rest = divided(above, period)
        climbed = steps * width + min(rest, width)
    else:
        climbed = min(max(above, 0), width)
        if corners > 2 and above > period:
            climbed += above - period if corners == 3 else min(above - period, width)
    return above - climbed if rising else climbed


def heights(stairs: Any, levels: Any) -> Any:
    """Each staircase at each level."""
    found = np.empty((len(stairs), len(levels)))
    for i in range(len(stairs)):
        for j in range(len(levels)):
            found[i, j] = height(stair_at(stairs, i), levels[j])
    return found


@inner
def corner_levels(stair: Any, low: Any, high: Any, work: Any, table: int) -> int:
    """Fill a table with (level, value) at the ends and the corners between them, and return their number."""
    start, width, period, corners, _ = stair
    first, end = 0, corners
    if not corners:
        first, end = 2 * divided(low - start, period)[0], 2 * divided(high - start, period)[0] + 2
    work[table, 0, 0], count = low, 1
    for number in range(first, end):
        level = start + (number >> 1) * period + (number & 1) * width
        if low < level < high:
            work[table, count, 0] = level
            count += 1
    work[table, count, 0] = high
    for i in range(count + 1):
        work[table, i, 1] = height(stair, work[table, i, 0])
    return count + 1


@inner
def lane_changes(old: Any, new: Any, room: Any, sizes: Any, move: Any, work: Any, table: int) -> int:
    """Fill a table with (amount, change) for the moves of one lane, whose full move is `move`."""
    count, full = 0, abs(move)
    for i in range(sizes[0]):
        source, value = work[BEFORE, i, 0], work[BEFORE, i, 1]
        if room[2] <= source + move <= room[3]:
            work[table, count, 0], work[table, count, 1] = full, height(new, source + move) - value
            count += 1
        for j in range(sizes[1] if move else 0):
            step = work[AFTER, j, 0] - source if move > 0 else source - work[AFTER, j, 0]
            if 0 < step < full:
                work[table, count, 0], work[table, count, 1] = step, work[AFTER, j, 1] - value
                count += 1
    for j in range(sizes[1]):
        if room[0] <= work[AFTER, j, 0] - move <= room[1]:
            work[table, count, 0], work[table, count, 1] = (
                full,
                work[AFTER, j, 1] - height(old, work[AFTER, j, 0] - move),
            )
            count += 1
    return count


@inner
def least_over(work: Any, table: int, count: int, scale: Any, slope: Any, lowest: Any) -> Any:
    """The least of scale·y − slope·x over a table, and of `lowest`."""
    for i in range(count):
        lowest = min(lowest, scale * work[table, i, 1] - slope * work[table, i, 0])
    return lowest


def whole_multiple(values: Any, largest: int) -> int:
    """The least factor that makes the values whole, by continued fractions; at most `largest`."""
    factor = 1
    for each in values:
        rest = value = factor * each
        earlier, denominator = 0.0, 1.0
        while abs(value * denominator - np.rint(value * denominator)) > 1e-7 and factor * denominator < largest:
            rest = 1 / (rest - np.floor(rest))
            earlier, denominator = denominator, np.floor(rest) * denominator + earlier
        if factor * denominator >= largest:
            return largest
        factor *= int(denominator)
    return factor


def certify(rooms: Any, path: Any, weights: Any, scale: int, tilt: int, work: Any) -> Any:
    """The right side of a valid row with the given slopes, by the functions scale·staircase + tilt·level.

    The indicators' weights are set, and the constants lowered, so that each line lies under all its stage's changes.
    """
    rhs, last = 0, len(rooms) - 1
    for k in range(len(rooms)):
        old, new, room = stair_at(path, k), stair_at(path, k + 1), room_at(rooms, k)
        sizes = corner_levels(old, room[0], room[1], work, BEFORE), corner_levels(new, room[2], room[3], work, AFTER)
        constant = least_over(work, LANE, lane_changes(old, new, room, sizes, 0, work, LANE), scale, 0, path[k, 5])
        rhs -= constant
        for side in range(2):  # the purchase and the stock before; the sale and the stock after
            sign = 1 - 2 * side
            count = lane_changes(old, new, room, sizes, sign * room[4 + side], work, LANE)
            slope = weights[k, 2 * side + 1] - sign * tilt
            weights[k, 2 * side + 2] = least_over(work, LANE, count, scale, slope, constant) - constant
            if k == side * last:
                slope = weights[k + side, 0] - sign * tilt
                first = sign * scale * work[side, 0, 1] - slope * work[side, 0, 0]
                rhs -= least_over(work, side, sizes[side], sign * scale, slope, first)
    return rhs
