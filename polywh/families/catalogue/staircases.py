"""Ramps, roundings and staircases: which functions each family uses, and the search for a violated row.

From one stage to the next a staircase stays, or shifts by the stage's full purchase or sale. At a given point the best
row is therefore a longest path through the staircases. The path starts from those with one corner at a level that
comes from an earlier bound on the stock, and another at a level that leads to a later one.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import product
from typing import Any, ClassVar

import numpy as np

from polywh.families.catalogue.family import Family, Member
from polywh.families.catalogue.stages import Room, Span, Stage, stages_of
from polywh.families.catalogue.stairs import ENDLESS, Stair, stair_row
from polywh.rows.folded import Values, value_at
from polywh.runtime.jit import compiled
from polywh.runtime.limits import checkpoint

LEVELS = 14
"""Earlier levels, and later ones, from which a stage's staircases start."""
BEAM = 1_500
"""Staircases that the search carries from one stage to the next."""
MAX_STEPS = 16
"""A period that fits more often into the range of the stock is not tried."""
_NOISE = 1e-10
_UNLIKELY = 0.05
_MIXER = np.array([1, 2**0.5 * 1e3, 3**0.5 * 1e-3, 5**0.5 * 1e-2, 7**0.5 * 1e-1])


def moves(room: Room) -> list[int]:
    return sorted({0, room.up, -room.down}, key=abs)


def _likely_levels(spans: Sequence[Span], rooms: Sequence[Room], lanes: Sequence[Sequence[float]]) -> list[list[int]]:
    """For each span, its ends and the levels that full moves lead to from earlier ones: those that suit the point."""
    chances, found = dict.fromkeys(spans[0], 1.0), [sorted({*spans[0]})]
    for span, room, (_, buying, _, selling) in zip(spans[1:], rooms, lanes):
        odds = {room.up: buying, -room.down: selling, 0: 1 - max(buying, selling)}
        later: dict[int, float] = {}
        for (level, chance), (move, share) in product(chances.items(), odds.items()):
            if span.low - room.down <= level + move <= span.high + room.up:
                later[level + move] = max(later.get(level + move, 0), chance * min(max(share, _UNLIKELY), 0.99))
        later |= dict.fromkeys(span, 1.0)
        chances = dict(sorted(later.items(), key=lambda entry: -entry[1])[:LEVELS])
        found.append(sorted(chances))
    return found


def _distinct(stairs: Any) -> Any:
    """The position of the first of each staircase."""
    return np.unique(stairs @ _MIXER, return_index=True)[1]


def shifted(stairs: Any, steps: Any) -> Any:
    moved = stairs.copy()
    moved[:, 0] += steps
    endless = moved[:, 3] == ENDLESS
    moved[endless, 0] %= moved[endless, 2]
    return moved


