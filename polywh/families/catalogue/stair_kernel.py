"""The envelopes of `stairs` and the search of `staircases`, for numba.

A staircase is (start, width, period, corners, rising), and a room is (low, high, low, high, up, down). Stage k's terms
stand from 5·k: the stock before it, the purchase and its indicator, and the sale and its indicator.

`search` runs on floats and only guesses. `certify` runs on integers, and makes a valid row of any guess.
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
_BEFORE, _AFTER, _LANE = 0, 1, 2
_TINY, _CLEARLY = 1e-9, 1e4
"""Rounding; and how much more a row must be violated so that no LP solver's tolerance explains it."""
_UNLIKELY, _FAR_END = 0.05, 0.9
"""The least chance of a move, and how much less likely an end of the range is when the stock is at the other."""

inner = register_jitable(_nrt=False)  # allocates nothing, so numba need not count references to its arrays


@inner
def _divided(amount: Any, period: Any) -> tuple[int, Any]:
    """divmod, which is slow on floats. The quotient is small, so a float finds it to within one."""
    steps = math.floor(amount / period)
    rest = amount - steps * period
    return (steps - 1, rest + period) if rest < 0 else (steps + 1, rest - period) if rest >= period else (steps, rest)


@inner
def height(stair: Any, level: Any) -> Any:
    start, width, period, corners, rising = stair
    above = level - start
    if corners == 0:
        steps, rest = _divided(above, period)
        climbed = steps * width + min(rest, width)
    else:
        climbed = min(max(above, 0), width)
        if corners > 2 and above > period:
            climbed += above - period if corners == 3 else min(above - period, width)
    return above - climbed if rising else climbed


@inner
def corner_levels(stair: Any, low: Any, high: Any, work: Any, table: int) -> int:
    """Fill a table with (level, value) at the ends and the corners between them, and return their number."""
    start, width, period, corners, _ = stair
    first, end = 0, corners
    if not corners:
        first, end = 2 * _divided(low - start, period)[0], 2 * _divided(high - start, period)[0] + 2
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
def _changes(old: Any, new: Any, room: Any, sizes: Any, move: Any, work: Any, table: int) -> int:
    """Fill a table with (amount, change) for the moves of one lane, whose full move is `move`."""
    count, full = 0, abs(move)
    for i in range(sizes[0]):
        source, value = work[_BEFORE, i, 0], work[_BEFORE, i, 1]
        if room[2] <= source + move <= room[3]:
            work[table, count, 0], work[table, count, 1] = full, height(new, source + move) - value
            count += 1
        for j in range(sizes[1] if move else 0):
            step = work[_AFTER, j, 0] - source if move > 0 else source - work[_AFTER, j, 0]
            if 0 < step < full:
                work[table, count, 0], work[table, count, 1] = step, work[_AFTER, j, 1] - value
                count += 1
    for j in range(sizes[1]):
        if room[0] <= work[_AFTER, j, 0] - move <= room[1]:
            work[table, count, 0], work[table, count, 1] = (
                full,
                work[_AFTER, j, 1] - height(old, work[_AFTER, j, 0] - move),
            )
            count += 1
    return count


@inner
def _lowest(work: Any, table: int, count: int, scale: Any, slope: Any, lowest: Any) -> Any:
    """The least of scale·y − slope·x over a table, and of `lowest`."""
    for i in range(count):
        lowest = min(lowest, scale * work[table, i, 1] - slope * work[table, i, 0])
    return lowest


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
def _under(work: Any, table: int, count: int, sign: float, stock: float) -> tuple[float, float]:
    """The slope and the value, at the stock, of the convex envelope of sign·staircase."""
    slope, intercept = _line(work, table, count, sign, work[table, 0, 0], sign * work[table, 0, 1], stock)
    return slope, intercept + slope * stock


@inner
def _with_constant(work: Any, counts: Any, lanes: Any, constant: float) -> float:
    value = constant
    for lane in range(2):
        if counts[lane]:
            amount, switch = lanes[2 * lane], lanes[2 * lane + 1]
            slope, intercept = _line(work, _LANE + lane, counts[lane], 1.0, 0.0, constant, amount / max(switch, _TINY))
            value += slope * amount + (intercept - constant) * switch
    return value


