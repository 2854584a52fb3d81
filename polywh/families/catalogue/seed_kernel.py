"""The staircases from which a search starts, and the hash table that keeps them distinct, for numba."""

from typing import Any

import numpy as np

from polywh.families.catalogue.stair_kernel import divided, inner, stair_at

_UNLIKELY, _FAR_END = 0.05, 0.9
"""The least chance of a move, and how much less likely an end of the range is when the stock is at the other."""


@inner
def shifted(stair: Any, move: float) -> tuple[float, float, float, int, int]:
    start = stair[0] + move if stair[3] else divided(stair[0] + move, stair[2])[1]
    return start, stair[1], stair[2], stair[3], stair[4]


@inner
def slot_of(table: Any, stairs: Any, stair: Any) -> int:
    """Where the staircase stands, or would stand, in a hash table of positions in `stairs`."""
    mixed = stair[0] * 0.618033988749 + stair[1] * 0.414213562373 + stair[2] * 0.732050807568
    mixed += stair[3] * 0.236067977499 + stair[4] * 0.645751311064
    slot = int((mixed - np.floor(mixed)) * len(table)) & len(table) - 1
    while table[slot] >= 0 and stair_at(stairs, table[slot]) != stair:
        slot = slot + 1 & len(table) - 1
    return slot


@inner
def put(stairs: Any, i: int, stair: Any) -> None:
    stairs[i, 0], stairs[i, 1], stairs[i, 2], stairs[i, 3], stairs[i, 4] = stair


@inner
def emptied(slots: Any, entries: int) -> int:
    """The size of an empty hash table for so many entries, which is less than four times their number."""
    size = 2
    while size < 2 * entries:
        size *= 2
    for i in range(size):
        slots[i] = -1
    return size


@inner
def _add(table: Any, stairs: Any, count: int, stair: Any) -> int:
    if not 0 < stair[1] < stair[2]:
        return count
    slot = slot_of(table, stairs, stair)
    if table[slot] >= 0:
        return count
    table[slot] = count
    put(stairs, count, stair)
    return count + 1


@inner
def _seed(table: Any, stairs: Any, count: int, one: float, other: float, shapes: Any, periods: Any) -> int:
    """Add the staircases that have corners at both levels, and return the new count."""
    low, gap = min(one, other), abs(one - other)
    for corners in shapes if gap > 0 else shapes[:0]:
        for rising in range(2):
            if corners == 2:
                count = _add(table, stairs, count, (low, gap, 2 * gap, corners, rising))
            for period in periods:
                if period and corners != 2:
                    width = divided(gap, period)[1]
                    if corners == 0:
                        stair = low + rising * width, period - width if rising else width, period, corners, 0
                        count = _add(table, stairs, count, shifted(stair, 0.0))
                    for back in range(corners):  # the lower level is this corner
                        first_width = period - width if back % 2 else width
                        start = low - back // 2 * period - back % 2 * first_width
                        count = _add(table, stairs, count, (start, first_width, period, corners, rising))
    return count


def seeds(earlier: Any, later: Any, shapes: Any, periods: Any, stairs: Any, slots: Any) -> int:
    """Fill `stairs` with those that have a corner at an earlier level and one at a later level."""
    return seeded(stairs, 0, slots, len(stairs), earlier, later, shapes, periods)


@inner
def seeded(stairs: Any, count: int, slots: Any, most: int, earlier: Any, later: Any, shapes: Any, periods: Any) -> int:
    """Add the new ones to `count` staircases, and return the new count, which is at most `most`."""
    table = slots[: emptied(slots, most)]
    for i in range(count):
        table[slot_of(table, stairs, stair_at(stairs, i))] = i
    for one in earlier:
        for other in later:
            count = _seed(table, stairs, count, one, other, shapes, periods)
    return count


def likely_levels(rooms: Any, terms: Any, most: int, direction: int) -> Any:
    """Before each stage, `most` levels, the likeliest at the point first: the ends of the range, and the levels that
    full moves lead to from earlier ends (direction 1), or from which they lead to later ones (-1). NaN is no level."""
    n = len(rooms)
    levels, chances, count = np.empty((n + 1, 3 * most + 2)), np.empty((n + 1, 3 * most + 2)), 0
    for step in range(n + 1):
        k = step if direction > 0 else n - step
        low, high = (rooms[k, 0], rooms[k, 1]) if k < n else (rooms[k - 1, 2], rooms[k - 1, 3])
        stage, known, height = min(k, k - direction), min(count, most), (terms[5 * k] - low) / max(high - low, 1.0)
        count = _ranked(levels[k], chances[k], 0, low, 1 - _FAR_END * height)
        count = _ranked(levels[k], chances[k], count, high, 1 - _FAR_END * (1 - height))
        for i in range(known):
            up, down, buying, selling = rooms[stage, 4], rooms[stage, 5], terms[5 * stage + 2], terms[5 * stage + 4]
            for move, share in ((up, buying), (-down, selling), (0.0, 1 - max(buying, selling))):
                level = levels[k - direction, i] + direction * move
                if low - max(up, down) <= level <= high + max(up, down):
                    chance = chances[k - direction, i] * min(max(share, _UNLIKELY), 0.99)
                    count = _ranked(levels[k], chances[k], count, level, chance)
        for i in range(count, most):
            levels[k, i] = np.nan
    return levels


@inner
def _ranked(levels: Any, chances: Any, count: int, level: float, chance: float) -> int:
    """Insert a level by its chance, or raise the chance that it has."""
    place = 0
    while place < count and levels[place] != level:
        place += 1
    if place < count and chances[place] >= chance:
        return count
    count = max(count, place + 1)
    while place and chances[place - 1] < chance:
        levels[place], chances[place] = levels[place - 1], chances[place - 1]
        place -= 1
    levels[place], chances[place] = level, chance
    return count
