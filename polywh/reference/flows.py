"""An extended formulation, read as a unit flow from its coefficients alone. Labels and names of arcs mean nothing.

The variables that the model lacks are the arcs. Their rows must be those of a unit flow in a network without cycles.
Each flow x or y must be a sum over the arcs of its period, each indicator must lie between two such sums, and the stock
must follow the model's balance. By flow decomposition, the projection is then the convex hull of the paths, with each
indicator at either end of the range that its arc allows.
"""

from collections import defaultdict
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from itertools import product
from operator import mul
from typing import Any, NamedTuple

from polywh.errors import UndecidedError
from polywh.exact import Rational, ratio, rational
from polywh.model.formulations import Formulation
from polywh.reference.paths import Edge, Paths
from polywh.reference.periods import PeriodRows, by_period
from polywh.reference.steps import MAX_EDGES
from polywh.rows.linear import Equation, Row
from polywh.runtime.limits import require_size, tracked

FLOW_FACTS = ("flow-decomposition", "between-affine-bounds")
"""The textbook facts by which the projection is the hull of the paths, under the names that proofs use."""

_SOURCE, _SINK = -1, -2
"""The other nodes are the numbers of their rows."""


class NoFlowError(UndecidedError):
    """The rows do not have the shape of a unit flow, so their paths say nothing of their projection."""


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise NoFlowError(f"the rows are not those of a unit flow: {fault}")


class _Sum(NamedTuple):
    """constant + Σ terms[arc]·arc."""

    constant: Rational
    terms: dict[str, Rational]

    def on(self, arc: str) -> Rational:
        return self.constant + self.terms.get(arc, 0)


class _Network:
    """`sums[name, 0]` is a flow; `sums[name, -1]` and `sums[name, 1]` bound an indicator from below and above."""

    def __init__(self, rows: Iterable[Row], problem: Formulation, periods: list[PeriodRows]) -> None:
        self.tails: dict[str, int] = {}
        self.heads: dict[str, int] = {}
        self.sums: dict[tuple[str, int], _Sum] = {}
        self.has_source = False
        arcs, nonnegative = set[str](), set[str]()
        balances, stated = {period.balance for period in periods}, set[Row]()
        for number, row in enumerate(rows):
            own = [name for name in row.coefficients if name in problem.meanings]
            arcs.update(row.coefficients)
            if own and row in balances:
                stated.add(row)
            elif own:
                self._read_sum(row, own)
            elif isinstance(row, Equation):
                self._read_node(row, number)
            elif len(row.coefficients) == 1 and row.rhs == 0 and min(row.coefficients.values()) < 0:
                nonnegative.update(row.coefficients)
            else:
                _require(False, f"{row} has no place in one")
        needed = {(flow, 0) for period in periods for flow in period.gains} | {*product(problem.binaries, (-1, 1))}
        for name, side in sorted(needed ^ self.sums.keys()):
            kind = ["equation", "upper bound", "lower bound"][side]
            _require(False, f"{name} has {'no' if (name, side) in needed else 'a stray'} {kind} in the arcs")
        _require(stated == balances, "a balance of the stock is missing")
        _require(self.has_source, "no equation sends a unit from a source")
        for arc in sorted(arcs - problem.meanings.keys() - (nonnegative & self.tails.keys())):
            _require(False, f"{arc} {'leaves no node' if arc in nonnegative else 'may be negative'}")
        self._require_no_cycle()

    def _read_sum(self, row: Row, own: list[str]) -> None:
        name, weight = own[0], row.coefficients[own[0]]
        key = name, 0 if isinstance(row, Equation) else 1 if weight > 0 else -1
        _require(len(own) == 1, f"a row joins {' and '.join(own[:2])}")
        _require(key not in self.sums, f"{name} has a row too many")
        terms = {arc: ratio(-value, weight) for arc, value in row.coefficients.items() if arc != name}
        self.sums[key] = _Sum(ratio(row.rhs, weight), terms)

    def _read_node(self, row: Row, number: int) -> None:
        """Σ leaving = 1 at the source, and Σ entering - Σ leaving = 0 elsewhere."""
        is_source = row.rhs == 1 and not self.has_source
        sides = {1: self.tails} if is_source else {1: self.heads, -1: self.tails}
        _require(is_source or row.rhs == 0, "a second equation brings flow in")
        self.has_source |= is_source
        for arc, sign in row.coefficients.items():
            if sign not in sides or arc in sides[int(sign)]:
                _require(False, f"{arc} does not go from one node to one other")
            sides[int(sign)][arc] = _SOURCE if is_source else number

    def _require_no_cycle(self) -> None:
        earlier = defaultdict(set)
        for arc, head in self.heads.items():
            earlier[head].add(self.tails[arc])
        try:
            TopologicalSorter(earlier).prepare()
        except CycleError:
            _require(False, "the arcs form a cycle")


def flow_paths(rows: Iterable[Row], problem: Formulation) -> Paths:
    """The paths whose convex hull is the projection of the rows on the variables of a warehouse model.

    A node of the result is a node of the flow, and the stock with which a path reaches it.
    """
    periods = by_period(problem)
    network = _Network(rows, problem, periods)
    leaving, serves = defaultdict(list), defaultdict(set)
    for arc, tail in network.tails.items():
        leaving[tail].append(arc)
    for (name, _), (_, terms) in network.sums.items():
        t = problem.meanings[name].period
        for arc in terms:
            serves[arc].add(t)
    layers: list[list[Edge]] = []
    states: Iterable[Any] = [(_SOURCE, periods[0].opening)]
    size = 0
    for t, period in enumerate(tracked(periods, "arcs"), 1):
        sums = [network.sums[flow, 0] for flow in period.gains]
        boxes = [(network.sums[name, -1], network.sums[name, 1]) for name in period.binaries]
        edges = []
        for node, before in states:
            for arc in leaving[node]:
                flows, head = [each.on(arc) for each in sums], network.heads.get(arc, _SINK)
                ends = [(low.on(arc), high.on(arc)) for low, high in boxes]
                if serves[arc] - {t} or (head == _SINK) != (t == len(periods)) or any(a > b for a, b in ends):
                    _require(False, f"{arc} is not an arc of period {t} alone, with a range for each indicator")
                after = rational(before + sum(map(mul, flows, period.gains.values())))
                for setting in product(*(pair[: 1 + (pair[0] < pair[1])] for pair in ends)):
                    edges.append(Edge((node, before), (before, *flows, after, *setting), (head, after)))
            require_size(size + len(edges), MAX_EDGES, "the arcs take over {} steps", "use a shorter horizon")
        layers.append(list(dict.fromkeys(edges)))
        states, size = dict.fromkeys(edge.head for edge in edges), size + len(edges)
    return Paths(problem.variables, [period.names for period in periods], layers)
