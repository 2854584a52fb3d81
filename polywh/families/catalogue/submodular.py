"""Flow covers, path covers and Morales's cuts: one formula, on three functions.

For a set A of stages in a run, let f(A) be the largest net purchase in them. It is a maximum flow, so f is submodular:
f(A ∖ B) ≤ f(A) + Σ_{k∈B} π_k, where π_k = f(A ∖ k) − f(A). A stage that buys nothing can be left out of A, so

    Σ_{k∈A} max(x_k − y_k, x_k − π_k·out_k) ≤ f(A),

where out_k stands for "stage k is left out". The stock before the run may be in A too. Sales are the mirror image.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from polywh.exact import Rational, ratio
from polywh.families.catalogue.candidates import Candidates, Sparse, Terms
from polywh.families.catalogue.family import Family, Member
from polywh.families.catalogue.layout import layout_of
from polywh.families.catalogue.stages import UNUSED, Room, Stage, sole_term, stages_of
from polywh.families.catalogue.subset_kernel import search
from polywh.rows.folded import FoldedRow, Values
from polywh.rows.linear import Inequality, Linear
from polywh.runtime.jit import compiled

MAX_RUN = 9
"""Stages in a run. Every subset of a run is tried."""


def path_ranks(rooms: Sequence[Room]) -> Any:
    """f for each subset, whose bit 0 is the stock: go as high as possible within A, and as low as possible outside."""
    level = np.array(rooms[0].before, object)
    rank = level - rooms[0].before.low
    for room in rooms:
        lowest, highest = np.maximum(level - room.down, room.after.low), np.minimum(level + room.up, room.after.high)
        rank, level = np.concatenate([rank, rank + highest - level]), np.concatenate([lowest, highest])
    return rank


def node_ranks(rooms: Sequence[Room]) -> Any:
    """f without the limits on the stock inside the run: the lesser of what can enter and what can leave."""
    low, high = rooms[0].before
    entering, leaving = np.array([0, high - low], object), np.full(2, rooms[-1].after.high - low, object)
    for room in rooms:
        entering, leaving = (
            np.concatenate([entering, entering + room.up]),
            np.concatenate([leaving + room.down, leaving]),
        )
    return np.minimum(entering, leaving)


@lru_cache(maxsize=2_048)
def _ranks(on_path: bool, rooms: tuple[Room, ...]) -> Any:
    return path_ranks(rooms) if on_path else node_ranks(rooms)


class _Term(NamedTuple):
    """A stage's part. `most` and `least` bound out_k, for positive and for negative π."""

    stock: Linear  # before the stage, above its least
    net: Linear
    bought: Linear
    most: Linear
    least: Linear


