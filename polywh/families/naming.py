"""Which family a facet belongs to. It is derived by a formula, or found by a separation just outside its middle."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from polywh.families.catalogue import FORMULAS, MIXTURE
from polywh.families.catalogue.family import Family
from polywh.families.catalogue.fitting import Fit, fitted
from polywh.families.catalogue.grid import MAX_LEVELS, Grid
from polywh.families.catalogue.layout import layout_of
from polywh.families.catalogue.periods import Complementarity, ReachableBounds
from polywh.families.catalogue.space import space_of
from polywh.families.catalogue.stages import fits_floats
from polywh.families.catalogue.staircases import OnStaircases, Ramps, Roundings, Staircases
from polywh.families.catalogue.submodular import CapacityCuts, FlowCovers, PathCovers
from polywh.families.covers import NodeReader
from polywh.hulls.hull import Skeleton, products
from polywh.hulls.readable import Rewriter
from polywh.rows.linear import Inequality
from polywh.runtime.limits import tracked

_ON_STAIRCASES = (Roundings, Ramps, Staircases)
_BY_CORNERS = {corners: kind.name for kind in _ON_STAIRCASES for corners in kind.corners}
_STEP = 1e-6
"""How far the point lies outside, as a share of the way from the polytope's middle to the facet's."""


class Namer:
    """Floats choose the point and the member. A name is given only if that member is exactly the facet.

    Most of the work is done for all the skeleton's facets at once, when the first of them needs it.
    """

    def __init__(self, skeleton: Skeleton, rewriter: Rewriter, families: Iterable[Family]) -> None:
        self.skeleton, self.rewriter, self.families = skeleton, rewriter, list(families)
        self._ours = [family for family in self.families if type(family) in FORMULAS]
        self._theirs = [family for family in self.families if family not in self._ours]
        self._indicators = {name for name, each in rewriter.order.items() if each.is_indicator}

    @cached_property
    def _places(self) -> dict[Inequality, int]:
        return {facet: i for i, facet in enumerate(self.skeleton.facets)}

    @cached_property
    def _in_flows(self) -> list[Inequality]:
        stocks = {name for name, each in self.rewriter.order.items() if each.role == "stock"} | {
            *self.rewriter.constant
        }
        rows = self.skeleton.facets
        return [row if stocks.isdisjoint(row.coefficients) else self.rewriter.without_stock(row) for row in rows]

    @cached_property
    def _on_nodes(self) -> dict[int, str | None]:
        """For the facets that read as rows on a node. This also finds extended covers, and runs of any length."""
        reader = NodeReader(self.skeleton)
        readings = enumerate(map(reader.read, tracked(self._in_flows, "reading nodes")))
        return {i: reader.name(*reading) for i, reading in readings if reading}

    @cached_property
    def _fits_floats(self) -> bool:
        return fits_floats(self.skeleton.chain)

    @cached_property
    def grid(self) -> Grid | None:
        grid = Grid(layout_of(self.skeleton.instance, self.skeleton.model))
        return grid if max(map(len, grid.levels)) <= MAX_LEVELS else None

    @cached_property
    def _fits(self) -> dict[int, Fit]:
        rest = [i for i in range(len(self._in_flows)) if not self._on_nodes.get(i)] if self.grid else []
        return dict(zip(rest, fitted(self.grid, [self._in_flows[i] for i in rest]))) if self.grid else {}

    @cached_property
    def _points(self) -> Any:
        space = space_of(self.skeleton.instance, self.skeleton.model)
        return np.array([space.scaled_point(point) for point in self.skeleton.points])

    def _middle(self, row: Inequality) -> Any:
        """In the families' space, a point in the relative interior of the face on which a valid row is tight."""
        names = self.skeleton.variables
        tight = products([row.vector(names)], self.skeleton.matrix)[0] == 0
        mean = tight @ self._points / tight.sum()
        for axis in self.skeleton.axes:
            if axis not in row.coefficients:
                mean[names.index(axis)] += (1 - mean[names.index(axis)]) / 4
        return mean

    @cached_property
    def _centre(self) -> Any:
        return self._middle(Inequality({}))

    @cached_property
    def _listed(self) -> dict[Inequality, str]:
        """The members of the families within one period."""
        few = [family for family in self._ours if isinstance(family, ReachableBounds | Complementarity)]
        return {
            self.skeleton.canonical(row): each.name for each in few[::-1] for f in each.rows() for row in f.members()
        }

    def name(self, facet: Inequality) -> str | None:
        """Of the first family that has the facet, which must be one of the skeleton's. Users' families come last."""
        i = self._places[facet]
        if (name := self._on_nodes.get(i)) or not self._fits_floats or (name := self._listed.get(facet)):
            return name
        fit = self._fits.get(i, Fit(is_straight=True))
        if fit.stairs is not None:
            name = _BY_CORNERS[fit.stairs[0, 0, 3]] if fit.is_run else MIXTURE
        if asked := self._worth_a_search(i, fit) + self._theirs * (name is None):
            beyond = (middle := self._middle(facet)) + _STEP * (middle - self._centre)
            for family in asked:
                if facet in map(self.skeleton.canonical, self._members(family, beyond)):
                    return family.name
        return name

    def _worth_a_search(self, i: int, fit: Fit) -> list[Family]:
        """Quick tests that spare most searches. A fit settles the staircases, unless the facet shows none."""
        row, kinds = self._in_flows[i], (FlowCovers, PathCovers) * (i in self._on_nodes)
        return [
            family
            for family in self._ours
            if type(family) in kinds
            or (fit.is_straight and type(family) in _ON_STAIRCASES)
            or (type(family) is CapacityCuts and self._may_be_capacity_cut(family, row))
        ]

    def _may_be_capacity_cut(self, family: CapacityCuts, row: Inequality) -> bool:
        is_only_form = len(self.skeleton.equations) == len(self.rewriter.balances)
        return self._indicators.isdisjoint(row.coefficients) and (not is_only_form or family.may_have(row))

    def _members(self, family: Family, point: Any) -> Iterable[Inequality]:
        if family in self._theirs:
            return family.cutting(family.space.point(point))
        if isinstance(family, OnStaircases):
            return family.exactly_cutting(point)
        return map(found.exact, range(len(found.excess))) if (found := family.candidates(point)) else ()