@inner
def _least_change(old: Any, new: Any, room: Any, lanes: Any, sizes: Any, work: Any) -> tuple[float, float]:
    """The envelope of a stage's change at the point, and the constant of its line there."""
    resting = height(new, room[2]) - height(old, room[0])  # any, if the stage cannot rest
    if old[0] == new[0]:
        resting = 0.0
    else:
        rests = _changes(old, new, room, sizes, 0.0, work, _LANE)
        resting = _lowest(work, _LANE, rests, 1.0, 0.0, np.inf) if rests else resting
    purchases = (
        _changes(old, new, room, sizes, room[4], work, _LANE) if lanes[0] > 0 else 0
    )  # an idle lane adds nothing
    sales = _changes(old, new, room, sizes, -room[5], work, _LANE + 1) if lanes[2] > 0 else 0
    counts = purchases, sales
    best = _with_constant(work, counts, lanes, resting), resting
    for lane in range(2 * min(purchases, sales, 1)):
        _, x, y = _edge(work, _LANE + lane, counts[lane], 1.0, 0.0, resting)
        while True:
            slope, next_x, next_y = _edge(work, _LANE + lane, counts[lane], 1.0, x, y)
            if next_x == x:
                break
            value = _with_constant(work, counts, lanes, y - slope * x)
            if value > best[0] + _TINY:
                best = value, y - slope * x
            x, y = next_x, next_y
    return best


@inner
def stair_at(stairs: Any, i: int) -> tuple[Any, Any, Any, int, int]:
    return stairs[i, 0], stairs[i, 1], stairs[i, 2], int(stairs[i, 3]), int(stairs[i, 4])


@inner
def _room(rooms: Any, k: int) -> tuple[Any, Any, Any, Any, Any, Any]:
    return rooms[k, 0], rooms[k, 1], rooms[k, 2], rooms[k, 3], rooms[k, 4], rooms[k, 5]


@inner
def _lanes(rooms: Any, terms: Any, k: int) -> tuple[float, float, float, float]:
    """An amount within rounding of 0 is 0."""
    bought = terms[5 * k + 1] if terms[5 * k + 1] > _TINY * rooms[k, 4] > 0 else 0.0
    sold = terms[5 * k + 3] if terms[5 * k + 3] > _TINY * rooms[k, 5] > 0 else 0.0
    return bought, terms[5 * k + 2], sold, terms[5 * k + 4]


@inner
def _shifted(stair: Any, move: float) -> tuple[float, float, float, int, int]:
    start = stair[0] + move if stair[3] else _divided(stair[0] + move, stair[2])[1]
    return start, stair[1], stair[2], stair[3], stair[4]


@inner
def _slot(table: Any, stairs: Any, stair: Any) -> int:
    """Where the staircase stands, or would stand, in a hash table of positions in `stairs`."""
    mixed = stair[0] * 0.618033988749 + stair[1] * 0.414213562373 + stair[2] * 0.732050807568
    mixed += stair[3] * 0.236067977499 + stair[4] * 0.645751311064
    slot = int((mixed - np.floor(mixed)) * len(table)) & len(table) - 1
    while table[slot] >= 0 and stair_at(stairs, table[slot]) != stair:
        slot = slot + 1 & len(table) - 1
    return slot


@inner
def _put(stairs: Any, i: int, stair: Any) -> None:
    stairs[i, 0], stairs[i, 1], stairs[i, 2], stairs[i, 3], stairs[i, 4] = stair


@inner
def _add(table: Any, stairs: Any, count: int, stair: Any) -> int:
    if not 0 < stair[1] < stair[2]:
        return count
    slot = _slot(table, stairs, stair)
    if table[slot] >= 0:
        return count
    table[slot] = count
    _put(stairs, count, stair)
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
                    width = _divided(gap, period)[1]
                    if corners == 0:
                        stair = low + rising * width, period - width if rising else width, period, corners, 0
                        count = _add(table, stairs, count, _shifted(stair, 0.0))
                    for back in range(corners):  # the lower level is this corner
                        first_width = period - width if back % 2 else width
                        start = low - back // 2 * period - back % 2 * first_width
                        count = _add(table, stairs, count, (start, first_width, period, corners, rising))
    return count


def seeds(earlier: Any, later: Any, shapes: Any, periods: Any, stairs: Any, slots: Any) -> int:
    """Fill `stairs` with those that have a corner at an earlier level and one at a later level."""
    return _seeded(stairs, 0, slots, len(stairs), earlier, later, shapes, periods)


@inner
def _seeded(stairs: Any, count: int, slots: Any, most: int, earlier: Any, later: Any, shapes: Any, periods: Any) -> int:
    """Add the new ones to `count` staircases, and return the new count, which is at most `most`."""
    table = slots[: _emptied(slots, most)]
    for i in range(count):
        table[_slot(table, stairs, stair_at(stairs, i))] = i
    for one in earlier:
        for other in later:
            count = _seed(table, stairs, count, one, other, shapes, periods)
    return count


@inner
def _emptied(slots: Any, entries: int) -> int:
    """The size of an empty hash table for so many entries, which is less than four times their number."""
    size = 2
    while size < 2 * entries:
        size *= 2
    for i in range(size):
        slots[i] = -1
    return size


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


