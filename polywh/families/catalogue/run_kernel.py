"""Whether a facet is the row of one run of staircases, for numba. A node is a level between two stages.

The potential weight·staircase + tilt·level must be the facet's scaled value function on its tight nodes, up to an
offset in each stage. If no move changes the potential by less than its gain and the change of offset, and the two ends
of the run agree, the offsets cancel and the facet follows. So a wrong guess can only fail.

The same code guesses on floats, with some noise, and decides on integers, with none.
"""

from typing import Any

from polywh.families.catalogue.fit_kernel import least_slack
from polywh.families.catalogue.stair_kernel import corner_levels, height, inner, stair_at

_TRIALS = 300
"""Shifts that are tried on each side of one staircase."""
NO_RUN, STRAIGHT = -1, -2


@inner
def _first_bend(values: Any, tight: Any, levels: Any, starts: Any, noise: Any) -> tuple[int, int, int, int]:
    """A stage and three tight nodes on which the value function is not straight; or stage 0."""
    for k in range(1, len(starts) - 2):
        low = middle = -1
        for i in range(starts[k], starts[k + 1]):
            if not tight[i]:
                continue
            if low >= 0:
                bend = _bend(levels, low, middle, i, values[middle] - values[low], values[i] - values[low])
                if abs(bend) > noise * (levels[i] - levels[low]):
                    return k, low, middle, i
            low, middle = middle, i
    return 0, 0, 0, 0


@inner
def _bend(levels: Any, low: int, middle: int, high: int, to_middle: Any, to_high: Any) -> Any:
    return to_middle * (levels[high] - levels[low]) - to_high * (levels[middle] - levels[low])


@inner
def _extent(rooms: Any, gains: Any) -> tuple[int, int, Any]:
    """Before the run a row weighs only the stock, by a slope, and after it nothing. (first, end, slope)"""
    first, end, slope, has_slope = len(rooms), 0, gains[0, 0] * 0, False
    for k in range(len(rooms)):
        for lane in range(2):
            if rooms[k, 4 + lane]:
                per_unit, switch = gains[k, 2 * lane] * (1 - 2 * lane), gains[k, 2 * lane + 1]
                slope, has_slope = slope if has_slope else per_unit, True
                first = min(first, k) if switch or per_unit != slope else first
                end = k + 1 if switch or per_unit else end
    return first, end, slope


@inner
def _is_level(problem: Any, path: Any, solution: Any, k: int, noise: Any) -> bool:
    """Whether the potential less the scaled value function is one number on stage k's tight nodes: its offset."""
    _, levels, starts, offsets, _, values, tight, _ = problem
    stair, is_first = stair_at(path[k], 0), True
    for i in range(starts[k], starts[k + 1]):
        if tight[i]:
            offset = solution[1] * height(stair, levels[i]) + solution[4 + k] * levels[i] - solution[0] * values[i]
            if is_first:
                offsets[k], is_first = offset, False
            elif abs(offset - offsets[k]) > noise:
                return False
    return not is_first


@inner
def _stays_within(stair: Any, span: Any, weight: Any, tilt: Any, bound: Any, work: Any) -> bool:
    """Whether weight·staircase + tilt·level is at most the bound on a span."""
    for i in range(corner_levels(stair, span[0], span[1], work, 0)):
        if weight * work[0, i, 1] + tilt * work[0, i, 0] > bound:
            return False
    return True


@inner
def _reaches(problem: Any, path: Any, solution: Any, pivot: int, goal: Any, work: Any, noise: Any, moves: bool) -> bool:
    """Extend the path from the pivot to an end of the run, by backtracking. The goal is that end, and the slope and
    constant of the value function there. Without the `moves` this is a quick test that every run passes."""
    (rooms, _, _, offsets, ways, _, _, gains), (end, slope, constant) = problem, goal
    k, step = pivot, 1 if end > pivot else -1
    ways[k] = 0
    for _ in range(_TRIALS):
        while ways[k] == 3:
            if k == pivot:
                return False
            k -= step
        stage, way, new = min(k, k + step), ways[k], k + step
        move = rooms[stage, 4] if way == 1 else -rooms[stage, 5] if way == 2 else 0
        ways[k] += 1
        for j in range(5):
            path[new, 0, j] = path[k, 0, j] + step * move * (j == 0)
        if (way and not move) or not _is_level(problem, path, solution, new, noise):
            continue
        if moves and least_slack(path, rooms[stage], gains[stage], solution, stage, work) + noise < (
            offsets[stage + 1] - offsets[stage]
        ):
            continue
        if new != end:
            k, ways[new] = new, 0
            continue
        span = rooms[stage, 1 + step], rooms[stage, 2 + step]
        tilt, bound = solution[4 + end] - solution[0] * slope, offsets[end] + solution[0] * constant
        if _stays_within(stair_at(path[end], 0), span, step * solution[1], step * tilt, step * bound + noise, work):
            return True
    return False


def runs(grid: Any, facets: Any, seeds: Any, choices: Any, results: Any, work: Any, noise: Any) -> None:
    """For each facet, the first seed that extends to a run whose row has the facet.

    Facet f tries the seeds in the range choices[f, k], where stage k is the first in which its value function bends.
    The results are (seed, first, end), the staircases by stage, and a solution as that of `derive`.
    """
    (rooms, levels, starts, offsets, ways), (values, tight, gains, rhs), (found, paths, solutions) = (
        grid,
        facets,
        results,
    )
    for f in range(len(values)):
        problem = rooms, levels, starts, offsets, ways, values[f], tight[f], gains[f]
        path, solution = paths[f], solutions[f]
        k, low, middle, high = _first_bend(values[f], tight[f], levels, starts, noise)
        first, end, slope = _extent(rooms, gains[f])
        first, end = min(first, k - 1), max(end, k + 1)
        found[f, 0], found[f, 1], found[f, 2] = NO_RUN if k else STRAIGHT, first, end
        rise, width = values[f, high] - values[f, low], levels[high] - levels[low]
        wanted = _bend(levels, low, middle, high, values[f, middle] - values[f, low], rise)
        for seed in range(choices[f, k, 0], choices[f, k, 1] if k else 0):
            stair = stair_at(seeds, seed)
            base = height(stair, levels[low])
            climb = height(stair, levels[high]) - base
            bend = _bend(levels, low, middle, high, height(stair, levels[middle]) - base, climb)
            if not bend:
                continue
            sign = 1 if bend > 0 else -1
            solution[0], solution[1] = sign * bend * width, sign * wanted * width
            for j in range(5):
                path[k, 0, j] = seeds[seed, j]
            for j in range(first, end + 1):
                solution[4 + j] = sign * (bend * rise - wanted * climb)
            slack = noise * solution[0]
            follows = _is_level(problem, path, solution, k, slack)
            for moves in (False, True):
                follows = (
                    follows
                    and _reaches(problem, path, solution, k, (first, slope, -slope * levels[0]), work, slack, moves)
                    and _reaches(problem, path, solution, k, (end, slope * 0, rhs[f]), work, slack, moves)
                )
            if follows:
                found[f, 0] = seed
                break
