"""Integrality of an extended formulation whose vertices are too many to list.

Two polytopes that each project to a simplex, with every vertex going to a vertex, can be glued along it; each vertex
of the result is then a pair of their vertices. A unit flow's layers are glued in this way, along the flow through the
nodes between them. So the formulation is integral if its rows have that shape and each layer is integral.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING

import polywh as pw
from polywh import Equation, Formulation, Outcome, Polyhedron

if TYPE_CHECKING:
    from networkx import MultiDiGraph

MAX_LAYER_ARCS = 1_500


def _require(condition: bool) -> None:
    if not condition:
        raise pw.UndecidedError("the rows do not split into layers, so their integrality cannot be checked that way")


def integer_variables(graph: "MultiDiGraph", problem: Formulation) -> set[str]:
    """α, w and z."""
    return set(problem.variables) - set(pw.variable_names(graph.graph["instance"]))


def layers(graph: "MultiDiGraph", problem: Formulation) -> Iterator[Polyhedron]:
    """Each period's own rows, with its arcs summing to 1. The shape is read off the coefficients, not the labels."""
    T, meanings = graph.graph["instance"].T, pw.formulation(graph.graph["instance"], "IP1").meanings
    arcs = dict(zip(problem.variables[len(meanings) :], (t for _, (t, _) in graph.edges()), strict=True))
    period = arcs | {name: each.period for name, each in meanings.items()}
    is_stock = {name for name, each in meanings.items() if each.role == "stock"}
    own: dict[int, list[Equation | pw.Inequality]] = {t: [] for t in range(1, T + 1)}
    leaves, enters, stocks, sources = Counter[str](), Counter[str](), Counter[str](), 0
    for row in problem.rows.values():
        terms = row.coefficients
        if isinstance(row, Equation) and (stock := is_stock.intersection(terms)):
            stocks[max(stock, key=period.__getitem__)] += 1  # defines its last stock, which is otherwise free
        elif isinstance(row, Equation) and terms.keys() <= arcs.keys():
            before, after = ([name for name, value in terms.items() if value == sign] for sign in (1, -1))
            if row.rhs == 1:  # the source
                before, after, sources = after, before, sources + 1
            nodes = {period[name] for name in before} | {period[name] - 1 for name in after}
            _require(len(before + after) == len(terms) and len(nodes) <= 1 and row.rhs in (0, 1))
            _require(not nodes or (nodes == {0}) == (row.rhs == 1))
            enters.update(before)
            leaves.update(after)
        else:
            _require(len({period[name] for name in terms}) == 1 and is_stock.isdisjoint(terms))
            own[period[next(iter(terms))]] += [row] if isinstance(row, Equation) else row.halves()
    _require(leaves == Counter(list(arcs)) and enters == Counter(name for name in arcs if period[name] < T))
    _require(sources == 1 and set(stocks.values()) == {1})
    for t, rows in own.items():
        layer = [name for name in arcs if period[name] == t]
        pw.require_size(len(layer), MAX_LAYER_ARCS, f"layer {t} has {{}} arcs", "use rounder bounds")
        names = [*layer, *(name for name in meanings if name not in is_stock and period[name] == t)]
        yield Polyhedron(names, [*rows, Equation(dict.fromkeys(layer, 1), 1)])


def is_integral(polyhedron: Polyhedron, integers: Collection[str]) -> Outcome:
    polyhedron = Polyhedron(polyhedron.variables, polyhedron.rows, engine="fastest")
    whole = [name for name in polyhedron.variables if name in integers]
    why = "This vertex of P1′, or of one of its layers, is fractional."
    if not polyhedron.is_bounded:
        return pw.Violation("P1′, or one of its layers, is unbounded.")
    return pw.for_all(polyhedron.vertices, lambda p: all(p.exact[name] in (0, 1) for name in whole), why)
