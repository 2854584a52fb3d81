"""The networks G1 and G2, their generalisation to every model, and the longest path (Algorithms 1 and 2).

A node is (t, stock level). An arc has `flows` (its x and y by name), `kind` ("a" or "b"), `indicators` (the best
setting of w, z and v for it) and `weight`.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise, product
from typing import TYPE_CHECKING, Any

from polywh.exact import Rational, magnitude, ratio, rational
from polywh.model.formulations import linear_objective, period_payoff
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model, suffixes, variable_names
from polywh.polyhedra.points import Point
from polywh.runtime.limits import checkpoint, require_size, tracked
from polywh.theory.chain import Chain, Step
from polywh.theory.levels import stock_levels

if TYPE_CHECKING:
    from networkx import MultiDiGraph

MAX_ARCS = 1_000_000

Node = tuple[int, Rational]
Arc = tuple[Node, Node, dict[str, Any]]


def sell_buy_cycles(instance: Instance, t: int, before: Rational, after: Rational) -> dict[str, tuple[Rational, ...]]:
    """(x_t, y_t) by equations (a) and (b), for a move of the stock that the bounds allow.

    >>> sell_buy_cycles(Instance(T=1, Us=5, Ux=3, Uy=4), 1, 2, 4)
    {'a': (2, 0), 'b': (3, 1)}
    """
    Ux, Uy = rational(instance.Ux[t - 1]), rational(instance.Uy[t - 1])
    x, y = max(after - before, 0), max(before - after, 0)
    cycle = min(before, Uy, Ux - (after - before)) if after >= before else min(after, Ux, Uy - (before - after))
    return {"a": (x, y), "b": (x + cycle, y + cycle)}


def _splits(total: Rational, ranges: Sequence[tuple[int, int]]) -> Iterator[tuple[Rational, ...]]:
    """The ways to write `total` as a sum within the ranges with at most one term strictly inside its range."""
    for free, (low, high) in enumerate(ranges):
        for others in product(*(set(ends) for j, ends in enumerate(ranges) if j != free)):
            if low <= (rest := total - sum(others)) <= high:
                yield (*others[:free], rest, *others[free:])


def period_moves(steps: Sequence[Step], before: Rational, after: Rational) -> list[tuple[Rational, ...]]:
    """The extreme ways through one period between two levels, for each setting of the indicators.

    Either the stock after the sales is free and one move at most is off its bounds, or it is 0 and there is one such
    move at most on each side. With one vendor these are the least and the greatest sell-buy cycle.
    """
    half = len(steps) // 2
    found = set()
    # Where an indicator of 1 already allows a move of 0, its other value adds no extreme way.
    for modes in product(
        *(step.modes[-1:] if step.modes and 0 in step.modes[-1][1:] else step.modes for step in steps)
    ):
        ranges = [mode[1:] for mode in modes]
        found |= {moves for moves in _splits(after - before, ranges) if before + sum(moves[:half]) >= 0}
        found |= {a + b for a in _splits(-before, ranges[:half]) for b in _splits(after, ranges[half:])}
    return sorted(found)


def switched_variables(instance: Instance, model: Model, t: int) -> dict[str, tuple[str, bool]]:
    """For each indicator of a period: the variable that it switches, and whether it may be 1 while that is 0."""
    switched = {}
    for suffix, vendor in zip(suffixes(instance), instance.vendors) if model.flow_indicators else ():
        switched[f"w{t}{suffix}"] = f"x{t}{suffix}", vendor.Lx[t - 1] == 0
        switched[f"z{t}{suffix}"] = f"y{t}{suffix}", vendor.Ly[t - 1] == 0
    return switched | ({f"v{t}": (f"s{t}", instance.Ls[t - 1] == 0)} if model.stock_indicators else {})


def network(
    instance: Instance, model: str | Model = "IP1", levels: Sequence[Sequence[Rational]] | None = None
) -> "MultiDiGraph":
    """G1 for IP1, G2 for IP2, and their like for any model, on the sets S_t unless `levels` are given.

    Arcs of kind "b" sell and buy in one period, or stand for equation (b); complementarity deletes them.

    >>> network(Instance(T=2, s0=1, Us=3)).number_of_edges()
    24
    """
    import networkx as nx

    model = as_model(model)
    chain = Chain(instance, model)
    layers = [[instance.s0], *(stock_levels(instance, model) if levels is None else levels)]
    nodes = [sorted(map(rational, layer)) for layer in layers]
    width, unit, basic = len(chain.links), rational(chain.unit), instance.is_basic

    def heads(t: int, before: Rational) -> list[Rational]:
        fall = unit * sum(link.low[t - 1] for link in chain.links if link.sells)
        rise = unit * sum(link.high[t - 1] for link in chain.links if not link.sells)
        return nodes[t][bisect_left(nodes[t], before + fall) : bisect_right(nodes[t], before + rise)]

    pairs = sum(len(heads(t, before)) for t in range(1, instance.T + 1) for before in nodes[t - 1])
    what = f"the network has about {{}} arcs (S = {max(map(len, nodes)):,})"
    require_size(pairs * (2 - model.complementary), MAX_ARCS, what, "use a shorter horizon, or `export` the model")
    graph = nx.MultiDiGraph(instance=instance, model=model, source=(0, nodes[0][0]))
    graph.add_nodes_from((t, level) for t, layer in enumerate(nodes) for level in layer)
    objective = {name: rational(value) for name, value in linear_objective(instance, model).items()}
    for t in tracked(range(1, instance.T + 1), "network"):
        steps = chain.steps[(t - 1) * width : t * width]
        switched = switched_variables(instance, model, t)
        for before, after in ((tail, head) for tail in nodes[t - 1] for head in heads(t, tail)):
            if basic:
                cycles = sell_buy_cycles(instance, t, before, after)
                ways = [(kind, {f"x{t}": x, f"y{t}": y}) for kind, (x, y) in cycles.items()]
            else:
                checkpoint()
                ways = [
                    (
                        "b" if any(moves[: width // 2]) and any(moves[width // 2 :]) else "a",
                        {step.flow: rational(move * step.link.flow_per_unit) for step, move in zip(steps, moves)},
                    )
                    for moves in period_moves(steps, ratio(before, unit), ratio(after, unit))
                ]
            for kind, flows in ways:
                if kind == "a" or not model.complementary:
                    weight, indicators = _best_setting(instance, objective, switched, t, flows | {f"s{t}": after})
                    graph.add_edge(
                        (t - 1, before), (t, after), kind=kind, flows=flows, indicators=indicators, weight=weight
                    )
    return graph


def _best_setting(
    instance: Instance,
    objective: Mapping[str, Rational],
    switched: Mapping[str, tuple[str, bool]],
    t: int,
    values: dict[str, Rational],
) -> tuple[Rational, dict[str, int]]:
    """The largest pay-off of a period over the indicators that its flows and stock allow."""

    def linear(setting: dict[str, int]) -> Rational:
        return sum(
            objective.get(name, 0) * value for part in (values, setting) for name, value in part.items() if value
        )

    if instance.payoff is None:
        best = {
            indicator: int(bool(values[name]) or (free and objective.get(indicator, 0) > 0))
            for indicator, (name, free) in switched.items()
        }
        return linear(best), best
    choices = [(1,) if values[name] else (0, 1) if free else (0,) for name, free in switched.values()]
    settings = (dict(zip(switched, options)) for options in product(*choices))
    payoffs = ((linear(setting) + period_payoff(instance, t, values | setting), setting) for setting in settings)
    return max(payoffs, key=lambda pair: pair[0])


def potentials(
    graph: "MultiDiGraph", weight: Callable[[Arc], Rational]
) -> tuple[dict[Node, Rational], list[Arc] | None]:
    """The length of a longest path from each node to the last layer, and such a path from the source, if any.

    A node without a way on gets a length far below that of any path. networkx's own longest path is no use here: it
    may start at any node.
    """
    T = graph.graph["instance"].T
    arcs = sorted(((arc, weight(arc)) for arc in graph.edges(data=True)), key=lambda pair: -pair[0][0][0])
    hopeless = -1 - 2 * sum(magnitude(value) for _, value in arcs)
    length: dict[Node, Rational] = {node: 0 if node[0] == T else hopeless for node in graph}
    onward: dict[Node, Arc] = {}
    for arc, value in arcs:
        if value + length[arc[1]] > length[arc[0]]:
            length[arc[0]], onward[arc[0]] = value + length[arc[1]], arc
    path, node = [], graph.graph["source"]
    while node in onward:
        path.append(onward[node])
        node = onward[node][1]
    return length, path if node[0] == T else None


def path_values(path: Sequence[Arc]) -> dict[str, Rational]:
    """The flows, stock and best indicators along a path."""
    values: dict[str, Rational] = {}
    for _, (t, level), data in path:
        values |= data["flows"] | data["indicators"] | {f"s{t}": level}
    return values


def longest_path(graph: "MultiDiGraph") -> tuple[Fraction, Point] | None:
    """The weight and the point of a longest path from V_0 to V_T; None if there is no path."""
    length, path = potentials(graph, lambda arc: arc[2]["weight"])
    if path is None:
        return None
    values, names = path_values(path), variable_names(graph.graph["instance"], graph.graph["model"])
    return Fraction(length[graph.graph["source"]]), Point((name, values[name]) for name in names)


def find_path(graph: "MultiDiGraph", point: Mapping[str, Rational]) -> list[Arc] | None:
    """A path with the point's x, y and s, or None."""
    values = point.exact if isinstance(point, Point) else point
    nodes = [graph.graph["source"], *((t, values[f"s{t}"]) for t in range(1, graph.graph["instance"].T + 1))]
    path = []
    for tail, head in pairwise(nodes):
        for data in graph.get_edge_data(tail, head, default={}).values():
            if all(values[name] == flow for name, flow in data["flows"].items()):
                path.append((tail, head, data))
                break
        else:
            return None
    return path


def covering_paths(graph: "MultiDiGraph") -> Iterator[Point]:
    """The (x, y, s) of some paths from V_0 to V_T that together use every arc on such a path.

    Each constraint of P0 involves one period and the stock before it, so all paths are feasible if these are.
    """
    instance = graph.graph["instance"]
    arcs = sorted(graph.edges(data=True), key=lambda arc: arc[0][0])
    lead: dict[Node, list[Arc]] = {graph.graph["source"]: []}
    rest: dict[Node, list[Arc]] = {node: [] for node in graph if node[0] == instance.T}
    for arc in arcs:
        if arc[0] in lead and arc[1] not in lead:
            lead[arc[1]] = [*lead[arc[0]], arc]
    for arc in reversed(arcs):
        if arc[1] in rest and arc[0] not in rest:
            rest[arc[0]] = [arc, *rest[arc[1]]]
    names, used = variable_names(instance), set[int]()
    for arc in arcs:
        if arc[0] in lead and arc[1] in rest and id(arc) not in used:
            path = [*lead[arc[0]], arc, *rest[arc[1]]]
            used.update(map(id, path))
            values = path_values(path)
            yield Point((name, values[name]) for name in names)
