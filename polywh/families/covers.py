"""Recognise flow covers and mixed-integer rounding inequalities by deriving them.

Summing the balance over a run of split periods gives one node: Σ inflows - Σ outflows ≤ b, where the stocks at the two
ends are arcs too, and an arc carries at most u·(its indicator). A facet belongs to a family if the family's formula,
for some node and some choice of its sets, gives exactly that facet.

A node's row is Σ_present sign·flow + Σ weight·indicator ≤ rhs. All amounts are whole numbers of the chain's unit, so
the functions run compiled on int64, or as they are on Python's integers.
"""

from collections.abc import Callable
from functools import cache
from itertools import accumulate
from typing import Any

import numpy as np

from polywh.exact import INT64_SAFE, Rational, magnitude, ratio, rational
from polywh.hulls.hull import Skeleton
from polywh.model.models import meanings
from polywh.rows.linear import Inequality
from polywh.runtime.jit import compiled

MAX_PARTITIONS = 4_096
COMPILE_FROM = 150
"""With fewer facets, Python is done before numba has loaded."""
NAMES = (None, "rounding", "flow-cover")

SIGN, CAPACITY, PRESENT, SWITCHED, WEIGHT, BIT = range(6)
"""An arc: +1 into the node or -1 out of it; whether the row has its flow; whether it has an indicator, and the weight
of that in the row; and its bit in a choice of arcs."""
_PRESENT, _WEIGHT, _STOCK_WEIGHT = range(3)
"""A row, by step."""
_VARIES, _SELLS, _MOVE, _LEVEL, _CAPACITY, _LOW, _HIGH = 0, 1, 2, 3, 4, 6, 8
"""A step and the stock before it, at one plan. The last three have two columns: as stated, and the tightest."""


def _cover_term(sign: Any, capacity: Any, is_chosen: bool, excess: Any, largest: Any, extended: int) -> tuple[Any, Any]:
    """An arc's part of the left side besides its flow: the weight of its indicator, and a constant."""
    over = capacity - largest + excess
    if is_chosen:
        slope = max(capacity - excess, 0) if sign > 0 else min(excess, max(over, 0)) * extended
        return -slope, slope - (capacity if sign < 0 else 0)
    return excess - max(largest, capacity) if sign > 0 else -max(excess, over) if extended else -excess, 0


def _rounded(amount: Any, divisor: Any, rest: Any) -> Any:
    return amount // divisor * (divisor - rest) + max(amount % divisor - rest, 0)


def _rounding_term(sign: Any, capacity: Any, is_chosen: bool, divisor: Any, rest: Any) -> tuple[Any, Any]:
    """The flow is replaced by u·indicator less a slack, and a chosen indicator by its complement."""
    slack, rounded = capacity if sign > 0 else 0, _rounded((-sign if is_chosen else sign) * capacity, divisor, rest)
    return (-rounded - slack, rounded) if is_chosen else (rounded - slack, 0)


def _gives(arcs: Any, chosen: int, excess: Any, size: Any, extended: int, missing: Any) -> bool:
    """Whether the terms are the row's. `size` is the largest inflow of a cover, or with `extended` = -1 a divisor."""
    for i in range(len(arcs)):
        sign, capacity, is_chosen = arcs[i, SIGN], arcs[i, CAPACITY], (chosen & arcs[i, BIT]) != 0
        if not arcs[i, BIT]:
            continue
        if extended < 0:
            weight, constant = _rounding_term(sign, capacity, is_chosen, size, -excess % size)
        else:
            weight, constant = _cover_term(sign, capacity, is_chosen, excess, size, extended)
        if (arcs[i, SWITCHED] and weight != arcs[i, WEIGHT]) or (sign > 0 and not extended and not is_chosen):
            return False
        missing -= constant + (0 if arcs[i, SWITCHED] else weight)
    return missing == 0


