"""The search of `submodular`, in floats, for numba. It only proposes sets; their rows are built exactly.

Stage k's terms stand from 5·k: the stock before it above its least, the net purchase, the purchase, and the bounds on
out_k for a positive and for a negative π. In a set, bit 0 is that stock, and bit i is the run's i-th stage.
"""

from typing import Any

import numpy as np

_TINY = 1e-9


def search(rooms: Any, terms: Any, wanted: Any, longest: int, on_path: bool) -> Any:
    """The most violated row of each run that has a wanted stage. A path has one run from each stage, and a node one
    for each purchase that ends it. The results: (first, end, set, excess) for each row, and its weights by stage."""
    rows, weights = np.empty((len(rooms) * longest, 4)), np.empty((len(rooms) * longest**2, 5))
    ranks, one, other = np.empty(2 << longest), np.empty(2 << longest), np.empty(2 << longest)
    found = filled = 0
    for first in range(len(rooms)):
        last, width, first_wanted = min(first + longest, len(rooms)), rooms[first, 1] - rooms[first, 0], first
        while first_wanted < last and not wanted[first_wanted]:
            first_wanted += 1
        if first_wanted == last:
            continue
        # On a path: the rank and the stock of each set. On a node: what can enter, and what can leave.
        one[0], one[1] = 0.0, width
        other[0], other[1] = (rooms[first, 0], rooms[first, 1]) if on_path else (-rooms[first, 0], -rooms[first, 0])
        for end in range(first + 1, last + 1):
            half = 1 << end - first
            floor, ceiling, up, down = rooms[end - 1, 2], rooms[end - 1, 3], rooms[end - 1, 4], rooms[end - 1, 5]
            for i in range(half):
                if on_path:
                    other[half + i] = min(other[i] + up, ceiling)
                    one[half + i], other[i] = one[i] + other[half + i] - other[i], max(other[i] - down, floor)
                else:
                    one[half + i], other[half + i], other[i] = one[i] + up, other[i], other[i] + down
            if not ((end == last if on_path else up > 0) and first_wanted < end):
                continue
            for i in range(2 * half):
                ranks[i] = one[i] if on_path else min(one[i], other[i] + ceiling)
            noise = _TINY * (1 + rooms[first, 3] - rooms[first, 2])
            best, most = 0, 0.0
            for i in range(half):
                chosen = i >> 1 << 2 | 2 | i & 1  # the sets that have the first stage
                excess = (chosen & 1) * terms[5 * first] - ranks[chosen]
                for k in range(first, end):
                    bit = 2 << k - first
                    change = ranks[chosen & ~bit] - ranks[chosen]
                    without = terms[5 * k + 2] - change * terms[5 * k + (3 if change > 0 else 4)]
                    excess += max(terms[5 * k + 1], without) * ((chosen & bit) != 0)
                if excess > most + noise:
                    best, most = chosen, excess
            for k in range(first, end if best else 0):
                bit = 2 << k - first
                change = ranks[best & ~bit] - ranks[best]
                out = 3 if change > 0 else 4
                is_net = terms[5 * k + 1] >= terms[5 * k + 2] - change * terms[5 * k + out] - noise
                for j in range(5):
                    weights[filled, j] = (j == 0 and k == first) * (best & 1)
                if best & bit:
                    weights[filled, 1 if is_net else 2], weights[filled, out] = 1, 0 if is_net else -change
                filled += 1
            if best:
                rows[found, 0], rows[found, 1], rows[found, 2], rows[found, 3] = first, end, best, most
                found += 1
    return rows[:found], weights[:filled]
