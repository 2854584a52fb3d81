"""The extended formulations P1′, P2′ and their like: rows (i) to (vii) on a network's flows."""

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

from polywh.errors import InputError
from polywh.exact import Rational, magnitude
from polywh.model.formulations import Formulation, balance, linear_objective
from polywh.model.instance import Instance
from polywh.model.models import Model, meanings, suffixes, variable_names
from polywh.rows.linear import Equation, Inequality, Row
from polywh.theory.networks import Arc, Node, network, path_values, potentials, switched_variables

if TYPE_CHECKING:
    from networkx import MultiDiGraph

_NEEDED = {"kind", "flows", "weight"}


def arc_name(arc: Arc) -> str:
    """The arc's variable α, named by what the arc is: kind, period, stock before, then its flows."""
    (_, before), (t, _), data = arc
    flows = ",".join(str(value) for _, value in sorted(data["flows"].items()))
    return f"{data['kind']}{t}({before};{flows})"


def node_label(node: Node) -> str:
    """The row (i) of a node, or (ii) for the source."""
    return f"i({node[0]};{node[1]})" if node[0] else "ii"


def _values(arc: Arc) -> dict[str, Rational]:
    return arc[2]["flows"] | {f"s{arc[1][0]}": arc[1][1]}


def _rows(graph: "MultiDiGraph") -> Iterator[tuple[str, Row]]:
    instance, model = graph.graph["instance"], graph.graph["model"]
    through: dict[Node, dict[str, int]] = {node: {} for node in graph}
    layers: dict[int, dict[str, dict[str, Rational]]] = defaultdict(dict)
    for arc in graph.edges(data=True):
        name = arc_name(arc)
        through[arc[0]][name], through[arc[1]][name] = -1, 1
        layers[arc[1][0]][name] = _values(arc)
    for node, terms in through.items():
        if node[0] < instance.T:
            yield node_label(node), Equation(terms) if node[0] else Equation(dict.fromkeys(terms, 1), 1)
    for t in range(1, instance.T + 1):
        arcs = layers[t]
        for name in arcs:
            yield f"iii_{name}", Inequality({name: -1})
        for flow in (f"{letter}{t}{suffix}" for letter in "xy" for suffix in suffixes(instance)):
            yield f"iv_{flow}", Equation({flow: 1} | {name: -values[flow] for name, values in arcs.items()})
        yield f"v_{t}", balance(instance, t)
        for indicator, (switched, free) in switched_variables(instance, model, t).items():
            active = [name for name, values in arcs.items() if values[switched] > 0]
            yield f"vi_{indicator}", Inequality(dict.fromkeys(active, 1) | {indicator: -1})
            # With a positive lower bound the indicator cannot be 1 for nothing.
            ceiling = {} if free else dict.fromkeys(active, -1)
            yield f"vii_{indicator}", Inequality({indicator: 1} | ceiling, int(free))


def formulation_on(graph: "MultiDiGraph") -> Formulation:
    """Rows (i) to (vii) for a network. A convex pay-off is carried by the arcs' weights."""
    instance, model = graph.graph["instance"], graph.graph["model"]
    for tail, head, data in graph.edges(data=True):
        if not data.keys() >= _NEEDED:
            raise InputError(f"the arc from {tail} to {head} has no `{min(_NEEDED - data.keys())}`")
    weights = {arc_name(arc): arc[2]["weight"] for arc in graph.edges(data=True)}
    objective = weights if instance.payoff else linear_objective(instance, model)
    return Formulation((*variable_names(instance, model), *weights), dict(_rows(graph)), objective=objective)


def extended_formulation(instance: Instance, model: str | Model = "IP1") -> Formulation:
    """P1′ for IP1, P2′ for IP2, and so on. A row's label starts with its number in the paper.

    >>> extended_formulation(Instance(T=1, s0=1, Us=3), "IP2").rows["iv_x1"]
    x1 = 2*a1(1;2,0)
    """
    return formulation_on(network(instance, model))


def multipliers_for(graph: "MultiDiGraph", inequality: Inequality) -> tuple[dict[str, Rational], dict[str, Rational]]:
    """Multipliers of the rows that bound the inequality's left side from above, and a point that attains the bound.

    Rows (v), (iv), (vi) and (vii) move each coefficient onto the arcs; longest-path lengths then serve for (i) and
    (ii). Those of (iii) are left implicit. The point is empty if the network has no path.
    """
    instance, model = graph.graph["instance"], graph.graph["model"]
    wanted, variables = defaultdict(int, inequality.coefficients), meanings(instance, model)
    multipliers: dict[str, Rational] = {}
    per_flow: dict[str, Rational] = {}
    if_positive: dict[str, Rational] = {}
    switches: dict[str, tuple[str, bool]] = {}
    later: Rational = 0
    for t in range(instance.T, 0, -1):
        multipliers[f"v_{t}"] = later = later + wanted[f"s{t}"]
        for name, value in balance(instance, t).coefficients.items():
            if variables[name].is_flow:
                multipliers[f"iv_{name}"] = per_flow[name] = wanted[name] - later * value
        switches |= switched_variables(instance, model, t)
    for indicator, (switched, free) in switches.items():
        value = wanted[indicator]
        multipliers[f"vii_{indicator}" if value > 0 else f"vi_{indicator}"] = magnitude(value)
        if_positive[switched] = 0 if value > 0 and free else value

    def weight(arc: Arc) -> Rational:
        return sum(per_flow.get(n, 0) * value + if_positive.get(n, 0) for n, value in _values(arc).items() if value)

    length, path = potentials(graph, weight)
    multipliers |= {node_label(n): -value if n[0] else value for n, value in length.items() if n[0] < instance.T}
    point = path_values(path) if path else {}
    if path:
        point |= {name: int(point[on] > 0 or (free and wanted[name] > 0)) for name, (on, free) in switches.items()}
        point |= dict.fromkeys(map(arc_name, path), 1)
    return {label: value for label, value in multipliers.items() if value}, point
