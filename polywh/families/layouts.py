"""What folding needs to know of a polytope: which variables belong together, and its generators."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from polywh.exact import primitive
from polywh.hulls.hull import Skeleton
from polywh.hulls.readable import Rewriter
from polywh.model.models import meanings, partner
from polywh.model.period_model import PeriodModel
from polywh.polyhedra.algebra import IntRow, Span
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.linear import Equation, Inequality


class Layout(NamedTuple):
    """`reduced` writes a row without the variables that carry the past, such as the stock.

    The `generators` are over (1, variables). They vouch only for rows that do not rise along the `axes`.
    """

    slots: Sequence[tuple[str, ...]]
    reduced: Callable[[Inequality], Inequality]
    variables: Sequence[str]
    generators: Sequence[IntRow]
    axes: Sequence[str] = ()


def warehouse_layout(skeleton: Skeleton) -> Layout:
    """A slot is an amount with its indicator, in the order of trading."""
    variables = meanings(skeleton.instance, skeleton.model)
    amounts = [each for each in variables.values() if not each.is_indicator]
    amounts.sort(key=lambda each: (each.period, ["sale", "purchase", "stock"].index(each.role)))
    slots = [tuple(name for name in (each.name, partner(each).name) if name in variables) for each in amounts]
    return Layout(slots, Rewriter(skeleton.instance).without_stock, skeleton.variables, skeleton.vectors, skeleton.axes)


def model_layout(model: PeriodModel, hull: Polyhedron) -> Layout:
    """A slot is a period's variables that an inequality of the model joins."""
    import networkx as nx

    variables, rows = model.meanings, model.formulation().rows.values()
    graph, carried = nx.empty_graph(variables), set[str]()
    for row in rows:
        used = [variables[name] for name in row.coefficients if name in variables]
        if isinstance(row, Equation):
            carried.update(a.series for a in used for b in used if a.series == b.series and a.period != b.period)
        elif len({each.period for each in used}) == 1:
            nx.add_path(graph, [each.name for each in used])
    slots = [tuple(name for name in variables if name in part) for part in nx.connected_components(graph)]
    slots.sort(key=lambda slot: variables[slot[0]].period)
    order = sorted(variables, key=lambda name: (variables[name].series in carried, variables[name].period))
    equations = Span(row.vector(order) for row in hull.equations)  # each is solved for its last variable

    def reduced(row: Inequality) -> Inequality:
        return Inequality.from_vector(order, equations.reduce(row.vector(order)))

    directions = [*hull.rays, *hull.lines, *([-value for value in line] for line in hull.lines)]
    generators = [*(primitive([1, *point]) for point in hull.points.rows), *((0, *ray) for ray in directions)]
    return Layout(slots, reduced, hull.variables, generators)
