"""Recognise flow covers and mixed-integer rounding inequalities by deriving them.

Summing the balance over a run of split periods gives one node: Σ inflows - Σ outflows ≤ b, where the stocks at the two
ends are arcs too, and an arc carries at most u·(its indicator). A facet belongs to a family if the family's formula,
for some node and some choice of its sets, gives exactly that facet.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, chain, combinations, islice
from typing import NamedTuple

from polywh.exact import Rational, magnitude, ratio, rational
from polywh.hulls.hull import Skeleton
from polywh.model.models import is_indicator
from polywh.rows.linear import Inequality

MAX_PARTITIONS = 2_048


class Arc(NamedTuple):
    sign: int  # +1 into the node, -1 out of it
    capacity: Rational
    present: bool  # the row has the term sign·flow
    weight: Rational | None  # the row's coefficient of the arc's indicator; None where it has no indicator


class Node(NamedTuple):
    """A row Σ_present sign·flow + Σ weight·indicator ≤ rhs, on a node Σ sign·flow ≤ b."""

    arcs: list[Arc]
    b: Rational
    rhs: Rational


Term = tuple[Rational, Rational]
"""An arc's part of the left side besides its flow: (coefficient of the indicator, constant)."""


def _gives(node: Node, terms: Sequence[Term | None], rhs: Rational) -> bool:
    for arc, term in zip(node.arcs, terms):
        if term is None or arc.weight not in (None, term[0]):
            return False
        rhs -= term[1] + (term[0] if arc.weight is None else 0)
    return rhs == node.rhs


def _covers(node: Node) -> Iterator[tuple[frozenset[int], Rational]]:
    """Choices of the arcs that are measured from their capacity, each with the excess λ of their net flow over b."""
    optional = [i for i, arc in enumerate(node.arcs) if arc.present == (arc.sign > 0) and arc.capacity]
    forced = [i for i in optional if node.arcs[i].sign < 0 and node.arcs[i].weight == 0]
    optional = [i for i in optional if i not in forced]
    subsets = chain.from_iterable(combinations(optional, size) for size in range(len(optional) + 1))
    for subset in islice(subsets, MAX_PARTITIONS):
        chosen = frozenset((*forced, *subset))
        yield chosen, sum(node.arcs[i].sign * node.arcs[i].capacity for i in chosen) - node.b


def is_flow_cover(node: Node) -> bool:
    """The generalised flow covers of Van Roy and Wolsey, in their simple or their extended form."""
    for cover, excess in _covers(node):
        largest = max((node.arcs[i].capacity for i in cover if node.arcs[i].sign > 0), default=0)
        if excess <= 0 or not largest:
            continue
        for extended in (False, True) if largest >= excess else (False,):
            terms: list[Term | None] = []
            for i, (sign, capacity, present, _) in enumerate(node.arcs):
                over = capacity - largest + excess
                if present != (sign > 0) or not capacity:
                    terms.append((0, 0))
                elif i in cover:
                    slope = max(capacity - excess, 0) if sign > 0 else min(excess, max(over, 0)) * extended
                    terms.append((-slope, slope - (capacity if sign < 0 else 0)))
                elif sign > 0:
                    terms.append((excess - max(largest, capacity), 0) if extended else None)
                else:
                    terms.append((-max(excess, over) if extended else -excess, 0))
            if _gives(node, terms, node.b):
                return True
    return False


def is_rounding(node: Node) -> bool:
    """Mixed-integer rounding, with each flow replaced by u·indicator less a slack, and a capacity as divisor."""
    divisors = {arc.capacity for arc in node.arcs if arc.capacity}
    for complemented, excess in _covers(node):
        for divisor in divisors:
            if not (rest := -excess % divisor):
                continue

            def rounded(amount: Rational, divisor: Rational = divisor, rest: Rational = rest) -> Rational:
                return amount // divisor * (divisor - rest) + max(amount % divisor - rest, 0)

            terms: list[Term | None] = []
            for i, (sign, capacity, present, _) in enumerate(node.arcs):
                slack = capacity if sign > 0 else 0
                if present != (sign > 0):
                    terms.append((0, 0))
                elif i in complemented:
                    terms.append((-rounded(-sign * capacity) - slack, rounded(-sign * capacity)))
                else:
                    terms.append((rounded(sign * capacity) - slack, 0))
            if _gives(node, terms, rounded(-excess)):
                return True
    return False


