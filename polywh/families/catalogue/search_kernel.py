"""The search of `staircases` for a violated row, on floats, for numba. It only guesses."""

from typing import Any

import numpy as np

from polywh.families.catalogue.envelope_kernel import TINY, lanes_at, largest_member, least_change, tilted, under
from polywh.families.catalogue.seed_kernel import emptied, put, seeded, shifted, slot_of
from polywh.families.catalogue.stair_kernel import (
    AFTER,
    BEFORE,
    MAX_STEPS,
    WORK,
    corner_levels,
    inner,
    room_at,
    stair_at,
)

_CLEARLY = 1e4
"""How much more than by rounding a row must be violated so that no LP solver's tolerance explains it."""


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
        room, lanes, count = room_at(rooms, k), lanes_at(rooms, terms, k), alive
        is_idle = lanes[0] + lanes[2] + every * (lanes[1] + lanes[3]) < TINY
        if not (is_idle and room[0] == room[2] and room[1] == room[3]):  # else a run may as well start one stage later
            count = seeded(olds, alive, slots, size + alive, earlier[k], later[k], shapes, periods[k])
        reached, best = _advance(olds, alive, count, news, slots, room, lanes, terms[5 * k :], every, work)
        length = _traced(trail, olds, best[1], alive, best[2], paths[filled:]) if best[0] > 0 else 0
        if length:
            first, end = k + 2 - length, filled + length
            largest_member(rooms[first:], terms[5 * first :], paths[filled:end], weights[filled:end], work)
            rows[found, 0], rows[found, 1], rows[found, 2] = first, end, best[0]
            rows[found, 3] = tilted(rooms[first:], weights[filled:end])
            found, filled = found + 1, end
        trodden = trodden if alive else 0
        alive = _kept(olds, alive, news, reached, beam, trail, trodden)
        trodden += alive
    return rows[:found], paths[:filled], weights[:filled]


@inner
def _fits(stair: Any, room: Any) -> bool:
    return stair[3] != 0 or stair[2] * MAX_STEPS >= max(room[1] - room[0], room[3] - room[2])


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
            put(news, count, stair_at(news, i))
            news[count, 5], count = news[i, 5], count + 1
    for i in range(count):
        put(olds, i, stair_at(news, i))
        olds[i, 5], olds[i, 7] = news[i, 5], trodden + i
    return count


@inner
def _advance(
    olds: Any, alive: int, count: int, news: Any, slots: Any, room: Any, lanes: Any, terms: Any, every: bool, work: Any
) -> tuple[int, tuple[float, int, float]]:
    """Take the paths through a stage. The results: how many go on, and the best row as (excess, path, new start)."""
    noise, reached, best = TINY * max(room[3] - room[2], room[4], room[5]), 0, (0.0, 0, 0.0)
    is_full = lanes[0] > room[4] * (1 - TINY) or lanes[2] > room[5] * (1 - TINY)
    tried = every or not is_full, room[4] > 0 and (every or lanes[0] > 0), room[5] > 0 and (every or lanes[2] > 0)
    table, moves = slots[: emptied(slots, 3 * count)], (0.0, room[4], -room[5])
    for i in range(count):
        old = stair_at(olds, i)
        if not _fits(old, room):
            continue
        before = corner_levels(old, room[0], room[1], work, BEFORE)
        opening = olds[i, 5] if i < alive else under(work, BEFORE, before, 1.0, terms[0])[1]
        for way in range(3):
            if not tried[way]:
                continue
            new = shifted(old, moves[way])
            after = corner_levels(new, room[2], room[3], work, AFTER)
            total = opening + least_change(old, new, room, lanes, (before, after), work)[0]
            # A path goes on while it knows more than a fresh start would, and has not yet given a row.
            if total <= under(work, AFTER, after, 1.0, terms[5])[1] + noise:
                continue
            excess = total + under(work, AFTER, after, -1.0, terms[5])[1]
            if excess > noise:
                best = (excess, i, new[0]) if excess > best[0] + noise * (best[0] > 0) else best
                if excess > _CLEARLY * noise:
                    continue
            slot = slot_of(table, news, new)
            if table[slot] < 0:
                table[slot], news[reached, 6], reached = reached, -np.inf, reached + 1
            place = table[slot]
            if excess > news[place, 6] + noise:
                put(news, place, new)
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
        put(path, k, stair_at(olds, i))
    path[length - 1, 0] = last
    for k in range(length - 3, -1, -1):
        path[k, 0], previous = trail[previous, 0], int(trail[previous, 1])
    return length
