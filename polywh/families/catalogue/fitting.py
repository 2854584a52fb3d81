"""Find the staircases from which a given facet follows.

On the stock levels of its tight plans, a facet's potentials must be its value functions. So those must be a weighted
sum of staircases there, up to a linear function in each stage. Floats find such sums; exact arithmetic then solves for
the weights, and derives the facet by the formula of `stairs`.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise
from operator import mul
from typing import Any

import numpy as np

from polywh.exact import Rational, primitive, ratio
from polywh.families.catalogue.stages import Room, Span, Stage
from polywh.families.catalogue.staircases import exact_stair, moves, seeds
from polywh.families.catalogue.stairs import ENDLESS, FLAT, Mixture, Stair, least_changes
from polywh.polyhedra.algebra import Span as RowSpan
from polywh.rows.linear import Inequality, Linear
from polywh.runtime.jit import compiled

MAX_STEPS = 16


def shifted(stairs: Any, steps: Any) -> Any:
    moved = stairs.copy()
    moved[:, 0] += steps
    endless = moved[:, 3] == ENDLESS
    moved[endless, 0] %= moved[endless, 2]
    return moved


MAX_LEVELS = 60
"""In one stage."""
MAX_BUILT, MAX_PATHS, MAX_PATHS_FOR_THREE = 400_000, 12_000, 2_500
"""Paths of staircases: listed for one shape; kept in all; and among which sums of three are sought."""
_SMALL = 1e-9
_SHAPES = ((2,), (ENDLESS,), (3,), (4,))
_ABSENT = (0, 0, 1, 2, 0)

Gains = tuple[int, int, int, int]
"""A stage's coefficients: of the purchase and its indicator, and of the sale and its indicator."""


def _reached(spans: Sequence[Span], rooms: Sequence[Room]) -> list[set[int]]:
    """For each span, its ends and the levels that full moves lead to from an earlier end."""
    found = [{*spans[0]}]
    for before, after, room in zip(spans, spans[1:], rooms):
        inside = sorted(level for level in found[-1] if before.nearest(level) == level)[:MAX_LEVELS]
        found.append({*after, *(level + move for level in inside for move in moves(room))})
    return found


def _gain(gains: Gains, move: Any) -> Any:
    return (move > 0) * (gains[0] * move + gains[1]) + (move < 0) * (gains[3] - gains[2] * move)


