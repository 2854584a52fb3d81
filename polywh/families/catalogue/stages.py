"""The chain as the formulas see it: the stock that can be reached, and the most that can move.

Amounts are whole numbers of the chain's unit. Lower bounds on flows are left out, which only relaxes the model.
"""

from functools import lru_cache
from typing import NamedTuple

from polywh.exact import Rational, magnitude
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.rows.linear import Linear, variable
from polywh.theory.chain import Chain, Step

_LARGEST = 10**100


class Span(NamedTuple):
    low: int
    high: int

    def mirrored(self) -> "Span":
        return Span(-self.high, -self.low)

    def nearest(self, level: int) -> int:
        return min(max(level, self.low), self.high)


class Room(NamedTuple):
    """The stock before and after a stage, and the most that it can rise or fall in it."""

    before: Span
    after: Span
    up: int
    down: int

    def mirrored(self) -> "Room":
        return Room(self.before.mirrored(), self.after.mirrored(), self.down, self.up)


class Lane(NamedTuple):
    """A flow, as an amount of stock, and its indicator, which is the constant 1 in a model without any."""

    amount: Linear
    switch: Linear


def sole_term(part: Linear) -> tuple[str, Rational]:
    """The variable of a lane's amount or switch, and its coefficient. Without one, a name that no row has."""
    return next(iter(part.coefficients.items()), ("", 1))


class Stage(NamedTuple):
    """A split period, where one lane is unused; or under complementarity a period, which uses at most one lane."""

    room: Room
    purchase: Lane
    sale: Lane
    opening: Linear  # the stock before
    closing: Linear

    def mirrored(self) -> "Stage":
        """With the stock negated, so that sales raise it."""
        return Stage(self.room.mirrored(), self.sale, self.purchase, -self.opening, -self.closing)


UNUSED = Lane(Linear(), Linear())


def _rooms(chain: Chain, groups: list[list[Step]]) -> list[Room]:
    ups = [sum(step.link.high[step.period - 1] for step in group if not step.link.sells) for group in groups]
    downs = [-sum(step.link.low[step.period - 1] for step in group if step.link.sells) for group in groups]
    spans = [Span(chain.start, chain.start)]
    for (*_, last), up, down in zip(groups, ups, downs):
        floor = 0 if last.may_empty else last.floor
        spans.append(Span(max(spans[-1].low - down, floor), min(spans[-1].high + up, last.ceiling)))
    for k in reversed(range(len(groups))):
        spans[k] = Span(max(spans[k].low, spans[k + 1].low - ups[k]), min(spans[k].high, spans[k + 1].high + downs[k]))
    if any(low > high for low, high in spans):
        return []
    return [
        Room(before, after, max(min(up, after.high - before.low), 0), max(min(down, before.high - after.low), 0))
        for before, after, up, down in zip(spans, spans[1:], ups, downs)
    ]


@lru_cache(64)
def stages_of(instance: Instance, model: Model, split: bool = False) -> list[Stage]:
    """Whole periods under complementarity with one vendor, unless `split`. Empty if no stock can be reached."""
    chain = Chain(instance, model)
    width = 2 if model.complementary and len(instance.vendors) == 1 and not split else 1
    groups = [chain.steps[k : k + width] for k in range(0, len(chain.steps), width)]
    stages, opening = [], Linear({}, chain.start)
    for group, room in zip(groups, _rooms(chain, groups)):
        lanes = {False: UNUSED, True: UNUSED}
        for step in group:
            switch = variable(step.indicator) if model.flow_indicators else Linear({}, 1)
            lanes[step.link.sells] = Lane(variable(step.flow) / abs(step.link.flow_per_unit), switch)
        closing = opening + lanes[False].amount - lanes[True].amount
        if group[-1].ends_period:
            closing = variable("s", group[-1].period) / chain.unit
        stages.append(Stage(room, lanes[False], lanes[True], opening, closing))
        opening = closing
    return stages


def fits_floats(chain: Chain, *more: Rational) -> bool:
    """Whether a search in floating point can run without overflow. It may still miss members."""
    moves = (move for link in chain.links for move in (*link.low, *link.high))
    units = [chain.unit, *(link.flow_per_unit for link in chain.links)]
    numbers = [chain.start, *chain.ceiling, *moves, *units, *(1 / unit for unit in units), *more]
    return all(magnitude(number) < _LARGEST for number in numbers)
