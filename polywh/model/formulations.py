"""The problems as constraint rows, written straight from their definitions. No result of the paper is used here."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from operator import mul
from typing import Any

from polywh.errors import InputError, located
from polywh.exact import Rational, Series, fraction, primitive, rational_at
from polywh.model.instance import Instance
from polywh.model.models import Model, as_model, families, meanings, partner, suffixes
from polywh.model.variables import Meanings
from polywh.polyhedra.points import positions
from polywh.polyhedra.polyhedron import Polyhedron
from polywh.rows.linear import Equation, Inequality, Row, checked_rows, latex_rows

Objective = dict[tuple[str, str], Series]
"""Coefficients by (letter, vendor suffix)."""


_SUBSETS = ("binaries", "integers", "auxiliary")


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)  # `("on")` lacks its comma


@dataclass(frozen=True)
class Formulation:
    """Labelled rows, 0/1 variables, and pairs of groups of variables of which one must be all zero.

    A variable has no bounds but its rows. `integers` are the general integers. `auxiliary` variables only serve to
    state the model, so its hull leaves them out. A model with periods has `meanings`.

    The objective is maximised, and has the constant `offset`. With `minimize`, its user states it negated.
    """

    variables: tuple[str, ...]
    rows: dict[str, Row]
    binaries: tuple[str, ...] = ()
    complementary: tuple[tuple[tuple[str, ...], tuple[str, ...]], ...] = ()
    objective: dict[str, Rational] = field(default_factory=dict)
    integers: tuple[str, ...] = ()
    auxiliary: tuple[str, ...] = ()
    meanings: Meanings = field(default_factory=dict, compare=False)
    minimize: bool = False
    offset: Rational = 0

    def __post_init__(self) -> None:
        """Users give lists as well as tuples, and rows without labels. Every name must be one of the variables."""
        labels = self.rows if isinstance(self.rows, Mapping) else (f"row{number}" for number in count(1))
        rows = checked_rows(self.rows.values() if isinstance(self.rows, Mapping) else self.rows)
        tidy: dict[str, Any] = {key: _names(getattr(self, key)) for key in _SUBSETS}
        tidy["variables"] = tuple(self.variables)
        tidy["complementary"] = tuple((_names(first), _names(second)) for first, second in self.complementary)
        tidy["rows"] = dict(zip(labels, rows))
        with located("objective"):
            tidy["objective"] = {name: fraction(value) for name, value in self.objective.items()}
        self.__dict__.update(tidy)
        if len(set(self.variables)) < len(self.variables):
            raise InputError("a variable is named twice")
        used = {key: tidy[key] for key in (*_SUBSETS, "objective")}
        used["rows"] = set().union(*(row.coefficients for row in rows))
        used["complementary"] = [name for pair in self.complementary for group in pair for name in group]
        for key, names in used.items():
            with located(key):
                positions(self.variables, names)

    def relaxation(self) -> Polyhedron:
        """Without integrality and complementarity: the rows, and 0 ≤ b ≤ 1 for a binary b where no row says so."""
        stated = set(self.rows.values()) if self.binaries else set()
        box = [row for name in self.binaries for row in (Inequality({name: -1}), Inequality({name: 1}, 1))]
        return Polyhedron(self.variables, [*self.rows.values(), *(row for row in box if row not in stated)])

    @cached_property
    def _whole_rows(self) -> list[Row]:
        return [row.primitive() for row in self.rows.values()]

    def violation(self, point: Mapping[str, Rational]) -> str | None:
        """What the point violates, or None if it is feasible."""
        point = {name: rational_at(point, name) for name in self.variables}
        scale, *numerators = primitive([1, *point.values()])  # integers are much faster
        scaled = dict(zip(self.variables, numerators)).__getitem__
        for row, whole in zip(self.rows.values(), self._whole_rows):
            excess = sum(map(mul, whole.coefficients.values(), map(scaled, whole.coefficients))) - whole.rhs * scale
            if excess > 0 or (excess and isinstance(row, Equation)):
                return str(row)
        for name in self.binaries:
            if point[name] not in (0, 1):
                return f"{name} in {{0, 1}}"
        for name in self.integers:
            if point[name].denominator != 1:
                return f"{name} is an integer"
        for sales, purchases in self.complementary:
            if any(point[name] for name in sales) and any(point[name] for name in purchases):
                return f"({' + '.join(sales)})*({' + '.join(purchases)}) = 0"
        return None

    def __repr__(self) -> str:
        return f"A formulation with {len(self.variables)} variables and {len(self.rows)} rows"

    def _repr_latex_(self) -> str:
        return latex_rows(list(self.rows.values()))


def objective_columns(instance: Instance, model: Model) -> Objective:
    columns = {("s", ""): instance.r, ("v", ""): instance.f}
    for suffix, vendor in zip(suffixes(instance), instance.vendors):
        columns |= {(letter, suffix): getattr(vendor, key) for letter, key in zip("xywz", "cpgh")}
    return {family: columns[family] for family in families(instance, model)}


def linear_objective(instance: Instance, model: Model) -> dict[str, Rational]:
    return {
        f"{letter}{t}{suffix}": value
        for (letter, suffix), column in objective_columns(instance, model).items()
        for t, value in enumerate(column, 1)
        if value
    }


def balance(instance: Instance, t: int) -> Equation:
    """s_t = s_{t-1} - y_t + x_t, with losses."""
    terms: dict[str, Rational] = {f"s{t}": 1, f"s{t - 1}": -1} if t > 1 else {"s1": 1}
    for letter, coefficient in (("x", -instance.charge_efficiency), ("y", 1 / instance.discharge_efficiency)):
        terms.update({f"{letter}{t}{suffix}": coefficient for suffix in suffixes(instance)})
    return Equation(terms, 0 if t > 1 else instance.s0)


def formulation(instance: Instance, model: str | Model = "LP0") -> Formulation:
    """The constraints and the linear objective of LP0 to IP5.

    >>> list(formulation(Instance(T=1, s0=1, Us=3), "LP0").rows.values())
    [s1 + y1 = x1 + 1, y1 <= 1, y1 >= 0, y1 <= 3, x1 >= 0, x1 <= 3, s1 >= 0, s1 <= 3]
    """
    model = as_model(model)
    variables = meanings(instance, model)
    rows: dict[str, Row] = {}
    pairs = []

    def bound(name: str, lower: Rational, upper: Rational) -> None:
        indicator = partner(variables[name]).name
        if variables[name].is_indicator or indicator not in variables:
            rows[f"lower_{name}"], rows[f"upper_{name}"] = Inequality({name: -1}, -lower), Inequality({name: 1}, upper)
            return
        rows[f"lower_{name}"] = Inequality({name: -1, indicator: lower})
        rows[f"upper_{name}"] = Inequality({name: 1, indicator: -upper})
        bound(indicator, 0, 1)

    for t in range(1, instance.T + 1):
        sales, purchases = (tuple(f"{letter}{t}{suffix}" for suffix in suffixes(instance)) for letter in "yx")
        rows[f"balance_{t}"] = balance(instance, t)
        if model.problem != "IP2":  # IP2 is printed without this row, which complementarity implies
            sold: dict[str, Rational] = dict.fromkeys(sales, 1 / instance.discharge_efficiency)
            rows[f"on_hand_{t}"] = Inequality({**sold, f"s{t - 1}": -1}) if t > 1 else Inequality(sold, instance.s0)
        for y, x, vendor in zip(sales, purchases, instance.vendors):
            bound(y, vendor.Ly[t - 1], vendor.Uy[t - 1])
            bound(x, vendor.Lx[t - 1], vendor.Ux[t - 1])
        bound(f"s{t}", instance.Ls[t - 1], instance.Us[t - 1])
        if model.complementary:
            pairs.append((sales, purchases))
    binaries = tuple(name for name, each in variables.items() if each.is_indicator)
    objective = linear_objective(instance, model)
    return Formulation(tuple(variables), rows, binaries, tuple(pairs), objective, meanings=variables)


def period_payoff(instance: Instance, t: int, values: Mapping[str, Rational]) -> Rational:
    """The convex pay-off of one period. It sees totals over the vendors, and 0 for indicators that are absent."""
    if instance.payoff is None:
        return 0
    tails = {letter: [""] if letter in "sv" else suffixes(instance) for letter in "sxywzv"}
    return instance.payoff(t, *(sum(values.get(f"{k}{t}{tail}", 0) for tail in tails[k]) for k in tails))