class Grid:
    """The levels that vertices can take, and the paths of staircases with corners there. A node is a stage's level."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self.stages, self.rooms = stages, [stage.room for stage in stages]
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

    def _built(self, shape: tuple[int, ...]) -> Any:
        """By path and stage, a staircase; none after the last stage, where the row has no stock."""
        widest = max(room.after.high - room.after.low for room in self.rooms)
        periods = tuple(sorted({n for room in self.rooms for n in (room.up, room.down) if n * MAX_STEPS >= widest > 0}))
        ended: list[Any] = []
        going = np.empty((0, len(self.levels), 5))
        for k in range(1, len(self.rooms)):
            steps = moves(self.rooms[k - 1])
            fresh = seeds(shape, tuple(sorted(self._earlier[k])), tuple(sorted(self._later[k])), periods)
            fresh = fresh[fresh[:, 4] == 0]  # the weights have either sign
            if sum(len(each) for each in ended) + len(going) * len(steps) + len(fresh) > MAX_BUILT:
                return going[:0]
            going, begun = (
                np.repeat(going, len(steps), axis=0),
                np.tile(_ABSENT, (len(fresh), len(self.levels), 1)) * 1.0,
            )
            going[:, k] = shifted(going[:, k - 1], np.resize(np.array(steps, float), len(going)))
            begun[:, k] = fresh
            going = np.concatenate([going, begun])
            ended.append(going)
        return np.concatenate([going[:0], *ended[::-1]])

    @cached_property
    def paths(self) -> tuple[Any, Any, list[int]]:
        """The distinct paths, their values at the nodes, and how many there are up to each shape."""
        from polywh.families.catalogue.stair_kernel import heights

        levels, bends = [each.astype(float) for each in self.levels], self.bends([each == each for each in self.levels])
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

    def covers(self, family: object) -> bool:
        """Whether the family is one of staircases, all of whose shapes are among the paths."""
        listed = {corners for shape in _SHAPES[: len(self.paths[2])] for corners in shape}
        return listed.issuperset(getattr(family, "corners", [None]))

    def bends(self, chosen: Sequence[Any]) -> Any:
        """The matrix that takes off, in each stage, the chord between the lowest and the highest chosen level."""
        matrix = np.eye(self.starts[-1])
        for levels, among, start in zip(self.levels, chosen, self.starts):
            low, high = np.flatnonzero(among)[[0, -1]]
            share = (levels - levels[low]).astype(float) / (levels[high] - levels[low] or np.inf)
            matrix[start + low, start : start + len(levels)] -= 1 - share
            matrix[start + high, start : start + len(levels)] -= share
        return matrix


class Fit:
    """A facet without stock variables, and its value functions on the grid."""

    def __init__(self, grid: Grid, facet: Inequality) -> None:
        def weight(part: Linear) -> Rational:
            return sum(ratio(facet.coefficients.get(name, 0), unit) for name, unit in part.coefficients.items())

        self.grid = grid
        *numbers, self.rhs = primitive([*(weight(p) for s in grid.stages for p in (*s.purchase, *s.sale)), facet.rhs])
        self.gains: list[Gains] = list(zip(*(numbers[j::4] for j in range(4))))
        never = -(sum(map(abs, numbers)) + abs(self.rhs) + 1) * 4 * (1 + max(abs(each).max() for each in grid.levels))
        steps = [
            np.where(ok, _gain(gains, move), never) for gains, move, ok in zip(self.gains, grid.moves, grid.allowed)
        ]
        self.values, rest = [np.zeros(1, object)], [np.zeros(len(grid.levels[-1]), object)]
        for forward, backward in zip(steps, steps[::-1]):
            self.values.append((self.values[-1][:, None] + forward).max(axis=0))
            rest.insert(0, (backward + rest[0]).max(axis=1))
        self.tight = [value + more == self.rhs for value, more in zip(self.values, rest)]
        self._steps, self._classified = steps, dict[int, tuple[Any, ...]]()
        # The formula knows neither lower bounds on flows nor indicators of the stock.
        self.is_possible = rest[0][0] == self.rhs and all(name[0] != "v" for name in facet.coefficients)
        self.is_possible &= all(gains[1] <= 0 and gains[3] <= 0 for gains in self.gains)

    @cached_property
    def _problem(self) -> tuple[Any, Any, Any, Any, Any]:
        """In floats: the paths and the value functions without their chords, the chords, and the checks."""
        grid = self.grid
        tight = [*self.tight[:-1], np.arange(len(self.tight[-1])) == self.tight[-1].argmax()]  # no tilt at the end
        values = np.concatenate(self.values).astype(float)
        size = abs(values[np.concatenate(tight)]).max() or 1
        bends, on = grid.bends(tight), np.concatenate(tight)
        target = values / size @ bends
        gains = np.concatenate([step[ok] for step, ok in zip(self._steps, grid.allowed)]).astype(float) / size
        checks = np.column_stack([grid.arcs, gains]).copy()
        return grid.paths[1] @ bends, on, target[on], values / size - target, checks

    @property
    def is_straight(self) -> bool:
        """Whether each value function is linear on its tight levels, so that they show no staircase."""
        return self.is_possible and abs(self._problem[2]).max() <= _SMALL

    def _classes(self, count: int) -> tuple[Any, ...]:
        """The first paths in classes: by class, their scales, where each class starts, its coordinates, the firsts."""
        values, on, target, _, _ = self._problem
        tight_values, random = values[:count, on], self.grid.random[: len(target)]
        last = target / (target @ target)
        vanishing = random[:, :3] - np.outer(last, target @ random[:, :3])
        points = tight_values @ np.column_stack([vanishing, last, random[:, 4]])
        members = np.flatnonzero(abs(points[:, 4]) > _SMALL * abs(points[:, 4]).max())
        marks, points = points[members, 4], points[members, :4] / points[members, 4:]
        # One of three staircases must bend where the value functions do, so those at the rarest such node come first.
        bent = abs(tight_values[:, abs(target) > _SMALL])[members] > _SMALL
        is_first = bent[:, bent.sum(axis=0).argmin()]
        keys = np.arctan(points[:, 0] + points[:, 3]) + 4 * ~is_first
        order = np.argsort(keys)
        is_new = np.diff(keys[order], prepend=-4, append=8) > _SMALL / 100
        order, starts = order[np.lexsort((order, is_new[:-1].cumsum()))], np.flatnonzero(is_new)  # simple shapes first
        heads = order[starts[:-1]]
        return members[order], 1 / marks[order], starts, points[heads], int(is_first[heads].sum())

    def _proposals(self, parts: int) -> Iterator[list[int]]:
        from polywh.families.catalogue.fit_kernel import sums

        values, _, _, base, checks = self._problem
        counts = self.grid.paths[2]
        affordable = [count for count in counts[:2] if count <= MAX_PATHS_FOR_THREE] if parts == 3 else counts
        if self.is_straight:
            yield []
        elif affordable and affordable[-1]:
            if affordable[-1] not in self._classified:
                self._classified[affordable[-1]] = self._classes(affordable[-1])
            for row in compiled(sums)(values, base, checks, *self._classified[affordable[-1]], parts):
                yield [path for path in row if path >= 0]

    def potentials(self, parts: int) -> list[Mixture] | None:
        """Before the first stage and after each, from so many paths of staircases; None if none were found."""
        for chosen in self._proposals(parts) if self.is_possible else ():
            stairs = [list(map(exact_stair, stage)) for stage in self.grid.paths[0][chosen].swapaxes(0, 1)]
            if (found := self._solved(stairs)) and self._follows_from(*found):
                return found[1]
        return None

    def _solved(self, stairs: list[list[Stair]]) -> tuple[int, list[Mixture]] | None:
        """A scale, and whole weights and tilts that give the scaled value functions on the tight levels."""
        equations, chords = RowSpan(), []
        for some, levels, values, tight in list(zip(stairs, self.grid.levels, self.values, self.tight))[1:-1]:
            first, *others = (
                np.array([level, value, *(stair.at(level) for stair in some)], object)
                for level, value in zip(levels[tight], values[tight])
            )
            chords.append((others[-1] if others else first) - first)
            for row in others[:-1]:
                equations.add(list((row - first) * chords[-1][0] - chords[-1] * (row - first)[0])[1:])
        solutions = [row for row in equations.complement(len(stairs[0]) + 1) if row[0]]
        if not solutions:
            return None
        weights = [ratio(-value, solutions[0][0]) for value in solutions[0][1:]]
        tilts = [ratio(rise - sum(map(mul, weights, rises)), run or 1) for run, rise, *rises in chords]
        scale, *whole = primitive([1, *weights, *tilts])
        inner = (Mixture.of(zip(whole, some), tilt) for some, tilt in zip(stairs[1:], whole[len(weights) :]))
        return scale, [FLAT, *inner, FLAT]

    def _follows_from(self, scale: int, potentials: list[Mixture]) -> bool:
        """Whether the facet's terms lie under the least changes of the potentials, but for its right side."""
        total: Rational = scale * self.rhs
        for room, gains, (old, new) in zip(self.grid.rooms, self.gains, pairwise(potentials)):
            signs = (1, -1) if room.up and room.down else (1 if room.up else -1,)
            lanes = ((sign, least_changes(old, new, room, sign)) for sign in signs)
            total += min(
                change - scale * _gain(gains, sign * size) for sign, lane in lanes for size, change in lane.items()
            )
        return total >= 0
