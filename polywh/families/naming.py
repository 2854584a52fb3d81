"""Which family a facet belongs to. A family is asked to separate a point just outside the facet's middle."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from polywh.families.catalogue import FORMULAS, MIXTURE
from polywh.families.catalogue.family import Family
from polywh.families.catalogue.fitting import MAX_LEVELS, Fit, Grid
from polywh.families.catalogue.stages import fits_floats, stages_of
from polywh.families.catalogue.submodular import FlowCovers, PathCovers
from polywh.families.covers import NodeReader, is_flow_cover, is_rounding
from polywh.hulls.hull import Skeleton, products
from polywh.hulls.readable import Rewriter
from polywh.rows.linear import Inequality

_STEP = 1e-6
"""How far the point lies outside, as a share of the way from the polytope's middle to the facet's."""
_ON_A_NODE = {"flow-cover": is_flow_cover, "rounding": is_rounding}
"""Reading the facet off a node also finds the extended covers, and those on runs of any length."""


class Namer:
    """Floats choose the point and the member. A name is given only if that member is exactly the facet."""

    def __init__(self, skeleton: Skeleton, rewriter: Rewriter, families: Iterable[Family]) -> None:
        self.skeleton, self.rewriter, self.families = skeleton, rewriter, list(families)

    @cached_property
    def nodes(self) -> NodeReader:
        return NodeReader(self.skeleton)

    @cached_property
    def fits_floats(self) -> bool:
        return fits_floats(self.skeleton.chain)

    @cached_property
    def _points(self) -> np.ndarray:
        return np.array([[point[name] for name in self.skeleton.variables] for point in self.skeleton.points], float)

    def middle(self, row: Inequality) -> np.ndarray:
        """A point in the relative interior of the face on which a valid row is tight."""
        names = self.skeleton.variables
        tight = products([row.vector(names)], self.skeleton.matrix)[0] == 0
        mean = self._points[tight].mean(axis=0)
        free = [names.index(axis) for axis in self.skeleton.axes if axis not in row.coefficients]
        mean[free] += (1 - mean[free]) / 4
        return mean

    @cached_property
    def centre(self) -> np.ndarray:
        return self.middle(Inequality({}))

    @cached_property
    def grid(self) -> Grid | None:
        grid = Grid(stages_of(self.skeleton.instance, self.skeleton.model))
        return grid if max(map(len, grid.levels)) <= MAX_LEVELS else None

    def name(self, facet: Inequality) -> str | None:
        """Of the first family that has the facet, which must be canonical. Users' families come last."""
        in_flows = self.rewriter.without_stock(facet)
        for name, test in _ON_A_NODE.items():
            if self.nodes.matches(in_flows, test):
                return name
        if not self.fits_floats:
            return None
        middle, fit = self.middle(facet), self.grid and Fit(self.grid, in_flows)
        beyond = dict(zip(self.skeleton.variables, (middle + _STEP * (middle - self.centre)).tolist()))

        def separated(families: Iterable[Family]) -> str | None:
            found = (each for each in families if facet in map(self.skeleton.canonical, each.cutting(beyond)))
            return next((family.name for family in found), None)

        is_single = bool(fit and fit.potentials(1))
        ours = [family for family in self.families if type(family) in FORMULAS]
        may_be_single = is_single or bool(fit and fit.is_straight)
        if found := separated(family for family in ours if self._may_have(family, in_flows, may_be_single)):
            return found
        if is_single or (fit and (fit.potentials(2) or fit.potentials(3))):
            return MIXTURE
        return separated(family for family in self.families if family not in ours)

    def _may_have(self, family: Family, facet: Inequality, may_be_single: bool) -> bool:
        """Quick tests that spare most searches."""
        if isinstance(family, FlowCovers | PathCovers):
            return self.nodes.slope(facet) is not None
        return may_be_single or not (self.grid and self.grid.covers(family))
