"""The search of `fitting` and its exact check, for numba. A node is a level between two stages.

`proposals` runs on floats. It gives each path four coordinates: three random linear functions of its values that vanish
on the facet's value function, and a fourth that is 1 on it. Paths whose coordinates are parallel form a class.

`derive` runs on integers, and decides.
"""

import math
from typing import Any

import numpy as np

from polywh.families.catalogue.stair_kernel import corner_levels, height, inner, stair_at

_SMALL = 1e-9
_TRIALS = 100_000
NO_PATH, NO_SUM = -1, -2
FAILS, FOLLOWS, TOO_LARGE = 0, 1, 2


@inner
def _chords(tight: Any, levels: Any, starts: Any, ends: Any, shares: Any) -> None:
    """For each node: its stage's outer tight nodes, and where it lies between them. The last stage has no tilt."""
    for k in range(len(starts) - 1):
        low, high = -1, -1
        for i in range(starts[k], starts[k + 1]):
            if tight[i]:
                low = i if low < 0 else low
                high = i if k < len(starts) - 2 else low
        for i in range(starts[k], starts[k + 1]):
            ends[i, 0], ends[i, 1] = low, high
            width = levels[high] - levels[low]  # distinct levels may be one float
            shares[i] = (levels[i] - levels[low]) / width if width else 0.0


@inner
def _bend(values: Any, i: int, ends: Any, shares: Any) -> float:
    """A function at a node, less its chord."""
    return values[i] - (1 - shares[i]) * values[ends[i, 0]] - shares[i] * values[ends[i, 1]]


@inner
def _is_potential(problem: Any, paths: Any, weights: Any) -> bool:
    """Whether the weighted paths, with the value function's chords, change along each arc by at least its gain."""
    heights, values, ends, shares, arcs, gains, sums, potential = problem
    for i in range(len(sums)):
        sums[i] = values[i]
        for j in range(3):
            sums[i] -= weights[j] * heights[paths[j], i]
    for i in range(len(sums)):
        potential[i] = values[i] - _bend(sums, i, ends, shares)
    for arc in range(len(arcs)):  # noqa: SIM110 (numba has no generators here)
        if potential[arcs[arc, 1]] - potential[arcs[arc, 0]] < gains[arc] - 1e-7:
            return False
    return True


@inner
def _try_members(problem: Any, classes: Any, heads: Any, weights: Any, found: Any, state: Any) -> None:
    """A class lists its paths through `following`. `state` has the number of sums found, and the trials left."""
    following, marks = classes
    a = heads[0]
    while a >= 0 and state[1] > 0:
        b = heads[1]
        while b >= 0 and state[1] > 0:
            c = heads[2]
            while c >= 0 and state[1] > 0:
                state[1] -= 1
                paths = a, b, c
                if _is_potential(problem, paths, (weights[0] / marks[a], weights[1] / marks[b], weights[2] / marks[c])):
                    for j in range(3):
                        found[state[0], j] = paths[j] if weights[j] else NO_PATH
                    state[0] += 1
                    state[1] *= state[0] < len(found)
                c = following[c] if weights[2] else -1
            b = following[b] if weights[1] else -1
        a = following[a]


@inner
def _alike(table: Any, stamp: int, x: float, y: float, entry: int) -> int:
    """Enter a direction in a hash table, and return the entry that it had, or -1. Only this stamp's entries count."""
    key, mask = int((x if y > 0 else -x) / (abs(x) + abs(y)) * 2.0**33), len(table) - 1
    slot = key & mask
    while table[slot, 0] == stamp and table[slot, 1] != key:
        slot = slot + 1 & mask
    earlier = table[slot, 2] if table[slot, 0] == stamp else -1
    table[slot, 0], table[slot, 1], table[slot, 2] = stamp, key, entry
    return earlier


@inner
def _try_pairs(problem: Any, classes: Any, space: Any, third: int, found: Any, state: Any) -> None:
    """Pairs whose vanishing coordinates are parallel, once a multiple of the class `third` (-1: none) is taken off."""
    heads, points, rest, earlier, table = space
    state[2] += 1
    pivot = max(third, 0)
    factor = 1 / points[pivot, 2] if third >= 0 else 0.0
    for a in range(third + 1, len(heads)):
        share = points[a, 2] * factor
        x, y = points[a, 0] - share * points[pivot, 0], points[a, 1] - share * points[pivot, 1]
        if abs(x) + abs(y) < _SMALL:
            continue
        rest[a, 0], rest[a, 1], rest[a, 2] = x + y, points[a, 3] - share * points[pivot, 3], share
        b = earlier[a] = _alike(table, state[2], x, y, a)
        while b >= 0 and state[1] > 0:
            ratio = -rest[a, 0] / rest[b, 0] if rest[b, 0] else 0.0
            reach, taken = rest[a, 1] + ratio * rest[b, 1], -(share + ratio * rest[b, 2])
            if abs(reach) > 1e-7 and (third < 0 or abs(taken / reach) > _SMALL):
                weights = 1 / reach, ratio / reach, taken / reach
                _try_members(problem, classes, (heads[a], heads[b], heads[pivot]), weights, found, state)
            b = earlier[b]


