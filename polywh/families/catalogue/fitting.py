"""Find the staircases from which a given facet follows.

On the stock levels of its tight plans, a facet's potentials must be its value functions. So those must be a weighted
sum of staircases there, up to a linear function in each stage. Floats find such sums; exact arithmetic then solves for
the weights, and derives the facet by the formula of `stairs`.
"""

from bisect import bisect
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from math import lcm
from typing import Any, NamedTuple

import numpy as np

from polywh.exact import ratio
from polywh.families.catalogue.layout import Layout
from polywh.families.catalogue.stages import Room, Span
from polywh.families.catalogue.staircases import OnStaircases, moves, seeds
from polywh.families.catalogue.stairs import ENDLESS
from polywh.rows.linear import Inequality
from polywh.runtime.jit import compiled
from polywh.runtime.limits import tracked

MAX_LEVELS = 60
"""In one stage."""
MAX_BUILT, MAX_PATHS, MAX_PATHS_FOR_THREE = 400_000, 12_000, 2_500
"""Paths of staircases: listed for one shape; kept in all; and among which sums of three are sought."""
_SHAPES = (2, ENDLESS, 3, 4)
_ABSENT = (0, 0, 1, 2, 0)
_PROPOSALS = (1, 16, 64)
"""So many sums are checked exactly: at first, and then for the facets for which those fail."""
_SMALL_DATA, _SMALL_WEIGHT = 2**26, 2**30
"""Within these bounds the exact check cannot overflow int64."""


class Fit(NamedTuple):
    """The sum of paths from which a facet follows, if `solution` is not None.

    That has a scale for the facet, the weights of the three `paths`, and a tilt before each stage and after the last.
    A path is its number in the grid, or -1. A facet `is_straight` if its tight levels show no staircase.
    """

    paths: Sequence[int] = ()
    solution: Any = None
    is_straight: bool = False


def _shifted(stairs: Any, steps: Any) -> Any:
    moved = stairs.copy()
    moved[:, 0] += steps
    endless = moved[:, 3] == ENDLESS
    moved[endless, 0] %= moved[endless, 2]
    return moved


def _reached(spans: Sequence[Span], rooms: Sequence[Room]) -> list[set[int]]:
    """For each span, its ends and the levels that full moves lead to from an earlier end."""
    found = [{*spans[0]}]
    for before, after, room in zip(spans, spans[1:], rooms):
        inside = sorted(level for level in found[-1] if before.nearest(level) == level)[:MAX_LEVELS]
        found.append({*after, *(level + move for level in inside for move in moves(room))})
    return found


