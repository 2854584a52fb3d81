"""The stages as arrays, for the compiled searches."""

from functools import lru_cache
from typing import Any

import numpy as np

from polywh.families.catalogue.candidates import Terms
from polywh.families.catalogue.space import Space, space_of
from polywh.families.catalogue.stages import UNUSED, Stage, stages_of
from polywh.model.instance import Instance
from polywh.model.models import Model
from polywh.runtime.jit import compiled

TOLERANCE = 1e-6
"""Of an LP solver, as a share of a capacity."""


def _wanted(rooms: Any, terms: Any) -> Any:
    """A row that passes a stock at the end of its range is the sum of two rows. So such stocks cut the horizon into
    stretches, and a stretch can give a cut only if the point does in it what no plan can do."""
    wanted, first, is_met = np.empty(len(rooms), np.int64), 0, True
    for k in range(len(rooms)):
        low, high, floor, ceiling, up, down = (
            rooms[k, 0],
            rooms[k, 1],
            rooms[k, 2],
            rooms[k, 3],
            rooms[k, 4],
            rooms[k, 5],
        )
        bought, buying, sold, selling = terms[5 * k + 1], terms[5 * k + 2], terms[5 * k + 3], terms[5 * k + 4]
        opening, closing = terms[5 * k], terms[5 * k + 5]
        noise = TOLERANCE * max(up, down, 1.0)
        buys, sells = bought > TOLERANCE * max(up, 1.0), sold > TOLERANCE * max(down, 1.0)
        is_met &= (not buys or buying > 1 - TOLERANCE) and (not sells or selling > 1 - TOLERANCE)
        is_met &= -noise <= bought <= up + noise and -noise <= sold <= down + noise and not (buys and sells)
        is_met &= low - noise <= opening <= high + noise and floor - noise <= closing <= ceiling + noise
        if k == len(rooms) - 1 or min(abs(closing - floor), abs(closing - ceiling)) <= noise:
            for j in range(first, k + 1):
                wanted[j] = not is_met
            first, is_met = k + 1, True
    return wanted


class Layout:
    """A room is (low, high, low, high, up, down). Stage k's terms stand from 5·k: the stock before it, the purchase
    and its indicator, and the sale and its indicator. After the last stage, there is only the stock."""

    def __init__(self, stages: list[Stage], space: Space) -> None:
        self.stages, rooms = stages, [(*s.room.before, *s.room.after, s.room.up, s.room.down) for s in stages]
        self.whole_rooms = np.array(rooms, object).reshape(-1, 6)
        self.rooms = self.whole_rooms.astype(float)
        self.largest = float(abs(self.rooms).max(initial=0))
        parts = [part for stage in stages for part in (stage.opening, *stage.purchase, *stage.sale)]
        self.terms = Terms([*parts, *(stage.closing for stage in stages[-1:]), *UNUSED, *UNUSED], space)

    def read(self, vector: Any) -> tuple[Any, Any]:
        """The terms at a point, and the stages that are worth a search."""
        terms = self.terms.at(vector)
        return terms, compiled(_wanted)(self.rooms, terms)


@lru_cache(64)
def layout_of(instance: Instance, model: Model, split: bool = False) -> Layout:
    return Layout(stages_of(instance, model, split), space_of(instance, model))