@lru_cache(maxsize=1_024)
def seeds(corners: tuple[int, ...], earlier: tuple[int, ...], later: tuple[int, ...], periods: tuple[int, ...]) -> Any:
    """Staircases with a corner at an earlier level and one at a later level."""
    one, other = (grid.ravel() for grid in np.meshgrid(np.array(earlier, float), np.array(later, float)))
    low, gap, blocks = np.minimum(one, other), abs(one - other), [np.empty((5, 0))]

    def add(*columns: Any) -> None:
        blocks.append(np.array(np.broadcast_arrays(*columns), float))

    for count, rising in product(corners, (0, 1)):
        if count == 2:
            add(low, gap, 2 * gap, count, rising)
        for period in periods if count != 2 else ():
            width = gap % period
            if count == ENDLESS:
                add((low + rising * width) % period, period - width if rising else width, period, count, 0)
            for back in range(count):  # the lower level is this corner
                first_width = period - width if back % 2 else width
                add(low - back // 2 * period - back % 2 * first_width, first_width, period, count, rising)
    stairs = np.concatenate(blocks, axis=1).T
    stairs = stairs[(stairs[:, 1] > 0) & (stairs[:, 1] < stairs[:, 2])]
    return stairs[_distinct(stairs)]


def _fit(stairs: Any, stages: Sequence[Stage]) -> Any:
    """Whether each staircase has few enough corners within the stock after these stages."""
    widest = max((stage.room.after.high - stage.room.after.low for stage in stages), default=0)
    return (stairs[:, 3] != ENDLESS) | (stairs[:, 2] * MAX_STEPS >= widest)


def exact_stair(stair: Any) -> Stair:
    return Stair(*map(int, stair))


def _traced(trail: Sequence[tuple[Any, Any, Any]]) -> list[Stair]:
    """The path that ends with the only entry of the last stage."""
    place, stairs = 0, [exact_stair(trail[-1][1][0])]
    for olds, _, places in reversed(trail):
        stairs.append(exact_stair(olds[place]))
        if (place := places[place]) < 0:
            break
    return stairs[::-1]


class _Staircases(Family):
    corners: ClassVar[tuple[int, ...]]

    @cached_property
    def _stages(self) -> list[Stage]:
        return stages_of(self.instance, self.model)

    @cached_property
    def _periods(self) -> list[tuple[int, ...]]:
        """For each stage, the capacities near it."""
        reach, found = 2 if self.model.complementary else 4, []
        for k, stage in enumerate(self._stages):
            near = {size for each in self._stages[k : k + reach] for size in (each.room.up, each.room.down)}
            widest = max(high - low for low, high in (stage.room.before, stage.room.after))
            found.append(tuple(sorted(size for size in near if size and size * MAX_STEPS >= widest)))
        return found

    def _starts(self, lanes: Sequence[Sequence[float]]) -> Iterator[Any]:
        """For each stage, the staircases with which a run may start there."""
        rooms = [stage.room for stage in self._stages]
        spans = [rooms[0].before, *(room.after for room in rooms)]
        earlier = _likely_levels(spans, rooms, lanes)
        mirrored = _likely_levels([span.mirrored() for span in spans[::-1]], rooms[::-1], lanes[::-1])
        for room, used, periods, before, after in zip(rooms, lanes, self._periods, earlier, mirrored[::-1]):
            is_idle = not any(used) and room.before == room.after  # a run may as well start one stage later
            yield seeds(self.corners, () if is_idle else tuple(before), tuple(-level for level in after), periods)

    def members(self) -> Iterator[Member]:
        stages = self._stages
        for first, fresh in enumerate(self._starts([(0.5,) * 4] * len(stages)) if stages else ()):
            for seed in fresh:
                paths = [[exact_stair(seed)]]
                for end, stage in enumerate(stages[first:], first + 1):
                    steps = moves(stage.room)
                    paths = [[*path, path[-1]._replace(start=path[-1].start + m)] for path in paths for m in steps]
                    yield from (stair_row(stages[first:end], path) for path in paths)

    def violated(self, point: Values) -> Iterator[Member]:
        """For each stage, the most violated row found whose run ends there."""
        from polywh.families.catalogue.stair_kernel import advance

        stages = self._stages
        lanes = [stage.lanes_at(point) for stage in stages]
        alive, sums = np.empty((0, 5)), np.empty(0)
        trail: list[tuple[Any, Any, Any]] = []  # by stage: the staircases before and after, and the place one earlier
        for k, fresh in enumerate(self._starts(lanes) if stages else ()):
            checkpoint()
            room, steps = stages[k].room, moves(stages[k].room)
            olds = np.concatenate([alive, fresh])
            places = np.repeat(np.arange(len(olds)), len(steps))
            olds, carried = olds[places], places < len(alive)
            news = shifted(olds, np.tile(np.array(steps, float), len(olds) // len(steps)))
            limits = np.array([*room.before, *room.after, room.up, room.down], float)
            stocks = np.array([value_at(stages[k].opening, point), value_at(stages[k].closing, point)], float)
            reached, change, least, most = compiled(advance)(olds, news, limits, np.array(lanes[k]), stocks)
            reached[carried] = sums[places[carried]]
            reached += change
            noise, beyond, places = _NOISE * (1 + abs(limits).max()), reached - most, np.where(carried, places, -1)
            if len(beyond) and beyond.max() > noise:
                best = [beyond.argmax()]
                stairs = _traced([*trail, (olds[best], news[best], places[best])])
                yield stair_row(stages[k + 2 - len(stairs) : k + 1], stairs)
            # A path goes on while it knows more than a fresh start would, and has not yet given a row.
            useful = np.flatnonzero((reached > least + noise) & (beyond <= noise) & _fit(news, stages[k + 1 : k + 2]))
            useful = useful[np.argsort(-beyond[useful], kind="stable")]
            kept = useful[np.sort(_distinct(news[useful]))[:BEAM]]
            alive, sums = news[kept], reached[kept]
            trail.append((olds[kept], alive, places[kept]))


class Ramps(_Staircases):
    """The stock within one band, min(max(s − θ, 0), λ), or the stock outside it."""

    name = "ramp"
    corners = (2,)


class Roundings(_Staircases):
    """Mixed-integer rounding by a capacity: the staircase is endless, and rises by λ in each period."""

    name = "rounding"
    corners = (ENDLESS,)


class Staircases(_Staircases):
    """Three or four corners of a rounding's staircase, which then runs straight on."""

    name = "staircase"
    corners = (3, 4)
