"""A network's paths against a model's plans, for every T: the two steps that all the algorithms rest on."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polywh as pw
from paper_checks import formulas
from polywh import Formula, Period, Statement, Term, cases


def is_arc_of_g1(t: Period) -> Formula:
    return formulas.joins_nodes(t) & (formulas.follows_a(t) | formulas.follows_b(t))


def is_arc_of_g2(t: Period) -> Formula:
    return formulas.joins_nodes(t) & formulas.follows_a(t)


def is_extreme_way(t: Period) -> Formula:
    """The arcs beyond the basic model. Each flow is off or within its bounds, and at most one is strictly between
    them; or one sale and one purchase are, if the sales empty the store."""
    sales, purchases = formulas.halves(t)
    amounts = [*sales.flows, *purchases.flows, formulas.Flow(t.s, t.Ls, t.Us)]
    within = pw.all_of((amount != 0).implies((low <= amount) & (amount <= high)) for amount, low, high in amounts)
    balanced = (sales.stock >= 0) & (t.s == sales.stock + purchases.gain * sum(f.amount for f in purchases.flows))
    sold, bought = (sum(cases(flow.is_sub_extreme, 1, 0) for flow in half.flows) for half in (sales, purchases))
    few = (sold <= 1) & (bought <= 1) & (sold + bought <= cases(sales.stock == 0, 2, 1))
    return within & balanced & few & (formulas.is_complementary(t) if t.setting.model.complementary else True)


def indicator_ranges(t: Period) -> Iterator[tuple[str, Term, Term]]:
    """Each indicator, with its least and greatest value on an arc. It is 1 where its amount is positive, and may be 1
    for nothing unless the amount has a positive lower bound."""
    for name, amount in formulas.switches(t):
        value = getattr(t, amount)
        yield name, cases(value > 0, 1, 0), cases((value > 0) | (getattr(t, f"L{amount}") == 0), 1, 0)


def allows_indicators(t: Period) -> Formula:
    return pw.all_of((low <= getattr(t, n)) & (getattr(t, n) <= high) for n, low, high in indicator_ranges(t))


def is_bounded(t: Period) -> Formula:
    """Each amount of each period lies between 0 and its bound. So the hull of the plans is a polytope."""
    amounts = [(getattr(t, amount), getattr(t, f"U{amount}")) for _, amount in formulas.switches(t)]
    return pw.all_of((value >= 0) & (value <= high) for value, high in [*amounts, (t.s, t.Us)])


@dataclass(frozen=True, eq=False)
class Network:
    """A network for a model, by its rule for arcs. Its nodes are the sets S_t. `setting` has options of `statement`."""

    name: str
    is_arc: Callable[[Period], Formula]
    setting: dict[str, Any]

    def is_path(self, t: Period) -> Formula:
        """Through any levels, and so through those of S_t."""
        return t.always("path", self.is_arc(t), f"each period is an arc of {self.name}")

    def on_paths(self, function: Callable[[Period], Formula], **options: Any) -> Statement:
        """A statement on every path. That it is a plan is not assumed."""

        def on_a_path(t: Period) -> Formula:
            t.assume(self.is_path(t))
            return function(t)

        on_a_path.__doc__ = function.__doc__
        return pw.statement(on_a_path, feasible=False, **self.setting, **options)

    @cached_property
    def vertices_are_paths(self) -> Statement:
        @pw.statement(**self.setting)
        def vertex_is_a_path(t: Period) -> Formula:
            """Each vertex is a path through the sets S_t, whose arcs allow its indicators."""
            t.assume_at_end(t.is_vertex())
            in_levels = formulas.stock_in_levels(t, formulas.halves(t, switched=formulas.setting(t).lower_bounds))
            allowed = t.always("allowed", allows_indicators(t), "each arc allows the period's indicators")
            return self.is_path(t) & in_levels & allowed

        return vertex_is_a_path

    @cached_property
    def paths_are_plans(self) -> Statement:
        def path_is_a_plan(t: Period) -> Formula:
            """Each period of a path, with any indicators that its arc allows, meets the model's rows."""
            return allows_indicators(t).implies(t.satisfies(t.setting.model))

        return self.on_paths(path_is_a_plan)

    def has_vertices(self, fact: str, uses: object = ()) -> Statement:
        """The hypothesis of a fact on polytopes."""
        return pw.statement(is_bounded, trusts=fact, uses=uses, **self.setting)

    def longest_path_is_optimal(self, uses: object = ()) -> list[Statement]:
        """If an arc weighs the best pay-off over the indicators that it allows, then no path is longer than the
        optimum, which is a vertex, and so a path."""
        return [self.paths_are_plans, self.has_vertices("convex-maximum-at-vertex", uses), self.vertices_are_paths]


G1 = Network("G1", is_arc_of_g1, {"model": "IP1"})
G2 = Network("G2", is_arc_of_g2, {"model": "IP2"})
G1_FOR_IP3 = Network("G1", is_arc_of_g1, {"model": "IP3"})
G2_FOR_IP3 = Network("G2", is_arc_of_g2, {"model": "IP3+complementary"})


def repaired_network(model: str, **setting: Any) -> Network:
    """The one that polywh builds for vendors, lower bounds or losses."""
    return Network("the network", is_extreme_way, {"model": model, **setting})
