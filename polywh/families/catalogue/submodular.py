"""Flow covers, path covers and Morales's cuts: one formula, on three functions.

For a set A of stages in a run, let f(A) be the largest net purchase in them. It is a maximum flow, so f is submodular:
f(A ∖ B) ≤ f(A) + Σ_{k∈B} π_k, where π_k = f(A ∖ k) − f(A). A stage that buys nothing can be left out of A, so

    Σ_{k∈A} max(x_k − y_k, x_k − π_k·out_k) ≤ f(A),

where out_k stands for "stage k is left out". The stock before the run may be in A too. Sales are the mirror image.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from polywh.families.catalogue.family import Family, Member
from polywh.families.catalogue.stages import UNUSED, Room, Stage, stages_of
from polywh.rows.folded import FoldedRow, Values, value_at
from polywh.rows.linear import Linear

MAX_RUN = 9
"""Stages in a run. Every subset of a run is tried."""
_NOISE = 1e-10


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


class _Table(NamedTuple):
    """The subsets that have a run's first stage, with floats for the search."""

    ranks: Any
    subsets: Any
    limit: Any
    inside: Any  # 0 or 1, by subset and bit
    gains: Any  # the positive π
    losses: Any  # the negative π


@lru_cache(maxsize=2_048)
def _table(ranks_of: Callable[[Sequence[Room]], Any], rooms: tuple[Room, ...]) -> _Table:
    ranks = ranks_of(rooms)
    subsets, bits = np.flatnonzero(np.arange(len(ranks)) & 2), 1 << np.arange(len(rooms) + 1)
    floats = ranks.astype(float)
    change = floats[subsets[:, None] & ~bits] - floats[subsets, None]
    return _Table(ranks, subsets, floats[subsets], subsets[:, None] & bits > 0, change.clip(0), change.clip(None, 0))


class _Term(NamedTuple):
    """A stage's part. `most` and `least` bound out_k, for positive and for negative π."""

    net: Linear
    bought: Linear
    most: Linear
    least: Linear


class _Submodular(Family):
    split = True
    ranks = staticmethod(path_ranks)

    def applies(self) -> bool:
        return self.model.flow_indicators

    def left_out(self, stage: Stage) -> tuple[Linear, Linear]:
        """A purchase leaves A when it is switched off, and a sale when it is switched on."""
        out = stage.sale.switch if stage.purchase is UNUSED else 1 - stage.purchase.switch
        return out, out

    def ends(self, stages: Sequence[Stage], first: int) -> list[int]:
        return [min(first + MAX_RUN, len(stages))]

    @cached_property
    def _directions(self) -> list[tuple[list[Stage], list[_Term]]]:
        stages = stages_of(self.instance, self.model, self.split) if self.applies() else []
        return [(each, list(map(self._term, each))) for each in (stages, [stage.mirrored() for stage in stages])]

    def _term(self, stage: Stage) -> _Term:
        return _Term(stage.purchase.amount - stage.sale.amount, stage.purchase.amount, *self.left_out(stage))

    def _runs(self, stages: Sequence[Stage], wanted: Sequence[bool]) -> Iterator[tuple[slice, _Table]]:
        """Those with a wanted stage."""
        for first in range(len(stages)):
            for end in self.ends(stages, first):
                if any(wanted[first:end]):
                    yield slice(first, end), _table(self.ranks, tuple(stage.room for stage in stages[first:end]))

    def _row(self, first: Stage, terms: Sequence[_Term], table: _Table, subset: int) -> FoldedRow:
        maxima = []
        for k, term in enumerate(terms, 1):
            if subset >> k & 1:
                change = table.ranks[subset ^ 1 << k] - table.ranks[subset]
                maxima.append((term.net, term.bought - change * (term.most if change > 0 else term.least)))
        stock = first.opening - first.room.before.low if subset & 1 else Linear()
        return FoldedRow(stock - table.ranks[subset], tuple(maxima))

    def members(self) -> Iterator[Member]:
        for stages, terms in self._directions:
            for run, table in self._runs(stages, [True] * len(stages)):
                yield from (self._row(stages[run.start], terms[run], table, int(each)) for each in table.subsets)

    def violated(self, point: Values) -> Iterator[Member]:
        for stages, terms in self._directions:
            values = np.array([[float(value_at(part, point)) for part in term] for term in terms])
            for run, table in self._runs(stages, [not stage.is_met_by(point) for stage in stages]):
                first, (net, bought, most, least) = stages[run.start], values[run].T
                without = bought - table.gains[:, 1:] * most - table.losses[:, 1:] * least
                stock = float(value_at(first.opening, point)) - first.room.before.low
                sides = (np.maximum(net, without) * table.inside[:, 1:]).sum(axis=1) + stock * table.inside[:, 0]
                best = int((sides - table.limit).argmax())
                if sides[best] - table.limit[best] > _NOISE * (1 + first.room.after.high - first.room.after.low):
                    yield self._row(first, terms[run], table, int(table.subsets[best]))


class FlowCovers(_Submodular):
    """The generalised flow covers of Van Roy and Wolsey, on a run of split periods taken as one node."""

    name = "flow-cover"
    ranks = staticmethod(node_ranks)

    def ends(self, stages: Sequence[Stage], first: int) -> list[int]:
        return [k + 1 for k in range(first, min(first + MAX_RUN, len(stages))) if stages[k].room.up]


class PathCovers(_Submodular):
    """Submodular inequalities on a path, after Atamtürk, Küçükyavuz and Tezel (arXiv 1705.05920)."""

    name = "path-cover"


class CapacityCuts(_Submodular):
    """Morales's submodular capacity cuts (arXiv 2506.21470), with his binary for the mode replaced by its bounds."""

    name = "submodular"
    split = False

    def applies(self) -> bool:
        return self.model.complementary and len(self.instance.vendors) == 1

    def left_out(self, stage: Stage) -> tuple[Linear, Linear]:
        """A period leaves A when it does not buy, which is certain when it sells."""
        up, down = stage.room.up, stage.room.down
        return 1 - (stage.purchase.amount / up if up else Linear()), stage.sale.amount / down if down else Linear()