@inner
def _fits(stair: Any, room: Any) -> bool:
    return stair[3] != 0 or stair[2] * MAX_STEPS >= max(room[1] - room[0], room[3] - room[2])


@inner
def _member(rooms: Any, terms: Any, path: Any, weights: Any, work: Any) -> None:
    """Find the member of a path that is largest at the point: by stage, the weights of the terms, and the constant."""
    n = len(path) - 1
    for k in range(n + 1):
        for j in range(5):
            weights[k, j] = 0.0
    for k in range(n):
        old, new, room, lanes = stair_at(path, k), stair_at(path, k + 1), _room(rooms, k), _lanes(rooms, terms, k)
        sizes = corner_levels(old, room[0], room[1], work, _BEFORE), corner_levels(new, room[2], room[3], work, _AFTER)
        path[k, 5] = constant = _least_change(old, new, room, lanes, sizes, work)[1]
        for lane in range(2):
            most, amount, switch = room[4 + lane], lanes[2 * lane], lanes[2 * lane + 1]
            count = _changes(old, new, room, sizes, -most if lane else most, work, _LANE) if most else 0
            target = amount / switch * (1 + _TINY) if switch > _TINY else most
            slope, intercept = _line(work, _LANE, count, 1.0, 0.0, constant, target)
            weights[k, 2 * lane + 1], weights[k, 2 * lane + 2] = slope, intercept - constant
        if k == 0:
            weights[0, 0] = _under(work, _BEFORE, sizes[0], 1.0, terms[0] + _TINY)[0]
        if k == n - 1:
            weights[n, 0] = _under(work, _AFTER, sizes[1], -1.0, terms[5 * n] + _TINY)[0]


@inner
def _tilted(rooms: Any, weights: Any) -> float:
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
    return 1 if abs(weight - change) < _TINY else -1 if abs(weight) < _TINY else 0


def search(rooms: Any, terms: Any, wanted: Any, sources: Any, size: int, beam: int, every: bool) -> Any:
    """For each wanted stage, the most violated row found whose run ends there.

    `sources` has the earlier and the later levels, the shapes and the periods, which give at most `size` staircases
    in a stage. `beam` paths go on. Unless `every`, a staircase shifts only by moves that the point makes.

    The results: for each row (first stage, end of its part of the other two, excess, tilt); for each stage of each run
    and for its end, the staircase and the constant; and there the weights of the terms.
    """
    earlier, later, shapes, periods = sources
    # Beside its staircase, a path has its sum so far, its excess, and its place in the trail.
    olds, news, work = np.empty((size + beam, 8)), np.empty((3 * (size + beam), 8)), np.empty(WORK)
    slots, trail = np.empty(12 * (size + beam), np.int64), np.empty((len(rooms) * beam, 2))
    rows, paths, weights = np.empty((len(rooms), 4)), np.empty((100 * len(rooms), 6)), np.empty((100 * len(rooms), 5))
    found = filled = alive = trodden = 0
    for k in range(len(rooms)):
        if not wanted[k]:
            alive = 0
            continue
        room, lanes, count = _room(rooms, k), _lanes(rooms, terms, k), alive
        is_idle = lanes[0] + lanes[2] + every * (lanes[1] + lanes[3]) < _TINY
        if not (is_idle and room[0] == room[2] and room[1] == room[3]):  # else a run may as well start one stage later
            count = _seeded(olds, alive, slots, size + alive, earlier[k], later[k], shapes, periods[k])
        reached, best = _advance(olds, alive, count, news, slots, room, lanes, terms[5 * k :], every, work)
        length = _traced(trail, olds, best[1], alive, best[2], paths[filled:]) if best[0] > 0 else 0
        if length:
            first, end = k + 2 - length, filled + length
            _member(rooms[first:], terms[5 * first :], paths[filled:end], weights[filled:end], work)
            rows[found, 0], rows[found, 1], rows[found, 2] = first, end, best[0]
            rows[found, 3] = _tilted(rooms[first:], weights[filled:end])
            found, filled = found + 1, end
        trodden = trodden if alive else 0
        alive = _kept(olds, alive, news, reached, beam, trail, trodden)
        trodden += alive
    return rows[:found], paths[:filled], weights[:filled]