@inner
def _project(by_node: Any, values: Any, tight: Any, ends: Any, shares: Any, random: Any, spread: Any, out: Any) -> int:
    """Fill `out` with the coordinates, and a fifth, a mark of size. Return the node at which the value function bends
    most, or -1 if it is straight."""
    length, sharpest, most = 0.0, -1, _SMALL
    for i in range(len(values)):
        bend = _bend(values, i, ends, shares) if tight[i] and ends[i, 0] < i < ends[i, 1] else 0.0
        spread[i, 0], length = bend, length + bend * bend
        if abs(bend) > most:
            sharpest, most = i, abs(bend)
    for j in range(5 if sharpest >= 0 else 0):
        along = 0.0
        for i in range(len(values)):
            spread[i, 1], along = 0.0, along + spread[i, 0] * random[i, j]
        for i in range(len(values)):
            if tight[i] and ends[i, 0] < i < ends[i, 1]:
                weight = spread[i, 0] / length if j == 3 else random[i, j] - (j < 3) * along * spread[i, 0] / length
                spread[i, 1] += weight
                spread[ends[i, 0], 1] -= (1 - shares[i]) * weight
                spread[ends[i, 1], 1] -= shares[i] * weight
        row = out[j]
        for path in range(len(row)):
            row[path] = 0.0
        for i in range(len(values)):
            weight, heights = spread[i, 1], by_node[i]
            for path in range(len(row) if weight else 0):
                row[path] += weight * heights[path]
    return sharpest


def proposals(grid: Any, values: Any, tight: Any, gains: Any, parts: int, found: Any) -> None:
    """For each facet, fill `found` with choices of `parts` paths whose weighted sum is a potential on the grid.

    A straight value function takes no path. Of three paths, one must bend where the value function does.
    """
    heights, by_node, levels, starts, arcs, random = grid
    count, nodes, size = len(heights), len(levels), 4
    while size < 4 * count:
        size *= 2
    ends, shares, sums, potential = np.empty((nodes, 2), np.int64), np.empty(nodes), np.empty(nodes), np.empty(nodes)
    spread, coordinates = np.empty((nodes, 2)), np.empty((5, count))
    points, rest, table, state = (
        np.empty((count, 4)),
        np.empty((count, 3)),
        np.zeros((size, 3), np.int64),
        np.zeros(3, np.int64),
    )
    heads, following, earlier = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    for f in range(len(values)):
        _chords(tight[f], levels, starts, ends, shares)
        node = _project(by_node, values[f], tight[f], ends, shares, random, spread, coordinates)
        if node < 0:
            found[f, 0, 0] = found[f, 0, 1] = found[f, 0, 2] = NO_PATH if parts == 1 else NO_SUM
            continue
        problem, marks = (heights, values[f], ends, shares, arcs, gains[f], sums, potential), coordinates[4]
        state[0], state[1], state[2] = 0, _TRIALS, state[2] + 1
        kinds = firsts = 0
        for bent in range(1, 0 if parts < 3 else -1, -1):
            for path in range(count):
                if abs(marks[path]) < _SMALL:
                    continue
                if parts == 1:
                    following[path] = -1
                    error = abs(coordinates[0, path]) + abs(coordinates[1, path])
                    if error < _SMALL * abs(marks[path]) and coordinates[3, path]:
                        weights = marks[path] / coordinates[3, path], 0.0, 0.0
                        _try_members(problem, (following, marks), (path, path, path), weights, found[f], state)
                elif parts == 2 or (abs(_bend(heights[path], node, ends, shares)) > _SMALL) == bent:
                    last = _alike(table, state[2], coordinates[0, path] + coordinates[3, path], marks[path], path)
                    following[path] = -1
                    if last >= 0:
                        following[last] = path
                    else:
                        for j in range(4):
                            points[kinds, j] = coordinates[j, path] / marks[path]
                        heads[kinds], kinds, firsts = path, kinds + 1, firsts + bent
        space = heads[:kinds], points, rest, earlier, table
        for third in range(-1 if parts == 2 else 0, firsts if parts == 3 else 0):
            if state[1] > 0 and (third < 0 or abs(points[third, 2]) > _SMALL):
                _try_pairs(problem, (following, marks), space, third, found[f], state)


@inner
def _is_too_large(numbers: Any, limit: int) -> bool:
    largest = 0
    for number in numbers:
        largest = max(largest, abs(number))
    return 0 < limit <= largest


@inner
def _rise(stairs: Any, values: Any, levels: Any, low: int, high: int, j: int) -> Any:
    """From one node to another: of the value function (j = 0), or the fall of staircase j - 1."""
    if j == 0:
        return values[high] - values[low]
    return height(stair_at(stairs, j - 1), levels[low]) - height(stair_at(stairs, j - 1), levels[high])