class _Submodular(Family):
    split = True
    on_path = True

    def applies(self) -> bool:
        return self.model.flow_indicators

    def left_out(self, stage: Stage) -> tuple[Linear, Linear]:
        """A purchase leaves A when it is switched off, and a sale when it is switched on."""
        out = stage.sale.switch if stage.purchase is UNUSED else 1 - stage.purchase.switch
        return out, out

    @cached_property
    def _stages(self) -> list[Stage]:
        """Those for purchases, and then their mirror images. No run has stages of both kinds."""
        stages = stages_of(self.instance, self.model, self.split) if self.applies() else []
        return [*stages, *(stage.mirrored() for stage in stages)]

    @cached_property
    def _parts(self) -> list[_Term]:
        return [
            _Term(
                s.opening - s.room.before.low, s.purchase.amount - s.sale.amount, s.purchase.amount, *self.left_out(s)
            )
            for s in self._stages
        ]

    @cached_property
    def _arrays(self) -> tuple[Any, Terms]:
        rooms = [(*s.room.before, *s.room.after, s.room.up, s.room.down) for s in self._stages]
        return np.array(rooms, float), Terms([each for part in self._parts for each in part], self.space)

    def _changes(self, first: int, end: int, subset: int) -> tuple[int, dict[int, int]]:
        """f of a set, and the π of each stage in it."""
        ranks = _ranks(self.on_path, tuple(stage.room for stage in self._stages[first:end]))
        bits = {k: 2 << k - first for k in range(first, end)}
        return ranks[subset], {k: ranks[subset ^ bit] - ranks[subset] for k, bit in bits.items() if subset & bit}

    def _row(self, first: int, end: int, subset: int) -> FoldedRow:
        rank, changes = self._changes(first, end, subset)
        parts = ((self._parts[k], change) for k, change in changes.items())
        maxima = tuple((p.net, p.bought - change * (p.most if change > 0 else p.least)) for p, change in parts)
        return FoldedRow(self._parts[first].stock * (subset & 1) - rank, maxima)

    def members(self) -> Iterator[Member]:
        half = len(self._stages) // 2
        for first in range(2 * half):
            last = min(first + MAX_RUN, half if first < half else 2 * half)
            for end in [last] if self.on_path else [k + 1 for k in range(first, last) if self._stages[k].room.up]:
                yield from (self._row(first, end, subset) for subset in range(2 << end - first) if subset & 2)

    def _search(self, vector: Any) -> tuple[Any, Any]:
        """The kernel's results for purchases and for sales, in one."""
        found = [(np.empty((0, 4)), np.empty((0, 5)))]
        if self._stages and (wanted := layout_of(self.instance, self.model, self.split).read(vector)[1]).any():
            rooms, terms = self._arrays[0], self._arrays[1].at(vector)
            for k in (0, len(wanted)):
                found.append(
                    compiled(search)(rooms[k : k + len(wanted)], terms[5 * k :], wanted, MAX_RUN, self.on_path)
                )
                found[-1][0][:, :2] += k
        rows, weights = map(np.concatenate, zip(*found))
        return rows, weights

    def violated(self, point: Values) -> Iterator[Member]:
        return (self._row(*map(int, row[:3])) for row in self._search(self.space.vector(point))[0])

    def candidates(self, vector: Any, effort: int = 0) -> Candidates | None:
        rows, guess = self._search(vector)
        firsts, ends = 5 * rows[:, :2].T.astype(np.int64)
        found = Sparse.of_runs(firsts, (ends - firsts).cumsum(), guess.ravel())

        def exact(i: int) -> Inequality:
            first, end, subset = map(int, rows[i, :3])
            rank, changes = self._changes(first, end, subset)
            weights = {5 * first: subset & 1}
            for k, change in changes.items():
                is_net, out = found.values[found.starts[i] + 5 * (k - first) + 1], 5 * k + (3 if change > 0 else 4)
                weights |= {5 * k + 1: 1} if is_net else {5 * k + 2: 1, out: -change}
            return self._arrays[1].row(weights.items(), rank)

        return Candidates(self._arrays[1], found, rows[:, 3], exact) if len(rows) else None


class FlowCovers(_Submodular):
    """The generalised flow covers of Van Roy and Wolsey, on a run of split periods taken as one node."""

    name = "flow-cover"
    on_path = False


class PathCovers(_Submodular):
    """Submodular inequalities on a path, after Atamtürk, Küçükyavuz and Tezel (arXiv 1705.05920)."""

    name = "path-cover"


class CapacityCuts(_Submodular):
    """Morales's submodular capacity cuts (arXiv 2506.21470), with his binary for the mode replaced by its bounds."""

    name = "submodular"
    split = False

    def applies(self) -> bool:
        return self.model.complementary and len(self.instance.vendors) == 1

    @cached_property
    def _flows(self) -> list[tuple[str, Rational]]:
        """Each period's purchase and sale, with the stock that a unit moves."""
        lanes = (lane for stage in stages_of(self.instance, self.model) for lane in (stage.purchase, stage.sale))
        return [sole_term(lane.amount) for lane in lanes]

    def may_have(self, row: Inequality) -> bool:
        """A quick test of a row without stock. Up to a factor, a member for purchases weighs a period's purchase and
        sale by (0, 0), (1, −1), (1, ≥ 0) or (≥ 1, 0)."""
        weights = [ratio(row.coefficients.get(name, 0), unit) for name, unit in self._flows]
        for pairs in (zip(weights[::2], weights[1::2]), zip(weights[1::2], weights[::2])):
            used = [(a, b) for a, b in pairs if a or b]
            least = min((a for a, _ in used), default=0)
            if least > 0 and all(not b or (a == least and (b > 0 or b == -a)) for a, b in used):
                return True
        return False

    def left_out(self, stage: Stage) -> tuple[Linear, Linear]:
        """A period leaves A when it does not buy, which is certain when it sells."""
        up, down = stage.room.up, stage.room.down
        return 1 - (stage.purchase.amount / up if up else Linear()), stage.sale.amount / down if down else Linear()