def on_node(arcs: Any, b: Any, rhs: Any, known: int) -> int:
    """2 for a generalised flow cover of Van Roy and Wolsey, simple or extended; else 1 for a mixed-integer rounding by
    a capacity, or if that is `known`; else 0. Small sets of arcs, to be measured from their capacity, come first."""
    optional = 0
    for i in range(len(arcs)):
        if (arcs[i, PRESENT] != 0) != (arcs[i, SIGN] > 0) or not arcs[i, CAPACITY]:
            arcs[i, BIT] = 0
            if arcs[i, WEIGHT]:
                return known
        elif (arcs[i, SIGN] < 0 and arcs[i, SWITCHED] and not arcs[i, WEIGHT]) or optional == 60:
            arcs[i, BIT] = 1 << 61  # always chosen
        else:
            arcs[i, BIT], optional = 1 << optional, optional + 1
    subset = size = 0
    for _ in range(min(1 << optional, MAX_PARTITIONS)):
        chosen, excess, largest = subset | 1 << 61, -b, 0
        for i in range(len(arcs)):
            if chosen & arcs[i, BIT]:
                excess += arcs[i, SIGN] * arcs[i, CAPACITY]
                largest = max(largest, arcs[i, SIGN] * arcs[i, CAPACITY])
        for extended in range(0 if excess <= 0 or not largest else 1 + (largest >= excess)):
            if _gives(arcs, chosen, excess, largest, extended, b - rhs):
                return 2
        for i in range(0 if known else len(arcs)):
            divisor = arcs[i, CAPACITY]
            if divisor and -excess % divisor and (i < 2 or divisor != arcs[i - 2, CAPACITY]):
                limit = _rounded(-excess, divisor, -excess % divisor)
                known = max(known, int(_gives(arcs, chosen, excess, divisor, -1, limit - rhs)))
        if subset:  # the next set of this size, by Gosper's rule
            lowest = subset & -subset
            subset = (((subset + lowest) ^ subset) >> 2) // lowest | subset + lowest
        if not subset or subset >> optional:
            size += 1
            subset = (1 << size) - 1
    return known


def _on_run(steps: Any, row: Any, run: Any, direction: int, written: Any, rhs: Any, arcs: Any, known: int) -> int:
    """The node over steps start..end-1. `rhs` is the row's, less its flow terms at the plan.

    The row may be `flipped`, which is to say written with the stock at the end, and may have the `opening` stock.
    """
    (start, end, tight), (has_indicators, opening, flipped) = run, written
    count, b, unused = 0, 0, 0
    for k in range(len(row)):
        unused += (row[k, _WEIGHT] != 0) + (row[k, _STOCK_WEIGHT] != 0)
    for i in range(start, end + 2):
        k = i if i < end else start if i == end else end
        if i < end:
            sign, capacity = -direction if steps[k, _SELLS] else direction, steps[k, _CAPACITY + tight]
            present, switched, weight = (row[k, _PRESENT] != 0) != flipped, has_indicators, row[k, _WEIGHT]
            exists, amount = steps[k, _VARIES] != 0, abs(steps[k, _MOVE])
        else:
            sign, low = direction if i == end else -direction, steps[k, _LOW + tight]
            capacity, present = steps[k, _HIGH + tight] - low, opening if i == end else flipped
            weight = 0 if low else row[k, _STOCK_WEIGHT]
            switched, exists, amount = weight != 0, capacity > 0, steps[k, _LEVEL] - low
        if exists:
            arcs[count, SIGN], arcs[count, CAPACITY], arcs[count, PRESENT] = sign, capacity, present
            arcs[count, SWITCHED], arcs[count, WEIGHT] = switched, weight
            count, unused = count + 1, unused - (weight != 0)
            rhs += sign * amount * present
            b += sign * amount  # the node is an equation, so any plan gives its constant
    return known if unused else on_node(arcs[:count], b, rhs, known)


