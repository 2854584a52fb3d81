"""The stock levels on which a facet's value functions are read, and the staircases that have corners there."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise, product
from typing import Any

import numpy as np

from polywh.families.catalogue.layout import Layout
from polywh.families.catalogue.stages import Room, Span
from polywh.families.catalogue.staircases import moves, seeds
from polywh.families.catalogue.stairs import ENDLESS
from polywh.runtime.jit import compiled

MAX_LEVELS = 60
"""In one stage."""
MAX_BUILT, MAX_PATHS = 400_000, 12_000
"""Paths of staircases: listed for one shape, and kept in all."""
_SHAPES = (2, ENDLESS, 3, 4)
_ABSENT = (0, 0, 1, 2, 0)


def as_type(stairs: Any, dtype: Any) -> Any:
    """Whole numbers in floats, for a kernel. As objects they are Python's integers."""
    return np.frompyfunc(int, 1, 1)(stairs) if dtype is object else stairs.astype(dtype, "C")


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

    @cached_property
    def _seeds(self) -> dict[tuple[int, int], Any]:
        """By shape and stage, those with a corner at an earlier level and one at a later level. A weight may be
        negative, so those that start by rising are left out."""
        from polywh.families.catalogue.stair_kernel import MAX_STEPS

        widest = max(room.after.high - room.after.low for room in self.rooms)
        periods = sorted({n for room in self.rooms for n in (room.up, room.down) if n * MAX_STEPS >= widest > 0})
        found = {
            (shape, k): seeds([shape], sorted(self._earlier[k]), sorted(self._later[k]), periods)
            for shape, k in product(_SHAPES, range(len(self.rooms)))
        }
        return {key: each[each[:, 4] == 0] for key, each in found.items()}

    @cached_property
    def seeds(self) -> tuple[Any, Any]:
        """All stages' seeds, in the order in which their families give names, and each stage's range among them."""
        inside = [[self._near(shape, k) for shape in sorted(_SHAPES)] for k in range(1, len(self.rooms))]
        by_stage = [np.concatenate([np.empty((0, 5)), *each]) for each in ([], *inside)]
        return np.concatenate(by_stage), np.array([*pairwise(accumulate(map(len, by_stage), initial=0))])

    def _near(self, shape: int, k: int) -> Any:
        """The seeds of stage k. A ramp may also be shifted there from the next stage, or from the one before."""
        found = [self._seeds[shape, k]]
        for side in (-1, 1) * (shape == 2):
            if k + side < len(self.rooms):
                theirs = self._seeds[shape, k + side]
                steps = moves(self.rooms[min(k, k + side)])
                found += [_shifted(theirs, np.full(len(theirs), -side * float(step))) for step in steps]
        every = np.concatenate(found)
        return every[np.sort(np.unique(every, axis=0, return_index=True)[1])]

    def _built(self, shape: int) -> Any:
        """By path and stage, a staircase; none after the last stage, where the row has no stock."""
        ended: list[Any] = []
        going = np.empty((0, len(self.levels), 5))
        for k in range(1, len(self.rooms)):
            steps, fresh = moves(self.rooms[k - 1]), self._seeds[shape, k]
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
        every = np.concatenate([self.paths[0], np.tile(_ABSENT, (1, len(self.levels), 1))])
        return as_type(every[paths].swapaxes(1, 2), dtype)