@inner
def _solve(stairs: Any, values: Any, tight: Any, levels: Any, starts: Any, basis: Any, out: Any, limit: int) -> int:
    """Fill `out` with a scale, three weights and each stage's tilt, so that the sum is the scaled value function on the
    tight nodes. The rows of `basis` span the solutions so far; its last column is for their errors in an equation."""
    for row in range(4):
        for j in range(4):
            basis[row, j] = int(row == j)
    for is_solved in range(2):
        for k in range(1, len(starts) - 2):
            low = high = -1
            for i in range(starts[k], starts[k + 1]):
                if tight[i]:
                    low, high = i if low < 0 else low, i
            run = levels[high] - levels[low]
            for i in range(low + 1, low if is_solved else high):
                if tight[i]:
                    for j in range(4):
                        bend = _rise(stairs[k], values, levels, low, i, j) * run
                        out[j] = bend - _rise(stairs[k], values, levels, low, high, j) * (levels[i] - levels[low])
                    outcome = _eliminate(basis, out, limit)
                    if outcome != FOLLOWS:
                        return outcome
            if is_solved and run:
                rise = 0
                for j in range(4):
                    rise += out[j] * _rise(stairs[k], values, levels, low, high, j)
                divisor = math.gcd(rise, run)
                for j in range(len(out)):
                    out[j] *= run // divisor
                out[4 + k] = rise // divisor
                if _is_too_large(out, limit):
                    return TOO_LARGE
        for j in range(0 if is_solved else len(out)):
            out[j] = 0 if j > 3 else basis[0, j] if basis[0, 0] > 0 else -basis[0, j]
    return FOLLOWS


@inner
def _eliminate(basis: Any, equation: Any, limit: int) -> int:
    """Row 0 is the only one with a scale, so it may not be the pivot."""
    pivot = -1
    for row in range(4):
        basis[row, 4] = 0
        for j in range(4):
            basis[row, 4] += basis[row, j] * equation[j]
        pivot = row if basis[row, 4] else pivot
        if _is_too_large(basis[row], limit):
            return TOO_LARGE
    for row in range(pivot + 1):
        divisor = 0
        for j in range(4):
            basis[row, j] = basis[row, j] * basis[pivot, 4] - basis[pivot, j] * basis[row, 4]
            divisor = math.gcd(divisor, basis[row, j])
        for j in range(4):
            basis[row, j] //= max(divisor, 1)
        if _is_too_large(basis[row], limit):
            return TOO_LARGE
    return FOLLOWS if pivot else FAILS


@inner
def _listed(work: Any, table: int, count: int, level: Any) -> int:
    for i in range(count):
        if work[table, i, 0] == level:
            return count
    work[table, count, 0] = level
    return count + 1


@inner
def least_slack(stairs: Any, room: Any, gains: Any, solution: Any, k: int, work: Any) -> Any:
    """The least of the potential's change less the scaled gain in stage k. It is reached at a move between corners,
    or at a full move or a rest that starts or ends at one."""
    sources = targets = 0
    for side in range(2):
        for j in range(stairs.shape[1]):
            for i in range(corner_levels(stair_at(stairs[k + side], j), room[2 * side], room[2 * side + 1], work, 2)):
                for move in (0 * room[4], room[4], -room[5]):
                    source = work[2, i, 0] - side * move
                    if room[0] <= source <= room[1]:
                        sources = _listed(work, 0, sources, source)
                    if room[2] <= source + move <= room[3]:
                        targets = _listed(work, 1, targets, source + move)
    for side in range(2):
        for i in range(targets if side else sources):
            level = work[side, i, 0]
            work[side, i, 1] = solution[4 + k + side] * level
            for j in range(stairs.shape[1]):
                work[side, i, 1] += solution[1 + j] * height(stair_at(stairs[k + side], j), level)
    least, is_first = 0, True
    for i in range(sources):
        for j in range(targets):
            move = work[1, j, 0] - work[0, i, 0]
            if -room[5] <= move <= room[4]:
                gain = gains[0] * move + gains[1] if move > 0 else gains[3] - gains[2] * move if move < 0 else 0
                slack = work[1, j, 1] - work[0, i, 1] - solution[0] * gain
                least, is_first = slack if is_first else min(least, slack), False
    return least


def derive(grid: Any, facets: Any, stairs: Any, solutions: Any, outcomes: Any, work: Any, limit: int) -> None:
    """For each facet and its three staircases by stage: the weights, and whether the facet follows from them.

    With a `limit`, below which the weights cause no overflow, the outcome may be TOO_LARGE.
    """
    (rooms, levels, starts, basis), (values, tight, gains, rhs) = grid, facets
    for f in range(len(stairs)):
        outcomes[f] = _solve(stairs[f], values[f], tight[f], levels, starts, basis, solutions[f], limit)
        if outcomes[f] == FOLLOWS:
            slack = solutions[f, 0] * rhs[f]
            for k in range(len(rooms)):
                slack += least_slack(stairs[f], rooms[k], gains[f, k], solutions[f], k, work)
            outcomes[f] = FOLLOWS if slack >= 0 else FAILS
