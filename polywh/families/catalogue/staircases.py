"""Ramps, roundings and staircases: which functions each family uses, and the search for a violated row.

From one stage to the next a staircase stays, or shifts by the stage's full purchase or sale. At a given point the best
row is therefore a longest path through the staircases. The path starts from those with one corner at a level that
comes from an earlier bound on the stock, and another at a level that leads to a later one.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from polywh.exact import INT64_SAFE
from polywh.families.catalogue.candidates import Candidates, Sparse
from polywh.families.catalogue.family import Family, Member
from polywh.families.catalogue.layout import TOLERANCE, Layout, layout_of
from polywh.families.catalogue.stages import Room
from polywh.families.catalogue.stairs import ENDLESS, Stair, stair_row
from polywh.rows.folded import FoldedRow, Values, at_most_zero
from polywh.rows.linear import Inequality
from polywh.runtime.jit import compiled


class Effort(NamedTuple):
    levels: int  # earlier ones, and later ones, from which a stage's staircases start
    beam: int  # staircases that are carried from one stage to the next
    every_move: bool  # also those that the point does not make


EFFORTS = Effort(3, 60, False), Effort(6, 300, False), Effort(14, 1_500, True)
MAX_DENOMINATOR = 2**24
"""Slopes that need a larger one are rounded, and the row is made valid for the rounded slopes."""


def moves(room: Room) -> list[int]:
    return sorted({0, room.up, -room.down}, key=abs)


def exact_stair(stair: Any) -> Stair:
    return Stair(*map(int, stair))


def _most_seeds(pairs: int, corners: Sequence[int], periods: int) -> int:
    return 2 * pairs * sum(1 if count == 2 else periods * max(count, 1) for count in corners) + 1


def seeds(corners: Sequence[int], earlier: Any, later: Any, periods: Any) -> Any:
    """The staircases with a corner at an earlier level and one at a later level."""
    from polywh.families.catalogue import seed_kernel

    most = _most_seeds(len(earlier) * len(later), corners, len(periods))
    sources = np.array(earlier, float), np.array(later, float), np.array(corners), np.array(periods, float)
    stairs = np.empty((most, 5))
    return stairs[: compiled(seed_kernel.seeds)(*sources, stairs, np.empty(4 * most, np.int64))]


def _likely_levels(rooms: Any, terms: Any, most: int) -> list[Any]:
    from polywh.families.catalogue.seed_kernel import likely_levels

    return [compiled(likely_levels)(rooms, terms, most, direction)[:, :most].copy() for direction in (1, -1)]


@lru_cache(32)
def _periods(layout: Layout, reach: int) -> Any:
    """For each stage, the capacities near it, padded with 0."""
    sizes = layout.rooms[:, 4:].tolist()
    near = [sorted({size for each in sizes[k : k + reach] for size in each if size}) for k in range(len(sizes))]
    width = max(map(len, near), default=0)
    return np.array([each + [0.0] * (width - len(each)) for each in near], float).reshape(len(near), width)


def _certified(layout: Layout, first: int, path: Any, weights: Any, tilt: float) -> Inequality:
    """In int64 where that cannot overflow, and else by the same code in Python's integers."""
    from polywh.families.catalogue.stair_kernel import WORK, certify, whole_multiple

    slopes, constants, run = weights[:, (0, 1, 3)].ravel(), path[:-1, 5], slice(first, first + len(path) - 1)
    scale = compiled(whole_multiple)(np.concatenate((slopes, constants)), MAX_DENOMINATOR)
    guess: Any = np.zeros((2, len(path), 6))
    guess[0, :, :5], guess[0, :-1, 5], guess[1, :, :5] = path[:, :5], constants * scale, weights * scale
    # A stage adds a few terms of the size scale·slope·level.
    largest = max(layout.largest, abs(path[:-1]).max(), 1) * scale * max(abs(slopes).max(), 1)
    whole: Any
    if 64 * len(path) * largest < INT64_SAFE:
        kernel, rooms, whole = (
            compiled(certify),
            layout.whole_rooms[run].astype(np.int64),
            guess.round().astype(np.int64),
        )
    else:
        kernel, rooms, whole = certify, layout.whole_rooms[run], np.frompyfunc(int, 1, 1)(guess.round())
    rhs = kernel(rooms, *whole, scale, scale * int(tilt), np.empty(WORK, whole.dtype))
    return layout.terms.row(enumerate(whole[1, :, :5].ravel().tolist(), 5 * first), int(rhs))


