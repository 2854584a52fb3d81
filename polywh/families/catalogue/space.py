"""The units in which floats see a model. They scale with its data, so no search or LP depends on the user's units."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from statistics import median_low
from typing import Any

import numpy as np

from polywh.errors import EngineError
from polywh.exact import Rational, magnitude, ratio
from polywh.families.catalogue.stages import fits_floats, stages_of
from polywh.model.formulations import Formulation
from polywh.model.instance import Instance
from polywh.model.models import Model, meanings
from polywh.model.period_model import PeriodModel
from polywh.rows.linear import Inequality
from polywh.theory.chain import Chain

TOO_WIDE = "the numbers are too large or too fine for floating point"


class Space:
    """A point is a vector: each variable over its `unit`. Numbers are scaled exactly, and only then become floats."""

    def __init__(self, units: Mapping[str, Rational]) -> None:
        self.units, self.names = units, list(units)
        self.columns = {name: j for j, name in enumerate(units)}
        self.sizes = np.array(list(map(as_float, units.values())))

    def vector(self, point: Mapping[str, Any]) -> Any:
        """A variable that the point lacks is 0."""
        return np.array([point.get(name, 0) for name in self.names], float) / self.sizes

    def scaled_point(self, point: Mapping[str, Rational]) -> list[float]:
        """The vector of an exact point."""
        return [as_float(ratio(point[name], unit)) for name, unit in self.units.items()]

    def point(self, vector: Any) -> dict[str, float]:
        return dict(zip(self.names, (vector * self.sizes).tolist()))

    def size(self, coefficients: Mapping[str, Rational]) -> Rational:
        """Of the largest term."""
        return max((magnitude(value * self.units[name]) for name, value in coefficients.items()), default=1)

    def scaled(self, coefficients: Mapping[str, Rational], divisor: Rational = 1) -> list[float]:
        factors = ((value, self.units[name]) for name, value in coefficients.items())
        top, bottom = divisor.denominator, divisor.numerator
        try:
            return [a.numerator * b.numerator * top / (a.denominator * b.denominator * bottom) for a, b in factors]
        except OverflowError:
            raise EngineError(TOO_WIDE) from None


def as_float(value: Rational) -> float:
    try:
        return float(value)
    except OverflowError:
        raise EngineError(TOO_WIDE) from None


def _sizes(row: Inequality, name: str, units: Mapping[str, Rational], sign: int) -> Iterable[Rational]:
    """What each other term, of those that have this sign, is worth in the variable."""
    terms = (value * units[other] for other, value in row.coefficients.items() if other != name and other in units)
    return (ratio(term * sign, magnitude(row.coefficients[name])) for term in (*terms, -row.rhs) if term * sign > 0)


def _implied_units(problem: Formulation) -> dict[str, Rational]:
    """A continuous variable's unit is about its tightest upper bound, or else the size of its neighbours in a row."""
    rows = [half for row in problem.rows.values() for half in row.halves()]
    units: dict[str, Rational] = dict.fromkeys(problem.binaries, 1)
    fixed, bounded = set(units), 0
    while bounded < (bounded := len(units) + 1):
        for row in (*rows, *reversed(rows)):
            if all(name in units for name, value in row.coefficients.items() if value < 0):
                for name in [name for name, value in row.coefficients.items() if value > 0 and name not in fixed]:
                    if bound := max(_sizes(row, name, units, -1), default=0):
                        units[name] = min(bound, units.get(name, bound))
    for row in (*rows, *reversed(rows)):
        for name in [name for name in row.coefficients if name not in units]:
            if size := max((*_sizes(row, name, units, 1), *_sizes(row, name, units, -1)), default=0):
                units[name] = size
    return {name: units.get(name, 1) for name in problem.variables}


@lru_cache(32)
def space_of(instance: Instance | PeriodModel, model: Model) -> Space:
    """A warehouse has one unit for all amounts: the median of the flows' reachable capacities."""
    if isinstance(instance, PeriodModel):
        return Space(_implied_units(instance.formulation()))
    if not fits_floats(chain := Chain(instance, model)):
        raise EngineError(TOO_WIDE)
    capacities = [size for stage in stages_of(instance, model) for size in (stage.room.up, stage.room.down) if size]
    unit = chain.stock_at(median_low(capacities or [chain.start or 1]))
    return Space({name: 1 if each.is_indicator else unit for name, each in meanings(instance, model).items()})
