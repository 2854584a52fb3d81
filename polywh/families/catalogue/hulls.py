"""Families without a formula: the facets of short windows, and those of the whole polytope."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from polywh.exact import Rational, ratio
from polywh.families.catalogue.family import Family, Member
from polywh.families.catalogue.stages import stages_of
from polywh.hulls.hull import Skeleton
from polywh.hulls.separation import separate
from polywh.model.formulations import balance
from polywh.model.instance import Instance
from polywh.model.models import Model, meanings
from polywh.model.variables import Variable
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.folded import Values, combine, value_at
from polywh.rows.linear import Inequality, Linear, variable
from polywh.runtime.limits import tracked
from polywh.theory.chain import Chain

_DENOMINATOR = 10**6


def _window(instance: Instance, first: int, last: int, low: Rational, high: Rational, unit: Rational) -> Instance:
    """Periods first to last, after an opening period whose only job is to end with any stock from low to high.

    Its amounts are multiples of the unit."""

    def columns(owner: object, opening: dict[str, Rational]) -> dict[str, list[Rational]]:
        amounts = {key: [value, *getattr(owner, key)[first - 1 : last]] for key, value in opening.items()}
        return {key: [ratio(value, unit) for value in values] for key, values in amounts.items()}

    filling = [(high - low) / instance.charge_efficiency] + [0] * len(instance.vendors)
    return Instance(
        s0=ratio(low, unit),
        **columns(instance, {"Us": high, "Ls": 0}),
        vendors=[columns(v, {"Ux": Ux, "Uy": 0, "Lx": 0, "Ly": 0}) for v, Ux in zip(instance.vendors, filling)],
        charge_efficiency=instance.charge_efficiency,
        discharge_efficiency=instance.discharge_efficiency,
    )


@lru_cache(maxsize=512)
def _window_facets(window: Instance, model: Model) -> tuple[list[Variable], list[Inequality], Any]:
    """The variables without the opening period's flows and indicators, the rows in them, and those as unit vectors."""
    skeleton = Skeleton(window, model)
    kept = [each for each in meanings(window, model).values() if each.period > 1 or each.role == "stock"]
    names = [each.name for each in kept]
    rays = [[int(name == axis) for name in names] for axis in skeleton.axes]
    shadow = Polyhedron.from_points(names, ([point[name] for name in names] for point in skeleton.points), rays)
    rows = [half for row in shadow.rows for half in row.halves()]
    vectors = np.array([row.vector(names) for row in rows], float)
    return kept, rows, vectors / np.linalg.norm(vectors[:, 1:], axis=1, keepdims=True).clip(1)


class Windows(Family):
    """The facets of `periods` consecutive periods, from any stock that can be reached."""

    name = "window"
    periods = 2

    @cached_property
    def _windows(self) -> list[tuple[dict[str, Linear], list[Inequality], Any]]:
        """For each window: what its variables stand for, and its rows."""
        instance, found = self.instance, []
        stages, unit = stages_of(instance, self.model, split=True), Chain(instance, self.model).unit
        openings = stages[:: 2 * len(instance.vendors)][: max(instance.T - self.periods, 0) + 1]
        for first, stage in enumerate(tracked(openings, "windows"), 1):
            low, high = (level * unit for level in stage.room.before)
            size = self.space.units["s1"]
            window = _window(instance, first, min(first + self.periods - 1, instance.T), low, high, size)
            kept, rows, vectors = _window_facets(window, self.model)
            later = {each.name: variable(each.at(each.period + first - 2).name) for each in kept}
            later["s1"] = stage.opening * unit
            meaning = {each.name: later[each.name] / (1 if each.is_indicator else size) for each in kept}
            found.append((meaning, rows, vectors))
        return found

    def members(self) -> Iterator[Member]:
        return (_placed(row, meaning) for meaning, rows, _ in self._windows for row in rows)

    def violated(self, point: Values) -> Iterator[Member]:
        for meaning, rows, vectors in self._windows:
            slacks = vectors @ np.array([1, *(value_at(each, point) for each in meaning.values())], float)
            yield from (_placed(rows[i], meaning) for i in np.argsort(slacks.round(9), kind="stable")[:2])


def _placed(row: Inequality, meaning: dict[str, Linear]) -> Inequality:
    return combine((value, meaning[name]) for name, value in row.coefficients.items()) <= row.rhs


class Exact(Family):
    """Every facet, by `separate`: one for each round in which the other families find nothing."""

    name = "exact"
    last_resort = True

    def members(self) -> Iterator[Member]:
        return iter(Skeleton(self.instance, self.model).facets)

    def violated(self, point: Values) -> Iterator[Member]:
        units = self.space.units
        exact = {
            name: (Fraction(point[name]) / unit).limit_denominator(_DENOMINATOR) * unit for name, unit in units.items()
        }
        for t in range(1, self.instance.T + 1):  # rounding must not leave the balance equations
            exact[f"s{t}"] += balance(self.instance, t).slack(exact)
        if (cut := separate(self.instance, exact, self.model).cut) is not None:
            yield cut
