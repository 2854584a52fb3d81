"""The warehouse near an instance. By Theorem 1, a vertex is an integer combination of s0 and the bounds."""

import random
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from polywh.discovery.symbolic.polynomials import ONE, Neighbour, Polynomial, Ring
from polywh.discovery.symbolic.validity import Surroundings
from polywh.exact import Rational
from polywh.hulls.hull import Skeleton
from polywh.model.instance import Instance
from polywh.model.models import meanings, suffixes
from polywh.model.reading import bound_columns, warehouse_symbols
from polywh.proofs.conditions import Condition
from polywh.rows.resolving import period_name
from polywh.theory.chain import Step


class Bounds(Ring):
    """One symbol for each bound; one for all periods where it is constant, and U where all are. Zeros stay zero."""

    def __init__(self, skeleton: Skeleton) -> None:
        instance = self.instance = skeleton.instance
        self.skeleton, columns = skeleton, bound_columns(instance)
        timeless = warehouse_symbols(instance, skeleton.model).constants if instance.T > 1 else {}
        self.names: dict[str, list[str]] = {}
        values: dict[str, Rational] = {"s0": instance.s0}
        for key, column in columns.items():
            steady = "U" if "U" in timeless and key.startswith("U") else key if key in timeless else None
            self.names[key] = [steady or period_name(key, t) for t in range(1, instance.T + 1)]
            values |= dict(zip(self.names[key], column))
        super().__init__({name: value for name, value in values.items() if value})

    def symbol(self, key: str, t: int = 0) -> Polynomial:
        return self.symbols.get(self.names[key][t - 1] if t else key, self.zero)

    def region(self, facet: Any) -> Condition | str:
        symbols = {period_name(key, t): name for key, names in self.names.items() for t, name in enumerate(names, 1)}
        i, model = self.instance, self.skeleton.model
        surroundings = Surroundings(model, i.T, len(i.vendors), i.has_losses, symbols | {"s0": "s0"}, self.values)
        return surroundings.region(facet.coefficients, facet.rhs)

    def neighbour(self, rng: random.Random) -> Neighbour:
        """Each parameter moves too little to change the sign of any non-zero sum of bounds."""
        values = self.moved(self.skeleton.chain.unit / (400 * (self.instance.T * len(self.instance.vendors) + 1)), rng)

        def table(tail: str, letters: str) -> dict[str, list[Fraction | int]]:
            keys = [bound + letter for letter in letters for bound in "UL"]
            return {key: [values.get(name, 0) for name in self.names[key + tail]] for key in keys}

        tables = [table(tail, "xy") for tail in suffixes(self.instance)]
        losses = {key: getattr(self.instance, key) for key in ("charge_efficiency", "discharge_efficiency")}
        hull = Skeleton(
            Instance(s0=values.get("s0", 0), **table("", "s"), vendors=tables, **losses), self.skeleton.model
        )
        return Neighbour(hull.instance, values, [_symbolic_vertex(hull, self, p) for p in hull.points], hull.is_facet)


def _symbolic_vertex(skeleton: Skeleton, parameters: Bounds, point: Mapping[str, Rational]) -> dict[str, Polynomial]:
    """A vertex in the parameters: each flow is a bound, or what takes the stock to its next extreme."""
    chain, variables = skeleton.chain, meanings(skeleton.instance, skeleton.model)

    def gain(step: Step) -> Polynomial:
        return parameters.number(chain.unit / step.link.flow_per_unit)

    values = {name: parameters.number(value) for name, value in point.items() if variables[name].is_indicator}
    values[ONE] = parameters.number(1)
    level, stock, loose = Fraction(chain.start), parameters.symbol("s0"), None
    for step in chain.steps:
        move = point[step.flow] / step.link.flow_per_unit
        level += move
        values[step.flow] = parameters.zero
        if move and move in step.extreme_moves:
            bound = "U" if abs(move) == max(map(abs, step.extreme_moves)) else "L"
            values[step.flow] = parameters.symbol(bound + variables[step.flow].series, step.period)
            stock += gain(step) * values[step.flow]
        elif move:
            loose = step
        # Only the bounds that the model states are anchors; the others are implied, and are met again later.
        anchors = {0: parameters.zero}
        if step.ends_period:
            anchors = {
                n: parameters.symbol(k, step.period) for n, k in ((step.floor, "Ls"), (step.ceiling, "Us"))
            } | anchors
        if level in anchors and loose is not None:
            gap = anchors[int(level)] - stock
            values[loose.flow], stock, loose = gap / gain(loose), stock + gap, None
    stock = parameters.symbol("s0")
    for step in chain.steps:
        values[f"s{step.period}"] = stock = stock + gain(step) * values[step.flow]
    return values