@inner
def _kept(olds: Any, alive: int, news: Any, reached: int, beam: int, trail: Any, trodden: int) -> int:
    """The paths that are nearest to a row become the old ones. Their last step joins the trail."""
    low, high, count = 0.0, 0.0, 0
    for i in range(reached):
        low = min(low, news[i, 6])
    for _ in range(12 * (reached > beam)):
        above = 0
        for i in range(reached):
            above += news[i, 6] >= (low + high) / 2
        low, high = ((low + high) / 2, high) if above >= beam else (low, (low + high) / 2)
    for i in range(reached):
        if news[i, 6] >= low and count < beam:
            old = int(news[i, 7])
            trail[trodden + count, 0], trail[trodden + count, 1] = olds[old, 0], olds[old, 7] if old < alive else -1
            _put(news, count, stair_at(news, i))
            news[count, 5], count = news[i, 5], count + 1
    for i in range(count):
        _put(olds, i, stair_at(news, i))
        olds[i, 5], olds[i, 7] = news[i, 5], trodden + i
    return count


@inner
def _advance(
    olds: Any, alive: int, count: int, news: Any, slots: Any, room: Any, lanes: Any, terms: Any, every: bool, work: Any
) -> tuple[int, tuple[float, int, float]]:
    """Take the paths through a stage. The results: how many go on, and the best row as (excess, path, new start)."""
    noise, reached, best = _TINY * max(room[3] - room[2], room[4], room[5]), 0, (0.0, 0, 0.0)
    is_full = lanes[0] > room[4] * (1 - _TINY) or lanes[2] > room[5] * (1 - _TINY)
    tried = every or not is_full, room[4] > 0 and (every or lanes[0] > 0), room[5] > 0 and (every or lanes[2] > 0)
    table, moves = slots[: _emptied(slots, 3 * count)], (0.0, room[4], -room[5])
    for i in range(count):
        old = stair_at(olds, i)
        if not _fits(old, room):
            continue
        before = corner_levels(old, room[0], room[1], work, _BEFORE)
        opening = olds[i, 5] if i < alive else _under(work, _BEFORE, before, 1.0, terms[0])[1]
        for way in range(3):
            if not tried[way]:
                continue
            new = _shifted(old, moves[way])
            after = corner_levels(new, room[2], room[3], work, _AFTER)
            total = opening + _least_change(old, new, room, lanes, (before, after), work)[0]
            # A path goes on while it knows more than a fresh start would, and has not yet given a row.
            if total <= _under(work, _AFTER, after, 1.0, terms[5])[1] + noise:
                continue
            excess = total + _under(work, _AFTER, after, -1.0, terms[5])[1]
            if excess > noise:
                best = (excess, i, new[0]) if excess > best[0] + noise * (best[0] > 0) else best
                if excess > _CLEARLY * noise:
                    continue
            slot = _slot(table, news, new)
            if table[slot] < 0:
                table[slot], news[reached, 6], reached = reached, -np.inf, reached + 1
            place = table[slot]
            if excess > news[place, 6] + noise:
                _put(news, place, new)
                news[place, 5], news[place, 6], news[place, 7] = total, excess, i
    return reached, best


@inner
def _traced(trail: Any, olds: Any, i: int, alive: int, last: float, path: Any) -> int:
    """Write the staircases of path i, which ends by shifting to `last`. Their number, or 0 if there is no room."""
    length = 2
    place = previous = int(olds[i, 7]) if i < alive else -1
    while place >= 0:
        place, length = int(trail[place, 1]), length + 1
    if length > len(path):
        return 0
    for k in range(length):
        _put(path, k, stair_at(olds, i))
    path[length - 1, 0] = last
    for k in range(length - 3, -1, -1):
        path[k, 0], previous = trail[previous, 0], int(trail[previous, 1])
    return length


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
        old, new, room = stair_at(path, k), stair_at(path, k + 1), _room(rooms, k)
        sizes = corner_levels(old, room[0], room[1], work, _BEFORE), corner_levels(new, room[2], room[3], work, _AFTER)
        constant = _lowest(work, _LANE, _changes(old, new, room, sizes, 0, work, _LANE), scale, 0, path[k, 5])
        rhs -= constant
        for side in range(2):  # the purchase and the stock before; the sale and the stock after
            sign = 1 - 2 * side
            count = _changes(old, new, room, sizes, sign * room[4 + side], work, _LANE)
            slope = weights[k, 2 * side + 1] - sign * tilt
            weights[k, 2 * side + 2] = _lowest(work, _LANE, count, scale, slope, constant) - constant
            if k == side * last:
                slope = weights[k + side, 0] - sign * tilt
                first = sign * scale * work[side, 0, 1] - slope * work[side, 0, 0]
                rhs -= _lowest(work, side, sizes[side], sign * scale, slope, first)
    return rhs


def heights(stairs: Any, levels: Any) -> Any:
    """Each staircase at each level."""
    found = np.empty((len(stairs), len(levels)))
    for i in range(len(stairs)):
        for j in range(len(levels)):
            found[i, j] = height(stair_at(stairs, i), levels[j])
    return found