def _on_any_run(steps: Any, row: Any, is_rising: bool, has_indicators: bool, rhs: Any, arcs: Any) -> int:
    """Before a run's start the row must have all the flows, which then stand for the stock, or none."""
    last = known = with_flow = without = 0
    for k in range(len(row)):
        last = k + 1 if row[k, _PRESENT] and steps[k, _VARIES] else last
    for start in range(last):
        for end in range(last, 0 if with_flow and without else len(steps)):
            for form in range(4):
                flipped, run = form >= 2, (start, end, form % 2)
                written = has_indicators, (with_flow > 0) != flipped, flipped
                known = _on_run(steps, row, run, 1 if is_rising != flipped else -1, written, rhs, arcs, known)
                if known == 2:
                    return known
        if steps[start, _VARIES]:
            with_flow, without = with_flow + (row[start, _PRESENT] != 0), without + (row[start, _PRESENT] == 0)
    return known


@cache
def _kernel() -> Callable[..., int]:
    from numba.extending import register_jitable

    for helper in (_cover_term, _rounded, _rounding_term, _gives, on_node, _on_run):
        register_jitable(_nrt=False)(helper)
    return compiled(_on_any_run)


class NodeReader:
    """Reads a row that has no stock variables as one on a node, in every possible way."""

    def __init__(self, skeleton: Skeleton) -> None:
        steps, variables = skeleton.chain.steps, meanings(skeleton.instance, skeleton.model)
        self._flows = [(step.flow, rational(step.link.flow_per_unit)) for step in steps]
        moves = [[int(ratio(point[flow], unit)) for flow, unit in self._flows] for point in skeleton.points]
        levels = [list(accumulate(row, initial=skeleton.chain.start)) for row in moves]
        table = np.zeros((len(steps) + 1, _HIGH + 2), object)
        for k, (step, column) in enumerate(zip(steps, zip(*moves))):
            table[k, :_LEVEL] = int(len(set(column)) > 1), int(step.link.sells), column[0]
            table[k, _CAPACITY:_LOW] = max(map(abs, step.extreme_moves), default=0), max(map(abs, column))
        for k, column in enumerate(zip(*levels)):
            low, high = (0, steps[k - 1].ceiling) if k else column[:1] * 2
            table[k, _LEVEL], table[k, _LOW:] = column[0], (low, min(column), high, max(column))
        self._places = {step.indicator: (k, _WEIGHT) for k, step in enumerate(steps)}
        self._places |= {f"v{step.period}": (k, _STOCK_WEIGHT) for k, step in enumerate(steps, 1) if step.ends_period}
        self._places = {name: place for name, place in self._places.items() if name in variables}
        self._table, self._moves, self._has_indicators = table, moves[0], skeleton.model.flow_indicators
        self._largest = INT64_SAFE // (64 * len(table))
        is_compiled = len(skeleton.facets) >= COMPILE_FROM and abs(table).max() < self._largest
        self._int64 = table.astype(np.int64) if is_compiled else None

    def read(self, facet: Inequality) -> tuple[Any, bool, int] | None:
        """The row by step, whether it rises with the stock, and its right side less the flows at the plan.

        None unless its flows agree on the weight of a unit of stock, and its other numbers are multiples of that.
        """
        terms = facet.coefficients
        slopes = [terms.get(flow, 0) * unit for flow, unit in self._flows]
        if len(sizes := set(slopes) - {0}) != 1:
            return None
        size, row = magnitude(slope := sizes.pop()), np.zeros((len(self._table), 3), object)
        numbers: list[Rational] = [facet.rhs - sum(a * move for a, move in zip(slopes, self._moves))]
        numbers += [terms.get(name, 0) for name in self._places]
        if any(number % size for number in numbers):
            return None
        row[:-1, _PRESENT] = [int(each != 0) for each in slopes]
        for place, number in zip(self._places.values(), numbers[1:]):
            row[place] = number // size
        return row, slope > 0, numbers[0] // size

    def name(self, row: Any, is_rising: bool, rhs: int) -> str | None:
        kernel, table = _on_any_run, self._table
        if self._int64 is not None and max(abs(rhs), abs(row).max()) < self._largest:
            kernel, table, row = _kernel(), self._int64, row.astype(np.int64)
        return NAMES[kernel(table, row, is_rising, self._has_indicators, rhs, np.empty((len(row) + 1, 6), row.dtype))]