class Found(NamedTuple):
    """The results of the kernel's `search`."""

    layout: Layout
    rows: Any
    paths: Any
    weights: Any

    def _run(self, i: int) -> tuple[int, slice]:
        return int(self.rows[i, 0]), slice(int(self.rows[i - 1, 1]) if i else 0, int(self.rows[i, 1]))

    def linear(self, i: int) -> Inequality:
        first, part = self._run(i)
        return _certified(self.layout, first, self.paths[part], self.weights[part], self.rows[i, 3])

    def folded(self, i: int) -> FoldedRow:
        first, part = self._run(i)
        stairs = list(map(exact_stair, self.paths[part, :5]))
        return stair_row(self.layout.stages[first : first + len(stairs) - 1], stairs)


class OnStaircases(Family):
    corners: ClassVar[tuple[int, ...]]
    efforts = len(EFFORTS)

    @cached_property
    def _layout(self) -> Layout:
        return layout_of(self.instance, self.model)

    @cached_property
    def _periods(self) -> Any:
        return _periods(self._layout, 2 if self.model.complementary else 4)

    def members(self) -> Iterator[Member]:
        from polywh.families.catalogue.stair_kernel import MAX_STEPS

        stages, halves = self._layout.stages, np.full(5 * len(self._periods) + 5, 0.5)
        sides = _likely_levels(self._layout.rooms, halves, EFFORTS[-1].levels) if stages else []
        for first, (periods, earlier, later) in enumerate(zip(self._periods, *sides)):
            widest = max(high - low for low, high in stages[first].room[:2])
            for seed in seeds(self.corners, earlier, later, periods[periods * MAX_STEPS >= widest]):
                paths = [[exact_stair(seed)]]
                for end, stage in enumerate(stages[first:], first + 1):
                    steps = moves(stage.room)
                    paths = [[*path, path[-1]._replace(start=path[-1].start + m)] for path in paths for m in steps]
                    yield from (stair_row(stages[first:end], path) for path in paths)

    def _search(self, vector: Any, effort: Effort) -> Found | None:
        from polywh.families.catalogue.search_kernel import search

        rooms, (terms, wanted) = self._layout.rooms, self._layout.read(vector)
        if not wanted.any():
            return None
        sources = (*_likely_levels(rooms, terms, effort.levels), np.array(self.corners), self._periods)
        size = _most_seeds(sources[0].shape[1] ** 2, self.corners, sources[3].shape[1])
        return Found(self._layout, *compiled(search)(rooms, terms, wanted, sources, size, *effort[1:]))

    def violated(self, point: Values) -> Iterator[Member]:
        """For each stage, the most violated row found whose run ends there."""
        found = self._search(self.space.vector(point), EFFORTS[-1])
        return map(found.folded, range(len(found.rows))) if found else iter(())

    def candidates(self, vector: Any, effort: int = 0) -> Candidates | None:
        if not (found := self._search(vector, EFFORTS[effort])):
            return None
        firsts, ends = 5 * found.rows[:, :2].T.astype(np.int64)
        weights = Sparse.of_runs(firsts, ends, found.weights.ravel())
        terms, excess = self._layout.terms, found.rows[:, 2]  # the last stock's size is a typical capacity
        return Candidates(terms, weights, excess * (excess > TOLERANCE * terms.sizes[-5]), found.linear)

    def exactly_cutting(self, vector: Any) -> Iterator[Inequality]:
        """Violated members, as `candidates` gives them, and then with slopes that are not rounded."""
        if found := self._search(vector, EFFORTS[-1]):
            yield from map(found.linear, range(len(found.rows)))
            for i in range(len(found.rows)):
                yield at_most_zero(found.folded(i).tightest(self.space.point(vector)))


class Ramps(OnStaircases):
    """The stock within one band, min(max(s − θ, 0), λ), or the stock outside it."""

    name = "ramp"
    corners = (2,)


class Roundings(OnStaircases):
    """Mixed-integer rounding by a capacity: the staircase is endless, and rises by λ in each period."""

    name = "rounding"
    corners = (ENDLESS,)


class Staircases(OnStaircases):
    """Three or four corners of a rounding's staircase, which then runs straight on."""

    name = "staircase"
    corners = (3, 4)
