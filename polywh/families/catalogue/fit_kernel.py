"""The search of `fitting`, in floats. It only proposes staircases; the facet is then derived from them exactly.

Staircases that agree on the tight levels form a class. A class has four coordinates: three random linear functions of
its values that vanish on the facet's value function, and a fourth that is 1 on it.
"""

from typing import Any

import numpy as np
from numba.extending import register_jitable

_SMALL = 1e-9
_SAME_ANGLE = 1e-10


@register_jitable
def _is_potential(values: Any, base: Any, paths: Any, weights: Any, checks: Any) -> bool:
    """Each check (a, b, gain) asks that the potential at node b exceed that at node a by the gain."""
    for row in range(len(checks)):
        a, b = int(checks[row, 0]), int(checks[row, 1])
        change = base[b] - base[a]
        for j in range(3):
            change += weights[j] * (values[paths[j], b] - values[paths[j], a])
        if change < checks[row, 2] - 1e-7:
            for column in range(3):  # the same check is likely to fail again, so it moves to the front
                checks[row, column], checks[row // 2, column] = checks[row // 2, column], checks[row, column]
            return False
    return True


@register_jitable
def _try_members(problem: Any, classes: Any, weights: Any, found: Any, state: Any) -> None:
    """`state` has the number of sums found, and the trials that are left."""
    values, base, checks, members, scales, starts = problem
    ends = [starts[each + 1] if weights[j] else starts[each] + 1 for j, each in enumerate(classes)]
    for a in range(starts[classes[0]], ends[0]):
        for b in range(starts[classes[1]], ends[1]):
            for c in range(starts[classes[2]], ends[2]):
                state[1] -= 1
                paths = members[a], members[b], members[c]
                scaled = weights[0] * scales[a], weights[1] * scales[b], weights[2] * scales[c]
                if _is_potential(values, base, paths, scaled, checks):
                    for j in range(3):
                        found[state[0], j] = paths[j] if weights[j] else -1
                    state[0] += 1
                if state[0] == len(found) or state[1] <= 0:
                    state[1] = 0
                    return


@register_jitable
def _try_pairs(problem: Any, points: Any, third: int, found: Any, state: Any) -> None:
    """Pairs whose vanishing coordinates are parallel, once a multiple of the class `third` (-1: none) is taken off."""
    shares, rest = np.zeros(len(points)), np.empty((len(points), 3))
    angles = np.empty(len(points))
    for i in range(len(points)):
        shares[i] = points[i, 2] / points[third, 2] if third >= 0 else 0.0
        for column, source in enumerate((0, 1, 3)):
            rest[i, column] = points[i, source] - shares[i] * points[third, source]
        size = abs(rest[i, 0]) + abs(rest[i, 1])
        angles[i] = rest[i, 0] * np.sign(rest[i, 1]) / size if size > _SMALL and i > third else 2.0 + i
    order = np.argsort(angles)
    for first in range(len(order)):
        a = order[first]
        for second in range(first + 1, len(order)):
            b = order[second]
            if angles[b] - angles[a] > _SAME_ANGLE or state[1] <= 0:
                break
            ratio = -(rest[a, 0] + rest[a, 1]) / (rest[b, 0] + rest[b, 1])
            reach = rest[a, 2] + ratio * rest[b, 2]
            if abs(reach) > 1e-7:
                taken = -(shares[a] + ratio * shares[b]) / reach
                if third < 0 or abs(taken) > _SMALL:
                    _try_members(problem, (a, b, max(third, 0)), (1 / reach, ratio / reach, taken), found, state)


def sums(
    values: Any, base: Any, checks: Any, members: Any, scales: Any, starts: Any, points: Any, firsts: int, parts: int
) -> Any:
    """Some choices of `parts` staircases whose weighted sum is a potential. Of three, one is among the `firsts`."""
    problem = values, base, checks, members, scales, starts
    found, state = np.empty((16, 3), np.int64), np.array([0, 100_000])
    if parts == 1:
        for i in range(len(points)):
            if abs(points[i, 0]) + abs(points[i, 1]) < _SMALL and state[1] > 0:
                _try_members(problem, (i, i, i), (1 / points[i, 3], 0.0, 0.0), found, state)
    for third in range(-1 if parts == 2 else 0, firsts if parts == 3 else 0):
        if state[1] > 0 and (third < 0 or abs(points[third, 2]) > _SMALL):
            _try_pairs(problem, points, third, found, state)
    return found[: state[0]]