class Grid:
    """The levels that vertices can take, and the paths of staircases with corners there. A node is a stage's level."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.rooms = layout, [stage.room for stage in layout.stages]
        spans = [self.rooms[0].before, *(room.after for room in self.rooms)]
        self._earlier = _reached(spans, self.rooms)
        mirrored = _reached([span.mirrored() for span in spans[::-1]], self.rooms[::-1])
        self._later = [{-level for level in levels} for levels in mirrored[::-1]]
        self.levels = [
            np.array(sorted(level for level in one | other if span.nearest(level) == level), object)
            for span, one, other in zip(spans, self._earlier, self._later)
        ]
        self.starts = list(accumulate(map(len, self.levels), initial=0))
        self.moves = [after[None, :] - before[:, None] for before, after in pairwise(self.levels)]
        self.allowed = [(-room.down <= move) & (move <= room.up) for room, move in zip(self.rooms, self.moves)]
        self.random = np.random.default_rng(0).normal(size=(self.starts[-1], 5))

    @cached_property
    def arcs(self) -> Any:
        """The two nodes of each allowed move."""
        return np.concatenate([np.argwhere(each) + self.starts[k : k + 2] for k, each in enumerate(self.allowed)])

    def _built(self, shape: int) -> Any:
        """By path and stage, a staircase; none after the last stage, where the row has no stock."""
        from polywh.families.catalogue.stair_kernel import MAX_STEPS

        widest = max(room.after.high - room.after.low for room in self.rooms)
        periods = tuple(sorted({n for room in self.rooms for n in (room.up, room.down) if n * MAX_STEPS >= widest > 0}))
        ended: list[Any] = []
        going = np.empty((0, len(self.levels), 5))
        for k in range(1, len(self.rooms)):
            steps = moves(self.rooms[k - 1])
            fresh = seeds([shape], sorted(self._earlier[k]), sorted(self._later[k]), periods)
            fresh = fresh[fresh[:, 4] == 0]  # the weights have either sign
            if sum(len(each) for each in ended) + len(going) * len(steps) + len(fresh) > MAX_BUILT:
                return going[:0]
            going, begun = (
                np.repeat(going, len(steps), axis=0),
                np.tile(_ABSENT, (len(fresh), len(self.levels), 1)) * 1.0,
            )
            going[:, k] = _shifted(going[:, k - 1], np.resize(np.array(steps, float), len(going)))
            begun[:, k] = fresh
            going = np.concatenate([going, begun])
            ended.append(going)
        return np.concatenate([going[:0], *ended[::-1]])

    @cached_property
    def paths(self) -> tuple[Any, Any, list[int]]:
        """The distinct paths, their values at the nodes, and how many there are up to each shape."""
        from polywh.families.catalogue.stair_kernel import heights

        levels, bends = [each.astype(float) for each in self.levels], self._bends()
        paths, values, counts = np.empty((0, len(levels), 5)), np.empty((0, self.starts[-1])), []
        for shape in _SHAPES:
            more = self._built(shape)
            blocks = [compiled(heights)(more[:, k].copy(), each) for k, each in enumerate(levels)]
            every = np.concatenate([values, np.concatenate(blocks, axis=1)])
            marks = abs(every @ bends @ self.random[:, 0]).round(7)
            kept = np.sort(np.unique(np.append(0, marks), return_index=True)[1])[1:] - 1
            if len(more) == 0 or len(kept) > MAX_PATHS:
                break
            paths, values = np.concatenate([paths, more])[kept], every[kept]
            counts.append(len(kept))
        return paths, values, counts

    def _bends(self) -> Any:
        """The matrix that takes off, in each stage, the chord between the lowest and the highest level."""
        matrix = np.eye(self.starts[-1])
        for levels, (start, end) in zip(self.levels, pairwise(self.starts)):
            share = (levels - levels[0]).astype(float) / (levels[-1] - levels[0] or np.inf)
            matrix[start, start:end] -= 1 - share
            matrix[end - 1, start:end] -= share
        return matrix

    def stairs(self, paths: Any, dtype: Any) -> Any:
        """By choice of three paths, stage and path, a staircase. The path -1 is 0 throughout."""
        stairs = np.concatenate([self.paths[0], np.tile(_ABSENT, (1, len(self.levels), 1))])[paths].swapaxes(1, 2)
        return np.frompyfunc(int, 1, 1)(stairs) if dtype is object else stairs.astype(dtype, "C")

    def single_path(self, fit: Fit) -> Any:
        """The path of a fit that has just one; else None."""
        is_single = fit.solution is not None and fit.paths[1] < 0 and not fit.is_straight
        return self.paths[0][fit.paths[0]] if is_single else None

    def possible(self, families: Sequence[type[OnStaircases]], fit: Fit) -> list[type[OnStaircases]]:
        """Those of which the facet may be a member. If one path gives it, the fit has one of the simplest shape."""
        counts, is_single = self.paths[2], self.single_path(fit) is not None
        if not (is_single or fit.is_straight) and len(counts) == len(_SHAPES):
            return []
        simplest = 0 if fit.is_straight else bisect(counts, fit.paths[0]) if is_single else len(counts)
        return [family for family in families if max(map(_SHAPES.index, family.corners)) >= simplest]


class _Facets:
    """Some facets without stock variables, and their value functions on the grid."""

    def __init__(self, grid: Grid, facets: Sequence[Inequality]) -> None:
        lanes = [part for stage in grid.layout.stages for part in (*stage.purchase, *stage.sale)]
        units = [next(iter(part.coefficients.items()), ("", 1)) for part in lanes]
        common = lcm(*(unit.numerator for _, unit in units))
        names, factors = [name for name, _ in units], [ratio(common, unit) for _, unit in units]
        rows = np.array([[*(each.coefficients.get(name, 0) for name in names), each.rhs] for each in facets], object)
        rows *= np.array([*factors, common], object)
        rows //= np.gcd.reduce(rows, axis=1, keepdims=True).clip(1)
        largest = 1 + max(int(grid.layout.largest), abs(grid.paths[0]).max(initial=0))
        self._sizes = abs(rows).sum(axis=1) * 4 * int(largest) ** 2
        dtype = np.int64 if self._sizes.max() < 2**55 // len(lanes) else object
        self.grid, self.rhs = grid, rows[:, -1].astype(dtype)
        self.gains = rows[:, :-1].astype(dtype).reshape(len(facets), -1, 4)
        self._value_functions(dtype)
        # The formula knows neither lower bounds on flows nor indicators of the stock.
        known = set(names)
        self.is_possible = self.tight[:, 0] & (self.gains[:, :, 1::2] <= 0).all(axis=(1, 2))
        self.is_possible &= np.array([known.issuperset(each.coefficients) for each in facets])

    def _value_functions(self, dtype: Any) -> None:
        grid, never, steps = self.grid, -self._sizes.astype(dtype)[:, None, None], []
        for k, (move, allowed) in enumerate(zip(grid.moves, grid.allowed)):
            amounts = np.array([move.clip(0), move > 0, (-move).clip(0), move < 0], dtype).reshape(4, -1)
            steps.append(np.where(allowed, (self.gains[:, k] @ amounts).reshape(-1, *move.shape), never))
        values, rest = [np.zeros((len(never), 1), dtype)], [np.zeros((len(never), len(grid.levels[-1])), dtype)]
        for forward, backward in zip(steps, steps[::-1]):
            values.append((values[-1][:, :, None] + forward).max(axis=1))
            rest.insert(0, (backward + rest[0][:, None, :]).max(axis=2))
        self.values = np.concatenate(values, axis=1)
        self.tight = self.values + np.concatenate(rest, axis=1) == self.rhs[:, None]
        size = abs(self.values * self.tight).max(axis=1, keepdims=True).clip(1)
        by_arc = np.concatenate([step[:, allowed] for step, allowed in zip(steps, grid.allowed)], axis=1)
        self._floats = (self.values / size).astype(float), (by_arc / size).astype(float)

    def _proposals(self, some: Any, parts: int, most: int) -> Any:
        from polywh.families.catalogue.fit_kernel import NO_SUM, proposals

        grid, (_, heights, counts) = self.grid, self.grid.paths
        affordable = [count for count in counts[:2] if count <= MAX_PATHS_FOR_THREE] if parts == 3 else counts
        heights, found = heights[: max(affordable, default=0)].copy(), np.full((len(some), most, 3), NO_SUM)
        nodes = np.concatenate(grid.levels).astype(float), np.array(grid.starts), grid.arcs.copy(), grid.random
        values, gains = (each[some].copy() for each in self._floats)
        compiled(proposals)((heights, heights.T.copy(), *nodes), values, self.tight[some].copy(), gains, parts, found)
        return found

    def _derived(self, some: Any, paths: Any, dtype: Any) -> tuple[Any, Any]:
        from polywh.families.catalogue.fit_kernel import derive
        from polywh.families.catalogue.stair_kernel import WORK

        grid, is_exact = self.grid, dtype is object
        rooms, levels = grid.layout.whole_rooms.astype(dtype), np.concatenate(grid.levels).astype(dtype)
        values, gains, rhs = (each[some].astype(dtype, "C") for each in (self.values, self.gains, self.rhs))
        stairs = grid.stairs(paths, dtype)
        solutions, outcomes = np.zeros((len(some), 4 + len(grid.levels)), dtype), np.zeros(len(some), np.int64)
        (derive if is_exact else compiled(derive))(
            (rooms, levels, np.array(grid.starts), np.zeros((4, 5), dtype)),
            (values, self.tight[some].copy(), gains, rhs),
            *(stairs, solutions, outcomes, np.zeros(WORK, dtype), 0 if is_exact else _SMALL_WEIGHT),
        )
        return outcomes, solutions

    def _confirmed(self, some: Any, paths: Any) -> Iterator[tuple[int, Any, Any]]:
        """Those that follow from their paths: by int64 where that suffices, and else by Python's integers."""
        from polywh.families.catalogue.fit_kernel import FOLLOWS, TOO_LARGE

        is_large = (self._sizes[some] >= _SMALL_DATA).astype(bool)
        for dtype in (np.int64, object):
            if len(chosen := np.flatnonzero(is_large == (dtype is object))):
                outcomes, solutions = self._derived(some[chosen], paths[chosen], dtype)
                is_large[chosen[outcomes == TOO_LARGE]] = True
                good = chosen[outcomes == FOLLOWS]
                yield from zip(some[good].tolist(), paths[good].tolist(), solutions[outcomes == FOLLOWS])

    def fits(self) -> list[Fit]:
        from polywh.families.catalogue.fit_kernel import NO_PATH, NO_SUM

        fits, is_open = [Fit()] * len(self.rhs), self.is_possible.copy()
        for parts in (1, 2, 3):
            some = np.flatnonzero(is_open)
            for tried, most in pairwise((0, *_PROPOSALS)):
                found = self._proposals(some, parts, most)
                for i in some[found[:, 0, 0] == NO_PATH]:
                    fits[i] = Fit(is_straight=True)
                for paths in found.swapaxes(0, 1)[tried:]:
                    waiting = (paths[:, 0] != NO_SUM) & is_open[some]
                    for i, chosen, solution in self._confirmed(some[waiting], paths[waiting]):
                        fits[i], is_open[i] = Fit(chosen, solution, fits[i].is_straight), False
                some = some[(found[:, -1, 0] >= 0) & is_open[some]]
        return fits


def fitted(grid: Grid, facets: Sequence[Inequality]) -> Iterator[Fit]:
    """For each facet, in whole numbers and without stock variables, a sum of as few paths as the search can find."""
    size = max(1_000_000 // (len(grid.paths[0]) + 4 * len(grid.arcs)), 1)
    for first in tracked(range(0, len(facets), size), "fitting staircases"):
        yield from _Facets(grid, facets[first : first + size]).fits()