class NodeReader:
    """Reads a row as one on a node, in every possible way; amounts are in the chain's units."""

    def __init__(self, skeleton: Skeleton) -> None:
        self.skeleton, self.steps = skeleton, skeleton.chain.steps
        self.per_unit = [rational(step.link.flow_per_unit) for step in self.steps]
        moves = [[ratio(p[step.flow], unit) for step, unit in zip(self.steps, self.per_unit)] for p in skeleton.points]
        levels = [list(accumulate(row, initial=skeleton.chain.start)) for row in moves]
        self.moves, self.levels = moves[0], levels[0]  # at one point, to find constant terms
        self.varies = [len(set(column)) > 1 for column in zip(*moves)]
        # The capacities and stock ranges that the data state, and the tightest ones.
        stated = [max(map(abs, step.extreme_moves), default=0) for step in self.steps]
        self.capacities = [stated, [max(map(abs, column)) for column in zip(*moves)]]
        ranges = [(self.levels[0],) * 2, *((0, step.ceiling) for step in self.steps)]
        self.ranges = [ranges, [(min(column), max(column)) for column in zip(*levels)]]

    def matches(self, row: Inequality, test: Callable[[Node], bool]) -> bool:
        """`row` must have no stock variables."""
        return any(map(test, self._nodes(row)))

    def _slopes(self, row: Inequality) -> list[Rational]:
        return [row.coefficients.get(step.flow, 0) * unit for step, unit in zip(self.steps, self.per_unit)]

    def slope(self, row: Inequality) -> Rational | None:
        """The weight of a unit of stock, if all the row's flows agree on it."""
        sizes = set(self._slopes(row)) - {0}
        return sizes.pop() if len(sizes) == 1 else None

    def _nodes(self, row: Inequality) -> Iterator[Node]:
        slopes = self._slopes(row)
        if (slope := self.slope(row)) is None:
            return
        weights = {
            name: ratio(value, magnitude(slope)) for name, value in row.coefficients.items() if is_indicator(name)
        }
        rhs = ratio(row.rhs - sum(a * move for a, move in zip(slopes, self.moves)), magnitude(slope))
        varying = [i for i, varies in enumerate(self.varies) if varies]
        last = max(i for i in varying if slopes[i]) + 1
        for start in range(last):
            earlier = {bool(slopes[i]) for i in varying if i < start}
            if len(earlier) > 1:
                return
            for end in range(last, len(self.steps) + 1):
                for flipped in (False, True):  # flipped: the row is written with the stock at the end
                    present = [(slope_i != 0) != flipped for slope_i in slopes]
                    opening = (True in earlier) != flipped
                    for tight in (0, 1):
                        direction = 1 if (slope > 0) != flipped else -1
                        if node := self._node(start, end, direction, (opening, present, flipped), tight, weights, rhs):
                            yield node

    def _node(
        self,
        start: int,
        end: int,
        direction: int,
        written: tuple[bool, list[bool], bool],
        tight: int,
        weights: dict[str, Rational],
        rhs: Rational,
    ) -> Node | None:
        """The node over steps start..end-1. `rhs` is the row's, less its flow terms at the sample point."""
        model, arcs, unused = self.skeleton.model, [], dict(weights)
        b: Rational = 0

        def add(sign: int, capacity: Rational, present: bool, indicator: str | None, amount: Rational) -> None:
            nonlocal rhs, b
            arcs.append(Arc(sign, capacity, present, unused.pop(indicator, 0) if indicator else None))
            rhs += sign * amount * present
            b += sign * amount  # the node is an equation, so any point gives its constant

        for i in range(start, end):
            if self.varies[i]:
                step = self.steps[i]
                sign, indicator = -direction if step.link.sells else direction, step.indicator
                add(
                    sign,
                    self.capacities[tight][i],
                    written[1][i],
                    indicator if model.flow_indicators else None,
                    magnitude(self.moves[i]),
                )
        for k, sign, present in ((start, direction, written[0]), (end, -direction, written[2])):
            low, high = self.ranges[tight][k]
            v = f"v{self.steps[k - 1].period}"
            if low < high:
                switched = k and self.steps[k - 1].ends_period and not low and v in weights
                add(sign, high - low, present, v if switched else None, self.levels[k] - low)
        return None if unused else Node(arcs, b, rhs)
