"""Find the staircases from which a given facet follows.

On the stock levels of its tight plans, a facet's potentials must be its value functions. So those must be a weighted
sum of staircases there, up to a linear function in each stage. Floats find such sums; exact arithmetic then solves for
the weights, and derives the facet by the formula of `stairs`.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import lcm
from typing import Any, NamedTuple

import numpy as np

from polywh.exact import ratio
from polywh.families.catalogue.grid import Grid, as_type
from polywh.families.catalogue.stages import sole_term
from polywh.rows.linear import Inequality
from polywh.runtime.jit import compiled
from polywh.runtime.limits import tracked

MAX_PATHS_FOR_THREE = 2_500
"""Among so many paths, sums of three are sought."""
_NOISE = 1e-9
_PROPOSALS = (1, 16, 64)
"""So many sums are checked exactly: at first, and then for the facets for which those fail."""
_SMALL_DATA, _SMALL_WEIGHT = 2**26, 2**30
"""Within these bounds the exact check cannot overflow int64."""


class Fit(NamedTuple):
    """The `stairs` from which a facet follows, if there are any: by stage from the `first`, one for each path.

    The `solution` has a scale for the facet, three weights, and a tilt before each stage and after the last. A fit that
    `is_run` is a staircase row; any other is a mixture. A facet `is_straight` if its tight levels show no staircase.
    """

    stairs: Any = None
    solution: Any = None
    first: int = 0
    is_run: bool = False
    is_straight: bool = False


class _Facets:
    """Some facets without stock variables, and their value functions on the grid."""

    def __init__(self, grid: Grid, facets: Sequence[Inequality]) -> None:
        lanes = [part for stage in grid.layout.stages for part in (*stage.purchase, *stage.sale)]
        units = list(map(sole_term, lanes))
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
        self._rows = (self.gains / size[:, :, None]).astype(float), (self.rhs / size[:, 0]).astype(float)

    def _on_runs(self, some: Any, seeds: Any, choices: Any, dtype: Any) -> tuple[Any, Any, Any]:
        from polywh.families.catalogue.run_kernel import runs
        from polywh.families.catalogue.stair_kernel import WORK

        grid, n = self.grid, len(self.grid.levels)
        numbers = (self._floats[0], *self._rows) if dtype is float else (self.values, self.gains, self.rhs)
        values, gains, rhs = (each[some].astype(dtype, "C") for each in numbers)
        rooms, levels = grid.layout.whole_rooms.astype(dtype), np.concatenate(grid.levels).astype(dtype)
        found, stairs = np.zeros((len(some), 3), np.int64), np.zeros((len(some), n, 1, 5), dtype)
        results = found, stairs, np.zeros((len(some), 4 + n), dtype)
        (runs if dtype is object else compiled(runs))(
            (rooms, levels, np.array(grid.starts), np.zeros(n, dtype), np.zeros(n, np.int64)),
            (values, self.tight[some].copy(), gains, rhs),
            *(as_type(seeds, dtype), choices, results, np.zeros(WORK, dtype), _NOISE if dtype is float else 0),
        )
        return results

    def _runs(self) -> Iterator[tuple[int, Fit]]:
        """The facets that are staircase rows, and those that are straight."""
        from polywh.families.catalogue.run_kernel import STRAIGHT

        (seeds, ranges), some = self.grid.seeds, np.flatnonzero(self.is_possible)
        guesses = self._on_runs(some, seeds, np.tile(ranges, (len(some), 1, 1)), float)[0][:, 0]
        yield from ((i, Fit(is_straight=True)) for i in some[guesses == STRAIGHT].tolist())
        is_large = (self._sizes[some] * len(ranges) >= _SMALL_DATA).astype(bool)
        for dtype in (np.int64, object):
            if len(chosen := np.flatnonzero((guesses >= 0) & (is_large == (dtype is object)))):
                own = np.arange(len(chosen))[:, None, None] + np.tile((0, 1), (len(ranges), 1))
                found, stairs, solutions = self._on_runs(some[chosen], seeds[guesses[chosen]], own, dtype)
                for j, (seed, first, end) in enumerate(found.tolist()):
                    if seed >= 0:
                        yield some[chosen[j]], Fit(stairs[j, first : end + 1], solutions[j], first, is_run=True)

    def _proposals(self, some: Any, parts: int, most: int) -> Any:
        from polywh.families.catalogue.fit_kernel import NO_SUM, proposals

        grid, (_, heights, counts) = self.grid, self.grid.paths
        affordable = [count for count in counts[:2] if count <= MAX_PATHS_FOR_THREE] if parts == 3 else counts
        heights, found = heights[: max(affordable, default=0)].copy(), np.full((len(some), most, 3), NO_SUM)
        nodes = np.concatenate(grid.levels).astype(float), np.array(grid.starts), grid.arcs.copy(), grid.random
        values, gains = (each[some].copy() for each in self._floats)
        compiled(proposals)((heights, heights.T.copy(), *nodes), values, self.tight[some].copy(), gains, parts, found)
        return found

    def _derived(self, some: Any, paths: Any, dtype: Any) -> tuple[Any, Any, Any]:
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
        return outcomes, stairs, solutions

    def _confirmed(self, some: Any, paths: Any) -> Iterator[tuple[int, Any, Any]]:
        """Those that follow from their paths: by int64 where that suffices, and else by Python's integers."""
        from polywh.families.catalogue.fit_kernel import FOLLOWS, TOO_LARGE

        is_large = (self._sizes[some] >= _SMALL_DATA).astype(bool)
        for dtype in (np.int64, object):
            if len(chosen := np.flatnonzero(is_large == (dtype is object))):
                outcomes, stairs, solutions = self._derived(some[chosen], paths[chosen], dtype)
                is_large[chosen[outcomes == TOO_LARGE]] = True
                good = outcomes == FOLLOWS
                yield from zip(some[chosen[good]].tolist(), stairs[good], solutions[good])

    def fits(self) -> list[Fit]:
        from polywh.families.catalogue.fit_kernel import NO_SUM

        fits, is_open = [Fit()] * len(self.rhs), self.is_possible.copy()
        for i, fit in self._runs():
            fits[i], is_open[i] = fit, not fit.is_run
        for parts in (2, 1, 3):  # few facets take one path and are no run
            some = np.flatnonzero(is_open)
            for tried, most in pairwise((0, *_PROPOSALS)):
                if not len(some):
                    break
                found = self._proposals(some, parts, most)
                for paths in found.swapaxes(0, 1)[tried:]:
                    waiting = (paths[:, 0] != NO_SUM) & is_open[some]
                    for i, stairs, solution in self._confirmed(some[waiting], paths[waiting]):
                        fits[i], is_open[i] = Fit(stairs, solution, is_straight=fits[i].is_straight), False
                some = some[(found[:, -1, 0] >= 0) & is_open[some]]
        return fits


def fitted(grid: Grid, facets: Sequence[Inequality]) -> Iterator[Fit]:
    """For each facet, in whole numbers and without stock variables, a run, or else a sum of paths, if one is found."""
    size = max(1_000_000 // (len(grid.paths[0]) + 4 * len(grid.arcs)), 1)
    for first in tracked(range(0, len(facets), size), "fitting staircases"):
        yield from _Facets(grid, facets[first : first + size]).fits()
