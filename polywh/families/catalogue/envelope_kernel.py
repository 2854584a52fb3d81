"""The envelopes of `stairs` at a point, on floats, for numba. They only guess.

Stage k's terms stand from 5·k: the stock before it, the purchase and its indicator, and the sale and its indicator.
"""

from typing import Any

import numpy as np

from polywh.families.catalogue.stair_kernel import (
    AFTER,
    BEFORE,
    LANE,
    corner_levels,
    height,
    inner,
    lane_changes,
    least_over,
    room_at,
    stair_at,
)

TINY = 1e-9
"""Rounding."""


@inner
def lanes_at(rooms: Any, terms: Any, k: int) -> tuple[float, float, float, float]:
    """An amount within rounding of 0 is 0."""
    bought = terms[5 * k + 1] if terms[5 * k + 1] > TINY * rooms[k, 4] > 0 else 0.0
    sold = terms[5 * k + 3] if terms[5 * k + 3] > TINY * rooms[k, 5] > 0 else 0.0
    return bought, terms[5 * k + 2], sold, terms[5 * k + 4]


@inner
def _edge(work: Any, table: int, count: int, sign: float, x: float, y: float) -> tuple[float, float, float]:
    """The slope and the other end of the edge that leaves (x, y) to the right, in the lower hull of (·, sign·value)."""
    rise, run = 0.0, 0.0
    for i in range(count):
        ahead, above = work[table, i, 0] - x, sign * work[table, i, 1] - y
        if ahead > 0 and (run == 0 or above * run < rise * ahead):
            rise, run = above, ahead
    return rise / run if run else 0.0, x + run, y + rise


@inner
def _line(work: Any, table: int, count: int, sign: float, x: float, y: float, target: float) -> tuple[float, float]:
    """The slope and intercept of that hull at `target`, starting from (x, y), its left end. The outer edges run on."""
    slope = 0.0
    while True:
        step, next_x, next_y = _edge(work, table, count, sign, x, y)
        if next_x > x:
            slope, x, y = step, next_x, next_y
            if x < target:
                continue
        return slope, y - slope * x


@inner
def under(work: Any, table: int, count: int, sign: float, stock: float) -> tuple[float, float]:
    """The slope and the value, at the stock, of the convex envelope of sign·staircase."""
    slope, intercept = _line(work, table, count, sign, work[table, 0, 0], sign * work[table, 0, 1], stock)
    return slope, intercept + slope * stock


@inner
def _with_constant(work: Any, counts: Any, lanes: Any, constant: float) -> float:
    value = constant
    for lane in range(2):
        if counts[lane]:
            amount, switch = lanes[2 * lane], lanes[2 * lane + 1]
            slope, intercept = _line(work, LANE + lane, counts[lane], 1.0, 0.0, constant, amount / max(switch, TINY))
            value += slope * amount + (intercept - constant) * switch
    return value


@inner
def least_change(old: Any, new: Any, room: Any, lanes: Any, sizes: Any, work: Any) -> tuple[float, float]:
    """The envelope of a stage's change at the point, and the constant of its line there."""
    resting = height(new, room[2]) - height(old, room[0])  # any, if the stage cannot rest
    if old[0] == new[0]:
        resting = 0.0
    else:
        rests = lane_changes(old, new, room, sizes, 0.0, work, LANE)
        resting = least_over(work, LANE, rests, 1.0, 0.0, np.inf) if rests else resting
    purchases = (
        lane_changes(old, new, room, sizes, room[4], work, LANE) if lanes[0] > 0 else 0
    )  # an idle lane adds nothing
    sales = lane_changes(old, new, room, sizes, -room[5], work, LANE + 1) if lanes[2] > 0 else 0
    counts = purchases, sales
    best = _with_constant(work, counts, lanes, resting), resting
    for lane in range(2 * min(purchases, sales, 1)):
        _, x, y = _edge(work, LANE + lane, counts[lane], 1.0, 0.0, resting)
        while True:
            slope, next_x, next_y = _edge(work, LANE + lane, counts[lane], 1.0, x, y)
            if next_x == x:
                break
            value = _with_constant(work, counts, lanes, y - slope * x)
            if value > best[0] + TINY:
                best = value, y - slope * x
            x, y = next_x, next_y
    return best


@inner
def largest_member(rooms: Any, terms: Any, path: Any, weights: Any, work: Any) -> None:
    """Find the member of a path that is largest at the point: by stage, the weights of the terms, and the constant."""
    n = len(path) - 1
    for k in range(n + 1):
        for j in range(5):
            weights[k, j] = 0.0
    for k in range(n):
        old, new, room, lanes = stair_at(path, k), stair_at(path, k + 1), room_at(rooms, k), lanes_at(rooms, terms, k)
        sizes = corner_levels(old, room[0], room[1], work, BEFORE), corner_levels(new, room[2], room[3], work, AFTER)
        path[k, 5] = constant = least_change(old, new, room, lanes, sizes, work)[1]
        for lane in range(2):
            most, amount, switch = room[4 + lane], lanes[2 * lane], lanes[2 * lane + 1]
            count = lane_changes(old, new, room, sizes, -most if lane else most, work, LANE) if most else 0
            target = amount / switch * (1 + TINY) if switch > TINY else most
            slope, intercept = _line(work, LANE, count, 1.0, 0.0, constant, target)
            weights[k, 2 * lane + 1], weights[k, 2 * lane + 2] = slope, intercept - constant
        if k == 0:
            weights[0, 0] = under(work, BEFORE, sizes[0], 1.0, terms[0] + TINY)[0]
        if k == n - 1:
            weights[n, 0] = under(work, AFTER, sizes[1], -1.0, terms[5 * n] + TINY)[0]


@inner
def tilted(rooms: Any, weights: Any) -> float:
    """Taking the stock off every staircase changes a row only by the balance equations. Do so if that spares terms."""
    n = len(weights) - 1
    spared = _spares(weights[0, 0], 1.0) + _spares(weights[n, 0], -1.0)
    for k in range(n):
        spared += _spares(weights[k, 1], 1.0) * (rooms[k, 4] > 0) + _spares(weights[k, 3], -1.0) * (rooms[k, 5] > 0)
    if spared <= 0:
        return 0.0
    weights[0, 0], weights[n, 0] = weights[0, 0] - 1, weights[n, 0] + 1
    for k in range(n):
        weights[k, 1], weights[k, 3] = weights[k, 1] - 1, weights[k, 3] + 1
    return -1.0


@inner
def _spares(weight: float, change: float) -> int:
    return 1 if abs(weight - change) < TINY else -1 if abs(weight) < TINY else 0
